"""The `tdg-bot` command."""

import asyncio
import logging
import signal
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

import typer

from tdg_bots.bot.agent_source import AgentSource
from tdg_bots.bot.identity import BotAccounts
from tdg_bots.bot.options import DEFAULT_MOVE_SECONDS, BotOptions, InvitationPolicy, player_names
from tdg_bots.bot.seats import Bot
from tdg_bots.bridges.gnubg.external import serve_gnubg
from tdg_engine import InputError
from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.runtime import console
from tdg_engine.runtime.children import EXIT_WITH_PARENT, when_parent_exits
from tdg_engine.runtime.passwords import find_password
from tdg_protocol import Address, tls_context
from tdg_protocol.fibs.text import MAX_SEATS
from tdg_protocol.transport.address import DEFAULT_PORT

log = logging.getLogger(__name__)
app = console.make_app("Play on a backgammon server.")


@app.command()
def bot(
    net: Annotated[str | None, typer.Option(help="A shipped net, or a file.")] = None,
    ply: Annotated[
        int | None, typer.Option(help="How deep a net looks; 1 is the bare net.")
    ] = None,
    agent: Annotated[
        str | None,
        typer.Option(
            help=f"Such as pubeval, my_bot.py:MyAgent or ubgi:COMMAND. [default: {BEST_NET}]"
        ),
    ] = None,
    host: Annotated[str, typer.Option(help="The server, as HOST or HOST:PORT.")] = "localhost",
    port: Annotated[int, typer.Option(min=1, max=65535)] = DEFAULT_PORT,
    name: Annotated[str | None, typer.Option(help="[default: made from the agent's]")] = None,
    password_file: Annotated[
        Path | None, typer.Option(help="[default: TDG_PASSWORD, or one that is made and kept]")
    ] = None,
    seats: Annotated[int, typer.Option(min=1, max=MAX_SEATS, help="Matches at once.")] = 1,
    max_seats: Annotated[
        int, typer.Option(min=1, max=MAX_SEATS, help="Add seats as they fill, up to this many.")
    ] = 1,
    min_length: Annotated[
        int, typer.Option(min=1, help="Decline shorter matches.")
    ] = InvitationPolicy.min_length,
    max_length: Annotated[
        int, typer.Option(min=1, help="Decline longer matches.")
    ] = InvitationPolicy.max_length,
    unlimited: Annotated[bool, typer.Option(help="Accept unlimited matches.")] = True,
    allow: Annotated[list[str] | None, typer.Option(help="Play only these; repeatable.")] = None,
    deny: Annotated[list[str] | None, typer.Option(help="Never play these; repeatable.")] = None,
    move_seconds: Annotated[
        float, typer.Option(min=0.01, max=86400, help="The longest wait for the agent.")
    ] = DEFAULT_MOVE_SECONDS,
    tournament: Annotated[
        list[str] | None, typer.Option(help="Enter the server's tournament NAME; repeatable.")
    ] = None,
    tls: Annotated[bool, typer.Option("--tls", help="Connect with TLS.")] = False,
    tls_cert: Annotated[Path | None, typer.Option(help="Trust only this certificate.")] = None,
    gnubg_port: Annotated[
        int | None,
        typer.Option(
            "--serve-gnubg", min=0, max=65535, metavar="PORT", help="Be gnubg's external player."
        ),
    ] = None,
    jacoby: Annotated[
        bool, typer.Option("--jacoby", help="With --serve-gnubg: money play uses the Jacoby rule.")
    ] = False,
    beavers: Annotated[
        bool, typer.Option("--beavers", help="With --serve-gnubg: the agent may beaver.")
    ] = False,
    exit_with_parent: Annotated[bool, typer.Option(EXIT_WITH_PARENT, hidden=True)] = False,
) -> None:
    """Register, accept invitations and play. Ctrl-C finishes the match; a second one leaves."""
    if net and agent:
        raise InputError("give either --net or --agent, not both")
    if (jacoby or beavers) and gnubg_port is None:
        raise InputError("--jacoby and --beavers go with --serve-gnubg; a server states its rules")
    source = AgentSource(net or agent or None, ply)
    policy = InvitationPolicy(
        min_length, max_length, unlimited, player_names(allow or ()), player_names(deny or ())
    )
    options = BotOptions(policy, move_seconds, name, seats, max_seats, tuple(tournament or ()))
    level = logging.WARNING if exit_with_parent else logging.INFO
    logging.basicConfig(level=level, format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    with suppress(KeyboardInterrupt):
        if gnubg_port is not None:
            with closing(source.first_agent()) as player:
                serve_gnubg(player, gnubg_port, jacoby, beavers)
            return
        context = tls_context(tls_cert) if tls or tls_cert else None
        accounts = BotAccounts(Address.parse(host, port), find_password(password_file), context)
        asyncio.run(_play_until_signalled(Bot(source, accounts, options), exit_with_parent))


async def _play_until_signalled(bot: Bot, exit_with_parent: bool) -> None:
    loop, playing = asyncio.get_running_loop(), asyncio.create_task(bot.run())

    def finish() -> None:
        log.info("finishing any match in hand; Ctrl-C again leaves it saved")
        loop.add_signal_handler(signal.SIGINT, playing.cancel)
        bot.finish()

    loop.add_signal_handler(signal.SIGINT, finish)
    loop.add_signal_handler(signal.SIGTERM, playing.cancel)
    if exit_with_parent:
        when_parent_exits(lambda: loop.call_soon_threadsafe(playing.cancel))
    with suppress(asyncio.CancelledError):
        await playing


def main() -> None:
    console.run(app)
