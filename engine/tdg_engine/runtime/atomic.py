"""Replacing a file in one step, so that a crash leaves either the old file or the new one."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tdg_engine.runtime.errors import InputError


@contextmanager
def replacing(path: Path, private: bool = False) -> Iterator[Path]:
    """Yield an empty draft file, which takes the place of `path` if the block ends without error.

    Only its owner can read a `private` file.
    """
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist")
    try:
        descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".writing-")
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None  # not the draft's name
    draft = Path(name)
    try:
        yield draft
        os.fsync(descriptor)
        if not private:
            draft.chmod(0o644)
        draft.replace(path)
    finally:
        os.close(descriptor)
        draft.unlink(missing_ok=True)


def write_atomically(path: Path, content: bytes | str, private: bool = False) -> None:
    """Replace `path` with `content`. Text is written as UTF-8."""
    with replacing(path, private) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
