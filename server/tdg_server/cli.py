"""`tdg-server`, and its commands for the host."""

import asyncio
import gc
import logging
import os
import signal
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from tdg_engine.runtime import console
from tdg_engine.runtime.children import (
    when_parent_exits,
)
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.file_limit import raise_file_limit
from tdg_engine.runtime.passwords import check_password, find_password, new_password
from tdg_protocol.transport.own_server import LISTENING
from tdg_server import hosting
from tdg_server.config import Config
from tdg_server.config_file import read_config
from tdg_server.server import serving, warn_of_shutdown

# For the database, the listeners and the bots' pipes.
_SPARE_FILES = 100

log = logging.getLogger(__name__)
app = console.make_app("A backgammon server for FIBS clients. With no command, it serves.")

Data = Annotated[
    Path | None, typer.Option("--data", metavar="DIR", help="The folder of accounts and matches.")
]
ConfigFile = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="A TOML file; flags override it.")
]
Name = Annotated[str, typer.Argument(help="The account.")]


@app.callback(invoke_without_command=True)
def serve(
    context: typer.Context,
    host: Annotated[str | None, typer.Option(help="Where to listen. [default: 127.0.0.1]")] = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="0 picks a free one. [default: 4321]")
    ] = None,
    data: Data = None,
    bots: Annotated[bool, typer.Option("--bots", help="Start the house bots.")] = False,
    mqtt: Annotated[
        str | None, typer.Option(metavar="URL", help="Publish matches to this broker.")
    ] = None,
    config: ConfigFile = None,
    tls_cert: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Serve TLS with this PEM certificate.")
    ] = None,
    tls_key: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The certificate's PEM key.")
    ] = None,
    own: Annotated[bool, typer.Option("--own", hidden=True)] = False,
    seeded_dice: Annotated[bool, typer.Option("--seeded-dice", hidden=True)] = False,
    exit_with_parent: Annotated[bool, typer.Option("--exit-with-parent", hidden=True)] = False,
) -> None:
    if context.invoked_subcommand:
        context.obj = data, config
        return
    settings = _settings(
        config, host=host, port=port, data=data, bots=bots or None, mqtt=mqtt, tls_cert=tls_cert,
        tls_key=tls_key,
    )  # fmt: skip
    if own:
        settings = settings.for_one_program()
    if seeded_dice and not own:
        raise InputError("--seeded-dice is only for a private server, started with --own")
    if own and settings.host != Config().host:
        raise InputError("a private server listens on loopback only")
    settings = replace(settings, play=replace(settings.play, seeded_dice=seeded_dice))
    logging.basicConfig(
        level=logging.WARNING if own else logging.INFO,
        format="%(asctime)s %(message)s",
        datefmt="%Y-%m-%d %H:%M:%S",
    )
    settings = _fit_to_file_limit(settings)
    # A commit must not wait long for the interpreter while the event loop is busy.
    sys.setswitchinterval(0.001)
    with suppress(KeyboardInterrupt):
        asyncio.run(_serve_until_told(settings, exit_with_parent))


@app.command()
def ban(context: typer.Context, name: Name, data: Data = None, config: ConfigFile = None) -> None:
    """Lock an account, and close its connection."""
    hosting.set_banned(_chosen(context, data, config), name, True)
    console.say(f"{name} is banned")


@app.command()
def unban(context: typer.Context, name: Name, data: Data = None, config: ConfigFile = None) -> None:
    """Unlock an account."""
    hosting.set_banned(_chosen(context, data, config), name, False)
    console.say(f"{name} may log in again")


@app.command()
def reset_password(
    context: typer.Context, name: Name, data: Data = None, config: ConfigFile = None
) -> None:
    """Set a password to TDG_PASSWORD, or print a new one."""
    given = find_password()
    password = check_password(given) if given else new_password()
    hosting.set_password(_chosen(context, data, config), name, password)
    console.say(f"the password of {name} is now " + ("that of TDG_PASSWORD" if given else "this:"))
    if not given:
        print(password)


@app.command()
def backup(
    context: typer.Context,
    target: Annotated[Path, typer.Argument(help="A new file, or a folder to put it in.")],
    data: Data = None,
    config: ConfigFile = None,
) -> None:
    """Copy the database, even while the server runs."""
    console.say(f"saved {hosting.back_up(_chosen(context, data, config), target)}")


def _settings(file: Path | None, **flags: object) -> Config:
    config = read_config(file) if file else Config()
    return replace(config, **{key: flag for key, flag in flags.items() if flag is not None})  # type: ignore[arg-type]


def _chosen(context: typer.Context, data: Path | None, config: Path | None) -> Config:
    """--data and --config may stand before the command's word or after it."""
    return _settings(config or context.obj[1], data=data or context.obj[0])


def _fit_to_file_limit(config: Config) -> Config:
    room = raise_file_limit(config.limits.connections + _SPARE_FILES) - _SPARE_FILES
    if room >= config.limits.connections:
        return config
    log.warning("the limit on open files leaves room for only %d connections", room)
    return replace(config, limits=replace(config.limits, connections=room))


async def _serve_until_told(config: Config, exit_with_parent: bool) -> None:
    loop, told = asyncio.get_running_loop(), asyncio.Event()
    if os.name == "posix":
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            # Under nohup, a hang-up is to be ignored.
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                loop.add_signal_handler(number, told.set)
    if exit_with_parent:
        when_parent_exits(lambda: loop.call_soon_threadsafe(told.set))
    async with serving(config) as (hall, address, tls_address):
        # With thousands of sessions a full collection stalls everyone; make those rare.
        gc.freeze()
        gc.set_threshold(20_000, 20, 100)
        print(f"tdg-server is {LISTENING}{address}", flush=True)
        log.info("data in %s%s", config.data, f"; TLS on {tls_address}" if tls_address else "")
        await told.wait()
        told.clear()
        log.info("shutting down")
        warn_of_shutdown(hall, config.shutdown_seconds)
        with suppress(TimeoutError):
            async with asyncio.timeout(config.shutdown_seconds):
                await told.wait()


def main() -> None:
    console.run(app)
