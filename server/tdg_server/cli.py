"""The `tdg-server` command."""

import logging
from pathlib import Path
from typing import Annotated, Any

import typer

from tdg_engine.runtime import console
from tdg_engine.runtime.children import EXIT_WITH_PARENT
from tdg_engine.runtime.errors import InputError
from tdg_server.config.file import ConfigSource
from tdg_server.config.settings import Config
from tdg_server.host.commands import COMMANDS, ConfigFile, Data
from tdg_server.service.process import run_server

app = console.make_app("A backgammon server for FIBS clients. With no command, it serves.")
for _command in COMMANDS:
    app.command()(_command)


def _port(meaning: str) -> Any:
    return typer.Option(min=0, max=65535, metavar="N", help=meaning)


@app.callback(invoke_without_command=True)
def serve(
    context: typer.Context,
    host: Annotated[str | None, typer.Option(help="Where to listen. [default: 127.0.0.1]")] = None,
    port: Annotated[int | None, _port("0 picks a free one. [default: 4321]")] = None,
    ssh_port: Annotated[int | None, _port("Give the client to visitors by SSH.")] = None,
    web_port: Annotated[int | None, _port("Give the client to visitors in a browser.")] = None,
    metrics_port: Annotated[int | None, _port("Serve Prometheus metrics.")] = None,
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
    exit_with_parent: Annotated[bool, typer.Option(EXIT_WITH_PARENT, hidden=True)] = False,
) -> None:
    flags = {
        "host": host, "port": port, "ssh_port": ssh_port, "web_port": web_port,
        "metrics_port": metrics_port, "data": data, "bots": bots or None, "mqtt": mqtt,
        "tls_cert": tls_cert, "tls_key": tls_key,
    }  # fmt: skip
    source = context.obj = ConfigSource(config, flags)
    if context.invoked_subcommand:
        return
    if seeded_dice and not own:
        raise InputError("--seeded-dice is only for a private server, started with --own")

    def read_settings() -> Config:
        settings = source.read()
        if own and settings.host != Config().host:
            raise InputError("a private server listens on loopback only")
        return settings.for_one_program(seeded_dice) if own else settings

    logging.basicConfig(
        level=logging.WARNING if own else logging.INFO,
        format="%(asctime)s %(message)s",
        datefmt="%Y-%m-%d %H:%M:%S",
    )
    run_server(read_settings, exit_with_parent)


def main() -> None:
    console.run(app)
