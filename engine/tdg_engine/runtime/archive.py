"""Our .npz files: named arrays and a JSON header with a format and version. Never pickled."""

import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdg_engine.runtime.atomic import replacing
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.versioned import check_version, damaged

Arrays = dict[str, NDArray[Any]]

# Unpacked. A checkpoint with its replay memory is the largest thing that we keep.
MAX_ARCHIVE_BYTES = 2**31


def write_archive(
    path: Path, kind: str, version: int, header: Mapping[str, Any], arrays: Arrays
) -> None:
    """Replace `path` in one step with a file of this kind and version."""
    text = json.dumps({"format": f"tdgammon {kind}", "version": version, **header})
    members: dict[str, Any] = {"header": np.frombuffer(text.encode(), np.uint8), **arrays}
    with replacing(path) as draft, draft.open("wb") as file:
        np.savez(file, **members)


def read_archive(
    path: Path, kind: str, newest_version: int, limit: int = MAX_ARCHIVE_BYTES
) -> tuple[dict[str, Any], Arrays]:
    """Return the header and arrays, refusing a damaged, foreign, huge or newer file."""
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
    check_version(path, kind, header.get("version"), newest_version)
    return header, arrays
