"""Match files: finding them, and reading either format by its content."""

import os
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from tdg_engine.formats import mat_reader, sgf_reader
from tdg_engine.formats.identifiers import Situation
from tdg_engine.formats.mat_writer import one_line
from tdg_engine.formats.position_text import parse_id
from tdg_engine.formats.replay import replay
from tdg_engine.formats.transcript import MatchFile, MatchFileError
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.textfile import read_text

# GNU Backgammon's file of an analysed 25-point match has about 2 MB.
MAX_MATCH_BYTES = 16 << 20
MAX_LINES = 500_000
MAX_FILES = 100_000
_MAX_NAME = 100
_SUFFIXES = (".mat", ".txt", ".sgf")


def read_match(path: Path | str, length: int | None = None) -> MatchFile:
    """Jellyfish text or GNU SGF. `length` is used if the file states none."""
    text = read_text(Path(path), MAX_MATCH_BYTES)
    try:
        return parse_match(text, length)
    except MatchFileError as error:
        raise InputError(f"{path}, {error}") from None


def read_position(path: Path | str) -> Situation:
    """Read a file that holds a position's text."""
    return parse_id(read_text(Path(path)))


def parse_match(text: str, length: int | None = None) -> MatchFile:
    if text.count("\n") > MAX_LINES:
        raise MatchFileError(MAX_LINES, f"more than {MAX_LINES:,} lines, the limit")
    text = unicodedata.normalize("NFC", text)  # macOS may save an accent as a letter of its own
    sgf, game = sgf_reader.START.search(text), mat_reader.GAME.search(text)
    if sgf and (not game or "gm[6]" in text[sgf.start() : sgf.start() + 200].lower()):
        transcript = sgf_reader.read_sgf(text)
    elif game:
        transcript = mat_reader.read_mat(text)
    else:
        cause = "neither a 'Game 1' heading nor SGF" if text.strip() else "it is empty"
        raise MatchFileError(1, f"not a .mat or .sgf match: {cause}")
    if transcript.length is None:
        transcript.length = length
    if transcript.length is None:
        transcript.warnings.append(
            "no match length is stated, so it is read as money; use --length"
        )
    left, right = (one_line(name)[:_MAX_NAME] for name in transcript.players)
    transcript.players = left or "Left", right or "Right"
    record, warnings = replay(transcript)
    return MatchFile(record, tuple(warnings), transcript.length is not None)


def match_files(paths: Iterable[Path | str] | Path | str) -> list[Path]:
    """Files as they are named, and the .mat, .txt and .sgf files below folders."""
    found: dict[Path, None] = {}
    for path in map(Path, [paths] if isinstance(paths, Path | str) else paths):
        if not path.is_dir():
            found[path] = None
            continue
        below = []
        for folder, folders, names in os.walk(path):
            folders[:] = [name for name in folders if not name.startswith(".")]
            files = [Path(folder, name) for name in names if not name.startswith(".")]
            below += [file for file in files if file.suffix.lower() in _SUFFIXES and file.is_file()]
            if len(found) + len(below) > MAX_FILES:
                raise InputError(f"{path}: more than {MAX_FILES:,} files, the limit")
        found |= dict.fromkeys(sorted(below))
    if not found:
        raise InputError("no .mat, .txt or .sgf file is there")
    return list(found)
