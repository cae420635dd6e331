"""The `tdg-bot` command."""

import asyncio
import logging
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Annotated

import typer

from tdg_bots.bot.agent_runner import AgentRunner
from tdg_bots.bot.identity import MAX_SEATS, Keyring
from tdg_bots.bot.options import BotOptions, InvitationPolicy
from tdg_bots.bot.session import BOT_EXTEND, BotSession
from tdg_bots.bridges.gnubg.external import serve_gnubg
from tdg_engine import Agent, InputError, load_agent
from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.agents.specs import AgentSpec, parse_agent
from tdg_engine.agents.turns import crash_report
from tdg_engine.runtime import console
from tdg_engine.runtime.children import (
    when_parent_exits,
)
from tdg_protocol import Address, Login, WrongPasswordError, tls_context
from tdg_protocol.fibs.text import check_name, seat_names

DEFAULT_AGENT = BEST_NET

log = logging.getLogger(__name__)
app = console.make_app("Play on a backgammon server.")


@app.command()
def bot(
    net: Annotated[str | None, typer.Option(help="A shipped net, or a file.")] = None,
    ply: Annotated[int | None, typer.Option(help="1 is the bare net; up to 3.")] = None,
    agent: Annotated[
        str | None, typer.Option(help="Such as pubeval or my_bot.py:MyAgent. [default: tdg40]")
    ] = None,
    host: str = "localhost",
    port: Annotated[int, typer.Option(min=1, max=65535)] = Address().port,
    name: Annotated[str | None, typer.Option(help="[default: made from the agent's]")] = None,
    password_file: Annotated[
        Path | None, typer.Option(help="Or TDG_PASSWORD. [default: made, and kept]")
    ] = None,
    seats: Annotated[int, typer.Option(min=1, max=MAX_SEATS, help="Matches at once.")] = 1,
    min_length: Annotated[int, typer.Option(min=1)] = InvitationPolicy.min_length,
    max_length: Annotated[int, typer.Option(min=1)] = InvitationPolicy.max_length,
    unlimited: Annotated[bool, typer.Option(help="Accept unlimited matches.")] = True,
    allow: Annotated[list[str] | None, typer.Option(help="Play only these; repeatable.")] = None,
    deny: Annotated[list[str] | None, typer.Option(help="Never play these; repeatable.")] = None,
    move_seconds: Annotated[
        float, typer.Option(min=0.01, max=86400, help="The longest wait for the agent.")
    ] = 120,
    tls: Annotated[bool, typer.Option("--tls", help="Connect with TLS.")] = False,
    tls_cert: Annotated[Path | None, typer.Option(help="Trust only this certificate.")] = None,
    gnubg_port: Annotated[
        int | None,
        typer.Option(
            "--serve-gnubg", min=0, max=65535, metavar="PORT", help="Be gnubg's external player."
        ),
    ] = None,
    director: Annotated[str, typer.Option(hidden=True)] = "",
    exit_with_parent: Annotated[bool, typer.Option("--exit-with-parent", hidden=True)] = False,
) -> None:
    """Register, accept invitations and play. Ctrl-C finishes the match; a second one leaves."""
    if net and agent:
        raise InputError("give either --net or --agent, not both")
    if min_length > max_length:
        raise InputError("--min-length is above --max-length")
    spec = parse_agent((net or agent or DEFAULT_AGENT) + (f":ply={ply}" if ply is not None else ""))
    address = Address.parse(host, port)
    context = tls_context(tls_cert) if tls or tls_cert else None
    named = [check_name(seat) for seat in seat_names(name)[:seats]] if name is not None else []
    policy = InvitationPolicy(min_length, max_length, unlimited, _lowered(allow), _lowered(deny))
    level = logging.WARNING if exit_with_parent else logging.INFO
    logging.basicConfig(level=level, format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    with ExitStack() as cleanup, suppress(KeyboardInterrupt):
        if gnubg_port is not None:
            return serve_gnubg(cleanup.enter_context(closing(_ready_agent(spec))), gnubg_port)
        keyring = cleanup.enter_context(closing(Keyring(address, password_file)))
        agents = [cleanup.enter_context(closing(_ready_agent(spec))) for _ in range(seats)]

        def login(name: str) -> Login:
            return Login(address, name, keyring.password(name), "tdg-bot", context, BOT_EXTEND)

        free = keyring.free_names(spec)
        choices = [iter([name]) for name in named] or [free] * seats
        options = BotOptions(policy, move_seconds, director)
        asyncio.run(_play(agents, options, choices, login, exit_with_parent))
    return None


def _lowered(names: list[str] | None) -> frozenset[str]:
    words = ",".join(names or ()).replace(",", " ").split()
    return frozenset(check_name(word).lower() for word in words)


def _ready_agent(spec: AgentSpec) -> Agent:
    agent = load_agent(spec)
    try:
        agent.warm_up()
    except Exception as error:
        raise InputError(f"{spec} {crash_report(error)}") from error
    return agent


async def _play(
    agents: list[Agent],
    options: BotOptions,
    choices: list[Iterator[str]],
    login: Callable[[str], Login],
    exit_with_parent: bool,
) -> None:
    loop, seats = (
        asyncio.get_running_loop(),
        [BotSession(AgentRunner(agent), options) for agent in agents],
    )
    pairs = zip(seats, choices, strict=True)
    playing = asyncio.gather(*(_sit(seat, names, login) for seat, names in pairs))

    def finish() -> None:
        log.info("finishing any match in hand; Ctrl-C again leaves it saved")
        loop.add_signal_handler(signal.SIGINT, playing.cancel)
        for seat in seats:
            seat.finish()

    loop.add_signal_handler(signal.SIGINT, finish)
    loop.add_signal_handler(signal.SIGTERM, playing.cancel)
    if exit_with_parent:
        when_parent_exits(lambda: loop.call_soon_threadsafe(playing.cancel))
    with suppress(asyncio.CancelledError):
        await playing


async def _sit(seat: BotSession, names: Iterator[str], login: Callable[[str], Login]) -> None:
    """Play under the first of `names` that nobody else has registered."""
    failure = InputError("every name for this agent is in use on this machine; give --name")
    for name in names:
        try:
            return await seat.run(login(name))
        except WrongPasswordError as error:
            failure = InputError(f"{error}; set TDG_PASSWORD, or choose another --name")
    raise failure


def main() -> None:
    console.run(app)
