"""Our .npz files: named arrays and a JSON header with a format and version. Never pickled."""

import json
import os
import tempfile
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from tdg_engine.errors import InputError

Arrays = dict[str, NDArray[Any]]

# Unpacked. A checkpoint with its replay memory is the largest thing that we keep.
MAX_ARCHIVE_BYTES = 2**31


def write_atomically(path: Path, write: Callable[[IO[bytes]], object]) -> None:
    """A crash leaves the old file or the new one, never a part."""
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist")
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".writing-")
    partial = Path(name)
    try:
        with os.fdopen(descriptor, "wb") as file:
            write(file)
            file.flush()
            os.fsync(file.fileno())
        partial.chmod(0o644)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_archive(
    path: Path, kind: str, version: int, header: Mapping[str, Any], arrays: Arrays
) -> None:
    text = json.dumps({"format": f"tdgammon {kind}", "version": version, **header})
    members: dict[str, Any] = {"header": np.frombuffer(text.encode(), np.uint8), **arrays}
    write_atomically(path, lambda file: np.savez(file, **members))


def read_archive(
    path: Path, kind: str, newest_version: int, limit: int = MAX_ARCHIVE_BYTES
) -> tuple[dict[str, Any], Arrays]:
    """The header and arrays, or an `InputError` for a damaged, foreign, huge or newer file."""
    foreign = InputError(f"{path} is not a tdgammon {kind} file")
    try:
        with path.open("rb") as file:
            if file.read(2) != b"PK":
                raise foreign
            with zipfile.ZipFile(file) as archive:
                if sum(member.file_size for member in archive.infolist()) > limit:
                    raise InputError(f"{path} unpacks to over {limit >> 20} MB, the limit")
                if "header.npy" not in archive.namelist():
                    raise foreign
                arrays = {
                    name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name))
                    for name in archive.namelist()
                }
        header = json.loads(arrays.pop("header").tobytes())
    except InputError:
        raise
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except Exception as error:  # zip, zlib, numpy and json each have errors of their own
        raise damaged(path, str(error) or type(error).__name__) from None
    if not isinstance(header, dict) or header.get("format") != f"tdgammon {kind}":
        raise foreign
    version = header.get("version")
    if not isinstance(version, int):
        raise damaged(path, "it has no version")
    if version > newest_version:
        raise InputError(
            f"{path} has {kind} format {version}, and this tdgammon reads up to "
            f"{newest_version}; upgrade tdgammon"
        )
    return header, arrays


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is damaged: {' '.join(cause.split())[:120]}")
