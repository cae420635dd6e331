"""`tdg-engine library`."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.analysis.decisions import DEFAULT_ANALYST
from tdg_engine.cli import shared
from tdg_engine.formats import match_files
from tdg_engine.library import (
    Deck,
    Drills,
    Library,
    analyse_waiting,
    anki_deck,
    import_file,
    reports,
)
from tdg_engine.library import openings as book
from tdg_engine.library.anki import MAX_CARDS
from tdg_engine.runtime.atomic import replacing, write_atomically
from tdg_engine.runtime.console import make_app, printable, progress, say
from tdg_engine.runtime.errors import InputError, StoppedError, quoted
from tdg_engine.runtime.workers import open_executor

app = make_app("Keep your matches, and follow your PR. `tdg-tui library` shows the same library.")

Judge = Annotated[str, typer.Option("--agent", help="The net that judges.")]

_EMPTY = "The library is empty. Play in tdg-tui, or use: tdg-engine library add FILE_OR_FOLDER"
_WHO_ARE_YOU = "Say which player you are with: tdg-engine library names --add NAME"


@app.command()
def add(
    paths: Annotated[
        list[Path], typer.Argument(metavar="FILE_OR_FOLDER...", help=".mat, .txt, .sgf or .xg.")
    ],
    player: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A name of yours. May be repeated.")
    ] = None,
    length: shared.Length = None,
    analyse: Annotated[bool, typer.Option(help="Or leave the analysis for later.")] = True,
    agent: Judge = DEFAULT_ANALYST,
    ply: shared.Ply = None,
    workers: shared.Workers = None,
) -> None:
    """Import matches and analyse them. Run it again to go on after an interruption."""
    files, agent = match_files(paths), shared.agent_with(agent, ply=ply)
    new = failed = 0
    with Library() as library, _resumable("Run the same command again to go on."):
        for name in player or ():
            library.player.add_name(name)
        with progress("Reading", len(files)) as advance:
            for file in files:
                imported = import_file(library, file, length)
                shared.warn_about(file, imported.warnings if imported.is_new else ())
                if imported.error:
                    say(f"error: {imported.error}")
                    failed += 1
                elif imported.is_new:
                    new += 1
                advance(1)
        print(reports.import_summary(len(files), new, failed))
        _warn_about_unknown(library, player or ())
        if analyse:
            _analyse(library, None, agent, workers)
        if new and not player:
            _say_who_is_counted(library)
    if failed:
        raise typer.Exit(2)


@app.command("list")
def list_matches(as_json: shared.AsJson = False) -> None:
    """List the matches, the latest first."""
    with Library() as library:
        entries = library.entries()
    if as_json:
        print(json.dumps([reports.entry_json(entry) for entry in entries]))
    elif entries:
        print("\n".join(reports.entries_table(entries)))
    else:
        say(_EMPTY)


@app.command()
def stats(as_json: shared.AsJson = False) -> None:
    """Show your PR, by kind of decision and over time."""
    with Library() as library:
        if as_json:
            print(json.dumps(reports.stats_json(library)))
            return
        if lines := reports.stats_table(library):
            print("\n".join(lines))
        elif library.entries():
            say("No analysed match counts for your PR yet.")
            _say_who_is_counted(library)
        else:
            say(_EMPTY)
        if waiting := len(library.waiting()):
            say(f"{waiting:,} not yet analysed; use: tdg-engine library analyse")


@app.command()
def analyse(
    numbers: Annotated[
        list[int] | None, typer.Argument(metavar="[MATCH]...", help="As `list` numbers them.")
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Every match, again.")] = False,
    agent: Judge = DEFAULT_ANALYST,
    ply: shared.Ply = None,
    workers: shared.Workers = None,
) -> None:
    """Analyse some matches again, or else those that wait."""
    from tdg_engine.agents.loading import load_analyst

    agent = shared.agent_with(agent, ply=ply)
    load_analyst(agent).close()  # A bad name must fail before anything is marked.
    with Library() as library, _resumable("Run it again with no MATCH and no --all to go on."):
        if everything:
            numbers = [entry.id for entry in reversed(library.entries())]
        library.analyse_again(*numbers or ())
        print(f"{_analyse(library, numbers, agent, workers):,} analysed")


@app.command()
def remove(
    numbers: Annotated[list[int], typer.Argument(metavar="MATCH...", help="As in `list`.")],
) -> None:
    """Remove matches, with their analysis and drills. Their files stay."""
    with Library() as library:
        library.remove(*numbers)
    print(f"{len(set(numbers)):,} removed")


@app.command()
def save(
    number: Annotated[int, typer.Argument(metavar="MATCH", help="As in `list`.")],
    file: Annotated[Path, typer.Argument(help="A .mat, .sgf or .json file to write.")],
) -> None:
    """Write one of the matches to a file."""
    with Library() as library:
        library.record(number).save(file)
    say(f"Wrote {file}")


@app.command()
def names(
    added: Annotated[list[str] | None, typer.Option("--add", metavar="NAME")] = None,
    removed: Annotated[list[str] | None, typer.Option("--remove", metavar="NAME")] = None,
) -> None:
    """List or change the names that you play under."""
    with Library() as library:
        with library.database.transaction():
            for name in removed or ():
                library.player.remove_name(name)
            for name in added or ():
                library.player.add_name(name)
        _warn_about_unknown(library, added or ())
        for name in library.player.names():
            print(printable(name))
        _say_who_is_counted(library)


@app.command()
def anki(
    file: Annotated[Path, typer.Argument(help="The .txt file to write.")],
    deck: Annotated[Deck | None, typer.Option(help="[default: errors, if you have any]")] = None,
) -> None:
    """Write your drills as a file that Anki imports."""
    with Library() as library:
        drills = Drills(library, deck)
        if not drills.keys:
            raise InputError("the library holds no error of yours; try --deck openings")
        write_atomically(file, anki_deck(drills))
    say(f"Wrote {min(len(drills.keys), MAX_CARDS):,} cards to {file}. In Anki, use File > Import.")


@app.command()
def openings(
    file: Annotated[Path, typer.Argument(help="The .json file to write.")],
    net: Annotated[str, typer.Option(help="The net that plays both sides.")] = BEST_NET,
    trials: Annotated[int, typer.Option(min=2, max=1_000_000, help="For each play.")] = 648,
    truncate: Annotated[
        int, typer.Option(min=0, max=1000, help="Turns in a trial; 0 is the whole game.")
    ] = 7,
    ply: Annotated[int, typer.Option(min=1, max=3, help="Of the plays within a trial.")] = 1,
    workers: shared.Workers = None,
) -> None:
    """Roll out the openings and their replies, as for the drills."""
    with (
        replacing(file) as draft,  # A folder that cannot be written to is found before the work.
        open_executor(workers) as pool,
        progress("Positions", book.POSITIONS) as advance,
    ):
        rolled_out = book.roll_out_openings(net, pool, trials, truncate, ply, advance=advance)
        draft.write_bytes(rolled_out.as_json())
    say(f"Wrote {file}")


def _analyse(library: Library, numbers: list[int] | None, agent: str, workers: int | None) -> int:
    done, total = set[int](), len(set(numbers or library.waiting()))
    if total:
        with open_executor(workers) as pool, progress("Analysing", total) as advance:
            for match_id in analyse_waiting(library, pool, agent, numbers):
                done.add(match_id)
                advance(1)
        for entry in library.entries():
            if entry.failure and entry.id in done:
                say(f"warning: match {entry.id} cannot be analysed: {entry.failure}")
                done.remove(entry.id)
    return len(done)


def _warn_about_unknown(library: Library, own_names: Sequence[str]) -> None:
    for name in own_names:
        if not library.player.is_in_a_match(name):
            say(f"warning: nobody is called {quoted(name)} in the library's matches")


def _say_who_is_counted(library: Library) -> None:
    if guessed := library.player.guessed_name():
        say(f"Taking you to be {guessed}. If not, use: tdg-engine library names --add NAME")
    elif not library.player.names():
        say(_WHO_ARE_YOU)


@contextmanager
def _resumable(advice: str) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        raise StoppedError(f"Stopped. What was done is kept. {advice}") from None
