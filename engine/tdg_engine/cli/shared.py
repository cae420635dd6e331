"""What `hint`, `rollout`, `analyse` and `convert` share: options, warnings and a progress bar."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from tdg_engine.agents.specs import UBGI, parse_agent
from tdg_engine.analysis.progress import OnProgress
from tdg_engine.formats import Situation
from tdg_engine.formats.text_board import draw_view
from tdg_engine.runtime.console import progress, say
from tdg_engine.runtime.errors import InputError

Cubeless = Annotated[bool, typer.Option("--cubeless", help="As if with no cube.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Workers = Annotated[int | None, typer.Option(min=1, max=256, help="Cores to use. [default: all]")]
Ply = Annotated[int | None, typer.Option(min=1, max=4, help="Search this deep; 1 is the bare net.")]
RolloutTrials = Annotated[
    int | None,
    typer.Option("--rollout", metavar="N", help="Settle close decisions by up to N short trials."),
]
Board = Annotated[
    bool | None,
    typer.Option("--board/--no-board", help="Draw the board. [default: in a terminal]"),
]
Length = Annotated[
    int | None, typer.Option(min=0, max=9999, help="For a file that states none; 0 is money.")
]

_MOST_WARNINGS = 20  # for one file
_POSITION_FILE_SUFFIXES = (".xgp", ".xg", ".txt")


def agent_with(agent: str, **options: int | None) -> str:
    """Return an agent's name with those of `options` that were given, such as `ply=4`."""
    given = {key: str(value) for key, value in options.items() if value is not None}
    if not given:
        return agent
    spec = parse_agent(agent)
    if spec.name == UBGI:
        raise InputError(f"--{next(iter(given))} does not apply to a UBGI engine")
    return str(replace(spec, options=spec.options | given))


def position_and_dice(words: Sequence[str]) -> tuple[str | Path, str | None]:
    """Return the position and any dice in some arguments, which a shell may have split."""
    position, dice = list(words), ""
    while len(position) > 1 and len(dice + position[-1]) <= len("3-1"):
        dice = position.pop() + dice
    return _text_or_file(" ".join(position)), dice or None


def _text_or_file(argument: str) -> str | Path:
    """Return an argument as a `Path` if it names a file, and otherwise as it is."""
    is_named_as_file = "\n" not in argument and argument.lower().endswith(_POSITION_FILE_SUFFIXES)
    # Unlike `Path.is_file`, this does not fail on text that is too long for a file's name.
    return Path(argument) if is_named_as_file or os.path.exists(argument) else argument  # noqa: PTH110


def print_answer(situation: Situation, table: str, board: bool | None) -> None:
    """Print a table about a position, under its board if that is wanted."""
    for note in situation.notes:
        say(f"note: {note}")
    if _is_terminal() if board is None else board:
        print(draw_view(situation.view, situation.roll), end="\n\n")
    print(table)


def _is_terminal() -> bool:
    return sys.stdout.isatty()


def warn_about(file: Path | None, warnings: Sequence[str]) -> None:
    """Print the warnings about a match file."""
    for warning in warnings[:_MOST_WARNINGS]:
        say(f"warning: {file}: {warning}")
    if len(warnings) > _MOST_WARNINGS:
        say(f"warning: {file}: and {len(warnings) - _MOST_WARNINGS:,} more")


@contextmanager
def progress_bar(label: str) -> Iterator[OnProgress]:
    """Yield an `on_progress` for the library's functions, which shows a bar from its first call."""
    advance: Callable[[int], None] | None = None
    shown = 0
    with ExitStack() as stack:

        def on_progress(done: int, total: int) -> None:
            nonlocal advance, shown
            advance = advance or stack.enter_context(progress(label, total))
            advance(done - shown)
            shown = done

        yield on_progress
