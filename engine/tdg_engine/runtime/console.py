"""What every command shares: plain help, one-line errors and a progress bar."""

import io
import os
import sys
import time
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any, NoReturn

import typer

from tdg_engine.runtime.errors import InputError, StoppedError
from tdg_engine.runtime.version import __version__

# Often enough to show life in a log, seldom enough that a night's run stays readable.
PLAIN_PROGRESS_SECONDS = 30
INTERRUPTED_STATUS = 130  # as a shell reports a command that Ctrl-C ended


def make_app(description: str) -> typer.Typer:
    """Return a command with plain help, to be started by `run`."""
    return typer.Typer(
        help=description,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


def run(app: typer.Typer) -> None:
    """Run a command, reporting bad input and failed file access in one line."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a locale may lack "±", or a player's letters
    arguments = sys.argv[1:]
    if not arguments and len(app.registered_commands) > 1 and not app.registered_callback:
        arguments = ["--help"]
    command = typer.main.get_command(app)
    command.params += _version_options()
    try:
        sys.exit(command(arguments, standalone_mode=False) or 0)
    except StoppedError as stop:
        say(str(stop))
        sys.exit(INTERRUPTED_STATUS)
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
    """Print a message on standard error, which leaves standard output to results."""
    print(printable(message), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Return `text` on one line, with nothing in it that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def columns(rows: Sequence[Sequence[object]], left: Container[int] = (0,)) -> list[str]:
    """Return a table's lines. Columns are aligned to the right, except those in `left`."""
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


def _show_version(is_given: bool) -> None:
    if is_given:
        print(f"tdgammon {__version__}")
        raise typer.Exit


def _version_options() -> list[Any]:
    """Return `--version` as an option to add to any command. Only typer can build one."""
    option = typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    option.is_eager, option.expose_value = True, False
    carrier = make_app("")

    @carrier.command()
    def _(version: Annotated[bool, option] = False) -> None: ...

    return list(typer.main.get_command(carrier).params)


def _fail(message: str) -> NoReturn:
    say(f"error: {message}")
    sys.exit(2)
