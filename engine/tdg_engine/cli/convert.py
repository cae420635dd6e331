"""`tdg-engine convert`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from tdg_engine.cli import shared
from tdg_engine.formats import read_match
from tdg_engine.formats.writing import MatchFormat, write_match
from tdg_engine.runtime.atomic import write_atomically
from tdg_engine.runtime.errors import InputError


def convert(
    file: Annotated[Path, typer.Argument(help="A .mat, .txt, .sgf or .xg match.")],
    to: Annotated[
        MatchFormat | None,
        typer.Option(case_sensitive=False, help="[default: json, or --out's .mat or .sgf]"),
    ] = None,
    length: shared.Length = None,
    out: Annotated[Path | None, typer.Option(help="A new file. [default: print]")] = None,
) -> None:
    """Read a match file, and write it in another format."""
    match = read_match(file, length)
    shared.warn_about(file, match.warnings)
    text = write_match(match, to or _usual_format(out))
    if out is None:
        sys.stdout.buffer.write(text.encode())
    elif out.exists():
        raise InputError(f"{out} exists; choose another --out")
    else:
        write_atomically(out, text)


def _usual_format(out: Path | None) -> MatchFormat:
    suffix = out.suffix.lower() if out else ""
    if suffix in (".xg", ".xgp"):
        raise InputError(f"{suffix} cannot be written; eXtreme Gammon imports .mat")
    return MatchFormat(suffix[1:]) if suffix in (".mat", ".sgf") else MatchFormat.JSON
