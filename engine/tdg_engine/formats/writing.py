"""Writing a match in whichever format is asked for."""

import json
from enum import StrEnum
from pathlib import Path

from tdg_engine.formats.json_writer import match_json
from tdg_engine.formats.mat_writer import write_mat
from tdg_engine.formats.sgf_writer import write_sgf
from tdg_engine.formats.transcript import MatchFile
from tdg_engine.rules import Record
from tdg_engine.runtime.atomic import write_atomically
from tdg_engine.runtime.errors import InputError


class MatchFormat(StrEnum):
    """These are the formats in which a match can be written."""

    JSON = "json"
    MAT = "mat"
    SGF = "sgf"


_BY_SUFFIX = {f".{kind}": kind for kind in MatchFormat} | {".txt": MatchFormat.MAT}


def write_match(match: MatchFile, kind: MatchFormat) -> str:
    """Return the text of a match in one format."""
    if kind is MatchFormat.JSON:
        return json.dumps(match_json(match)) + "\n"
    write = write_mat if kind is MatchFormat.MAT else write_sgf
    return write(match.record, match.date)


def save_match(record: Record, path: Path) -> None:
    """Replace `path` with a match, in the format that its suffix names."""
    kind = _BY_SUFFIX.get(path.suffix.lower())
    if kind is None:
        raise InputError(f"{path}: a match is saved as .mat, .txt, .sgf or .json")
    write_atomically(path, write_match(MatchFile(record), kind))
