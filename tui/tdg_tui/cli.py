"""The `tdg-tui` command."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer
from textual.message import Message

from tdg_engine import InputError
from tdg_engine.agents.levels import LEVELS
from tdg_engine.agents.specs import parse_agent
from tdg_engine.runtime import console
from tdg_engine.runtime.errors import advice, quoted
from tdg_engine.runtime.passwords import find_password
from tdg_protocol import Address, Login, tls_context
from tdg_protocol.fibs.text import check_name
from tdg_tui.app import BackgammonApp
from tdg_tui.board.terminal import Terminal
from tdg_tui.model.preferences import MAX_LENGTH
from tdg_tui.model.wording import level_text
from tdg_tui.screens import requests
from tdg_tui.services.access import FullAccess, position_from
from tdg_tui.services.hangup import stop_with_terminal

app = console.make_app(
    "Backgammon in a terminal. With no command, it opens a menu. ? or F1 lists the keys."
)

_LADDER = "; ".join(level_text(name, level.pr) for name, level in LEVELS.items())
Ascii = Annotated[bool, typer.Option("--ascii", help="Draw with ASCII characters only.")]


@app.callback(invoke_without_command=True, no_args_is_help=False)
def menu(context: typer.Context, is_ascii: Ascii = False) -> None:
    if context.invoked_subcommand is None:
        _run(requests.ShowMenu(), is_ascii)
    elif is_ascii:
        context.default_map = {context.invoked_subcommand: {"is_ascii": True}}


@app.command()
def connect(
    server: Annotated[
        str | None, typer.Argument(metavar="HOST[:PORT]", help="[default: the last]")
    ] = None,
    name: Annotated[str | None, typer.Option(help="[default: the last]")] = None,
    password_file: Annotated[Path | None, typer.Option(help="Or TDG_PASSWORD, or type it.")] = None,
    tls: Annotated[bool, typer.Option("--tls", help="Connect with TLS.")] = False,
    tls_cert: Annotated[Path | None, typer.Option(help="Trust only this certificate.")] = None,
    is_ascii: Ascii = False,
) -> None:
    """Play people and bots on a server."""
    if password_file and not password_file.exists():
        raise InputError(f"{password_file}: no such file")
    preferences, _ = FullAccess().load_preferences()
    login = Login(
        Address.parse(server or preferences.server),
        check_name(name) if name else preferences.name,
        find_password(password_file) or "",
        "tdg-tui",
        tls_context(tls_cert) if tls or tls_cert else None,
    )
    _run(requests.ShowLogin(login), is_ascii)


@app.command()
def play(
    level: Annotated[str | None, typer.Option(help=f"{_LADDER}. [default: the last]")] = None,
    agent: Annotated[str | None, typer.Option(help="Or any agent, such as tdg21:ply=2.")] = None,
    length: Annotated[int | None, typer.Option(min=0, max=MAX_LENGTH, help="0 is money.")] = None,
    jacoby: Annotated[bool | None, typer.Option(help="For money, with the Jacoby rule.")] = None,
    beavers: Annotated[bool | None, typer.Option(help="For money, with beavers.")] = None,
    position: Annotated[
        str | None, typer.Option(metavar="ID", help="Play on from an XGID, GNU IDs or a file.")
    ] = None,
    is_ascii: Ascii = False,
) -> None:
    """Play a bot on this machine, with no account. An unfinished match is kept for next time."""
    if level and agent:
        raise InputError("give either --level or --agent, not both")
    if level and level.lower() not in LEVELS:
        raise InputError(f"there is no level {quoted(level)}; {advice(level, LEVELS)}")
    opponent = level.lower() if level else None
    if agent:
        opponent = parse_agent(agent).from_any_folder()
    has_money_option = jacoby is not None or beavers is not None
    if position is not None:
        if has_money_option or length is not None:
            raise InputError("a --position has its own length and money options")
        access = FullAccess()
        start = position_from(position, access)
        start.view.validate()
        opponent = opponent or access.load_preferences()[0].opponent
        _run(requests.Practise(opponent, start=start), is_ascii)
        return
    if jacoby or beavers:
        if length:
            raise InputError("--jacoby and --beavers are for money play, which is --length 0")
        length = 0
    _run(requests.Practise(opponent, length, jacoby=jacoby, beavers=beavers), is_ascii)


@app.command()
def review(
    file: Annotated[Path, typer.Argument(help="A .mat, .txt, .sgf or .xg match.")],
    length: Annotated[int | None, typer.Option(min=0, max=9999, help="If it states none.")] = None,
    is_ascii: Ascii = False,
) -> None:
    """Step through a match, with its errors marked."""
    match = FullAccess().read_match(file, length)
    remark = f"Warning: {match.warnings[0]}" if match.warnings else ""
    _run(requests.Review(match.record, None, remark), is_ascii)


@app.command()
def library(is_ascii: Ascii = False) -> None:
    """Show your matches, and your PR over time."""
    _run(requests.OpenLibrary(), is_ascii)


@app.command()
def drill(is_ascii: Ascii = False) -> None:
    """Be asked your own errors again, or the openings."""
    _run(requests.OpenDrills(), is_ascii)


@app.command()
def position(
    text: Annotated[
        str | None, typer.Argument(metavar="[ID]", help="An XGID, GNU IDs, or an .xgp file.")
    ] = None,
    is_ascii: Ascii = False,
) -> None:
    """Set up a position, to get a hint, roll it out or play on from it."""
    _run(requests.EditPosition(position_from(text, FullAccess()) if text else None), is_ascii)


def _run(first_request: Message, is_ascii: bool) -> None:
    if not (sys.stdin.isatty() and sys.stderr.isatty()):
        raise InputError("tdg-tui needs a terminal")
    client = BackgammonApp(FullAccess(), Terminal.described_by(os.environ, is_ascii), first_request)
    stop_with_terminal(client.exit)
    client.run()
    if client.return_code:
        raise typer.Exit(client.return_code)


def main() -> None:
    console.run(app)
