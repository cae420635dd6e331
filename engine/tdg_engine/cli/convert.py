"""`tdg-engine convert`."""

import json
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from tdg_engine.formats import MatchFile, read_match, write_mat, write_sgf
from tdg_engine.formats.json_writer import match_json
from tdg_engine.runtime.console import say
from tdg_engine.runtime.errors import InputError

Length = Annotated[
    int | None, typer.Option(min=0, max=9999, help="For a file that states none; 0 is money.")
]
_MOST_WARNINGS = 20  # for one file


class Format(StrEnum):
    JSON = "json"
    MAT = "mat"
    SGF = "sgf"


def convert(
    file: Annotated[Path, typer.Argument(help="A .mat, .txt or .sgf match.")],
    to: Annotated[Format, typer.Option(case_sensitive=False)] = Format.JSON,
    length: Length = None,
    out: Annotated[Path | None, typer.Option(help="A new file. [default: print]")] = None,
) -> None:
    """Read a match file, and write it in another format."""
    match = read_match(file, length)
    warn_about(file, match)
    if to is Format.JSON:
        text = json.dumps(match_json(match)) + "\n"
    else:
        text = (write_mat if to is Format.MAT else write_sgf)(match.record)
    if out is None:
        sys.stdout.buffer.write(text.encode())
    elif out.exists():
        raise InputError(f"{out} exists; choose another --out")
    else:
        out.write_text(text, encoding="utf-8")


def warn_about(file: Path, match: MatchFile) -> None:
    for warning in match.warnings[:_MOST_WARNINGS]:
        say(f"warning: {file}: {warning}")
    if len(match.warnings) > _MOST_WARNINGS:
        say(f"warning: {file}: and {len(match.warnings) - _MOST_WARNINGS:,} more")
