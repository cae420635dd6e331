"""Finding match and position files, and reading each format by its content."""

import os
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from tdg_engine.formats import mat_reader, sgf_reader, xg_archive
from tdg_engine.formats.identifiers import Situation
from tdg_engine.formats.mat_writer import one_line
from tdg_engine.formats.other_formats import other_format
from tdg_engine.formats.position_text import parse_id
from tdg_engine.formats.replay import replay
from tdg_engine.formats.transcript import MatchFile, MatchFileError, Transcript
from tdg_engine.formats.xg_reader import read_xg_match, read_xg_position
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.textfile import decode_text, read_bytes

# GNU Backgammon's file of an analysed 25-point match has about 2 MB.
MAX_MATCH_BYTES = 16 << 20
MAX_LINES = 500_000
MAX_FILES = 100_000
MATCH_SUFFIXES = (".mat", ".txt", ".sgf", ".xg")
_MAX_NAME = 100
_MAX_LENGTH = 9999


def read_match(path: Path | str, length: int | None = None) -> MatchFile:
    """Read a match in Jellyfish text (.mat, .txt), GNU's SGF or eXtreme Gammon's .xg.

    `length` is used if the file states none. Raises `InputError`, naming the file and the cause.
    """
    data = read_bytes(Path(path), MAX_MATCH_BYTES)
    try:
        if data.startswith(xg_archive.MAGIC):
            return _xg_match(data)
        return _replayed(_transcript(decode_text(data), Path(path).suffix), length)
    except MatchFileError as error:
        raise InputError(f"{path}, {error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse_match(text: str, length: int | None = None) -> MatchFile:
    """Read the text of a .mat or .sgf match, as `read_match` reads a file."""
    return _replayed(_transcript(text), length)


def read_position(path: Path | str) -> Situation:
    """Read eXtreme Gammon's .xgp file, or a text file that holds anything that `parse_id` takes."""
    data = read_bytes(Path(path), MAX_MATCH_BYTES)
    try:
        if data.startswith(xg_archive.MAGIC):
            return read_xg_position(data)
        return _text_position(decode_text(data), Path(path).suffix)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def match_files(paths: Iterable[Path | str] | Path | str) -> list[Path]:
    """Return the files among `paths`, and the match files that lie below the folders among them."""
    found: dict[Path, None] = {}
    for path in map(Path, [paths] if isinstance(paths, Path | str) else paths):
        if not path.is_dir():
            found[path] = None
            continue
        below = []
        for folder, folders, names in os.walk(path):
            folders[:] = [name for name in folders if not name.startswith(".")]
            files = [Path(folder, name) for name in names if not name.startswith(".")]
            below += [file for file in files if _is_match_file(file)]
            if len(found) + len(below) > MAX_FILES:
                raise InputError(f"{path}: more than {MAX_FILES:,} files, the limit")
        found |= dict.fromkeys(sorted(below))
    if not found:
        raise InputError("no .mat, .txt, .sgf or .xg file is there")
    return list(found)


def _is_match_file(file: Path) -> bool:
    return file.suffix.lower() in MATCH_SUFFIXES and file.is_file()


def _text_position(text: str, suffix: str) -> Situation:
    if "XGID" not in text and (mat_reader.GAME.search(text) or sgf_reader.START.search(text)):
        raise InputError("it holds a match and not one position; analyse can judge it")
    try:
        return parse_id(text)
    except InputError:
        other = other_format(text, suffix)
        if other and "XGID" not in text and "GNU Backgammon" not in text:
            raise InputError(f"this is {other.name}; give the position's XGID or GNU IDs") from None
        raise


def _xg_match(data: bytes) -> MatchFile:
    try:
        return _replayed(read_xg_match(data), None)
    except MatchFileError as error:
        raise InputError(f"record {error.line}: {error.cause}") from None


def _transcript(text: str, suffix: str = "") -> Transcript:
    if text.count("\n") > MAX_LINES:
        raise MatchFileError(MAX_LINES, f"more than {MAX_LINES:,} lines, the limit")
    text = unicodedata.normalize("NFC", text)  # macOS may save an accent as a letter of its own
    sgf, game = sgf_reader.START.search(text), mat_reader.GAME.search(text)
    if sgf and "gm[6]" in text[sgf.start() : sgf.start() + 200].lower():
        return sgf_reader.read_sgf(text)
    if game:
        return mat_reader.read_mat(text)
    if other := other_format(text, suffix):
        raise InputError(f"this is {other.name}, which cannot be read as a match; {other.remedy}")
    if sgf:
        return sgf_reader.read_sgf(text)
    cause = "neither a 'Game 1' heading nor SGF" if text.strip() else "it is empty"
    raise MatchFileError(1, f"not a .mat, .sgf or .xg match: {cause}")


def _replayed(transcript: Transcript, length: int | None) -> MatchFile:
    if length is not None and not 0 <= length <= _MAX_LENGTH:
        raise InputError(f"a match's length is from 1 to {_MAX_LENGTH}, or 0 for money")
    if transcript.length is None:
        transcript.length = length
    if transcript.length is None:
        transcript.warnings.append(
            "no match length is stated, so it is read as money; use --length"
        )
    left, right = (one_line(name)[:_MAX_NAME] for name in transcript.players)
    transcript.players = left or "Left", right or "Right"
    record, warnings = replay(transcript)
    return MatchFile(record, tuple(warnings), transcript.length is not None, transcript.date)
