"""What every command shares: plain help, one-line errors and a progress bar."""

import os
import sys
import time
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

import typer

from tdg_engine.errors import InputError

# Often enough to show life in a log, seldom enough that a night's run stays readable.
PLAIN_PROGRESS_SECONDS = 30


def make_app(description: str) -> typer.Typer:
    return typer.Typer(
        help=description,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


def run(app: typer.Typer) -> None:
    """Run a command, reporting bad input and failed file access in one line."""
    needs_command = len(app.registered_commands) > 1 and not app.registered_callback
    try:
        sys.exit(app(sys.argv[1:] or ["--help"] * needs_command, standalone_mode=False) or 0)
    except typer.TyperException as error:
        _fail(f"{getattr(error, 'format_message', error.__str__)()} (--help tells more)")
    except typer.Abort:
        sys.exit(1)
    except BrokenPipeError:
        # The reader, say `head`, has had enough. Keep Python's last flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except InputError as error:
        _fail(str(error))
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))


def say(message: str) -> None:
    """A message for the person, on standard error, which leaves standard output to results."""
    print(printable(message), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """`text` on one line, with nothing in it that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def columns(rows: Sequence[Sequence[object]], left: Container[int] = (0,)) -> list[str]:
    """A table's lines. Columns are aligned to the right, but for those in `left`."""
    from rich.cells import cell_len

    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def padded(cell: str, at: int) -> str:
        gap = " " * (widths[at] - cell_len(cell))
        return cell + gap if at in left else gap + cell

    return ["  ".join(map(padded, row, range(len(row)))).rstrip() for row in cells]


@contextmanager
def progress(label: str, total: int, done: int = 0) -> Iterator[Callable[[int], None]]:
    """Yield `advance(count)`. Shows a bar on a terminal and occasional lines elsewhere."""
    if sys.stderr.isatty():
        from rich import progress as bars
        from rich.console import Console

        with bars.Progress(
            bars.TextColumn("{task.description}", markup=False),
            bars.BarColumn(),
            bars.MofNCompleteColumn(),
            bars.TimeRemainingColumn(),
            console=Console(stderr=True),
            redirect_stdout=False,
            transient=True,
        ) as bar:
            task = bar.add_task(printable(label), total=total, completed=done)
            yield lambda count: bar.advance(task, count)
        return

    last_line = time.monotonic()

    def advance(count: int) -> None:
        nonlocal done, last_line
        done += count
        if time.monotonic() - last_line >= PLAIN_PROGRESS_SECONDS:
            last_line = time.monotonic()
            say(f"{label}: {done:,} of {total:,}")

    yield advance


def _fail(message: str) -> NoReturn:
    say(f"error: {message}")
    sys.exit(2)
