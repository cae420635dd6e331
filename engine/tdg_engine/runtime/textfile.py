"""Reading text as people really save it. Every file that we read as text comes through here."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from tdg_engine.runtime.console import say
from tdg_engine.runtime.errors import InputError

MAX_TEXT_BYTES = 1 << 20  # for settings; match files have a limit of their own

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and DOS leave behind: other spaces, stray marks, Ctrl-Z and padding.
_LITTER = str.maketrans("\u00a0\u2007\u202f\u3000", "    ", "\ufeff\u200b\x1a\0")


def read_text(path: Path, limit: int = MAX_TEXT_BYTES) -> str:
    """Read UTF-8, UTF-16, UTF-32 or Windows-1252, turning every kind of line end into one."""
    return decode_text(read_bytes(path, limit))


def read_bytes(path: Path, limit: int) -> bytes:
    """Read a file of at most `limit` bytes, or raise `InputError`."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path}: larger than {limit >> 20} MB, the limit")
    return data


def decode_text(data: bytes) -> str:
    """Decode bytes as `read_text` decodes a file."""
    return re.sub(r"\r+\n|\r", "\n", _decoded(data).translate(_LITTER))


def read_toml(path: Path) -> dict[str, Any]:
    """Read a settings file, with a warning if its encoding had to be guessed."""
    text = read_text(path)
    _warn_of_code_page(path)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    except (RecursionError, OverflowError):
        raise InputError(f"{path}: nested too deeply") from None
    except ValueError:
        raise InputError(f"{path}: a number in it is too long") from None


def _warn_of_code_page(path: Path) -> None:
    """Warn that we had to guess, since nothing in a file says which code page it has."""
    data = path.read_bytes() if path.is_file() else b""
    try:
        data.decode()
    except UnicodeDecodeError as error:
        if b"\0" not in data:  # NULs mean UTF-16 or UTF-32, which need no guess
            line = data.count(b"\n", 0, error.start) + 1
            say(f"warning: {path}: line {line} is read as Windows-1252; save the file as UTF-8")


def _decoded(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    head = data[:200]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 3:
            return data.decode(encoding, "replace")
    # Line by line, since one editor may have added to what another wrote.
    return "".join(map(_decoded_line, data.splitlines(keepends=True)))


def _decoded_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
