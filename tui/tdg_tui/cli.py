"""`tdg-tui`."""

import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tdg_engine import InputError
from tdg_engine.agents.specs import parse_agent
from tdg_engine.formats import read_match
from tdg_engine.runtime import console
from tdg_engine.runtime.errors import advice, quoted
from tdg_engine.runtime.passwords import find_password
from tdg_protocol import Address, Login, tls_context
from tdg_protocol.fibs.text import check_name
from tdg_tui.practice import LEVELS
from tdg_tui.preferences import MAX_LENGTH, Preferences

if TYPE_CHECKING:
    from tdg_tui.app import Gammon

app = console.make_app("Backgammon in a terminal. ? or F1 lists the keys.")

Ascii = Annotated[bool, typer.Option("--ascii", help="Draw with ASCII characters only.")]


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
    from tdg_tui.screens.login import LoginPage

    if password_file and not password_file.exists():
        raise InputError(f"{password_file}: no such file")
    preferences = Preferences.load()
    login = Login(
        Address.parse(server or preferences.server),
        check_name(name) if name else preferences.name,
        find_password(password_file) or "",
        "tdg-tui",
        tls_context(tls_cert) if tls or tls_cert else None,
    )
    _run(preferences, lambda gammon: gammon.show(LoginPage(login)), is_ascii)


@app.command()
def play(
    level: Annotated[
        str | None, typer.Option(help=f"{', '.join(LEVELS)}. [default: the last]")
    ] = None,
    agent: Annotated[str | None, typer.Option(help="Or any agent, such as tdg21:ply=2.")] = None,
    length: Annotated[int | None, typer.Option(min=0, max=MAX_LENGTH, help="0 is money.")] = None,
    is_ascii: Ascii = False,
) -> None:
    """Play a bot on this machine, with no account. An unfinished match is kept for next time."""
    if level and agent:
        raise InputError("give either --level or --agent, not both")
    if level and level.lower() not in LEVELS:
        raise InputError(f"there is no level {quoted(level)}; {advice(level, LEVELS)}")
    preferences = Preferences.load()
    if agent:
        preferences.opponent = parse_agent(agent).from_any_folder()
    preferences.opponent = level.lower() if level else preferences.opponent
    preferences.length = preferences.length if length is None else length
    preferences.save()
    _run(preferences, lambda gammon: gammon.action_practise(length), is_ascii)


@app.command()
def review(
    file: Annotated[Path, typer.Argument(help="A .mat, .txt or .sgf match.")],
    length: Annotated[int | None, typer.Option(min=0, max=9999, help="If it states none.")] = None,
    is_ascii: Ascii = False,
) -> None:
    """Step through a match, with its errors marked."""
    match = read_match(file, length)
    remark = f"Warning: {match.warnings[0]}" if match.warnings else ""
    _run(Preferences.load(), lambda gammon: gammon.review(match.record, 0, remark), is_ascii)


def _run(preferences: Preferences, start: Callable[["Gammon"], object], is_ascii: bool) -> None:
    from tdg_tui.app import Gammon

    if not (sys.stdin.isatty() and sys.stderr.isatty()):
        raise InputError("tdg-tui needs a terminal")
    gammon = Gammon(preferences, start, is_ascii)
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: gammon.exit())
    gammon.run()
    if gammon.return_code:
        raise typer.Exit(gammon.return_code)


def main() -> None:
    console.run(app)
