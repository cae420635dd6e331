"""Fixed blocks of memory that compiled code receives as one pointer, with named fields."""

import mmap
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from tdg_engine.kernels.processor import CACHE_LINE

Struct: TypeAlias = Any
Structs: TypeAlias = Any

_LARGE = 1 << 20  # bytes


def layout(**fields: DTypeLike) -> np.dtype[np.void]:
    """Return a record type in which every field starts on a cache line."""
    offsets, size = [], 0
    for kind in fields.values():
        offsets.append(size)
        size += -(-np.dtype(kind).itemsize // CACHE_LINE) * CACHE_LINE
    formats = list(fields.values())
    return np.dtype(
        {"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": size},
        align=True,
    )


def allocate(kind: np.dtype[np.void]) -> Struct:
    """Return a record of zeros. Pages that are never touched take no memory."""
    size = kind.itemsize + CACHE_LINE
    memory = np.zeros(size, np.uint8) if size < _LARGE else _small_pages(size)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + kind.itemsize].view(kind)[0]


def _small_pages(size: int) -> NDArray[np.uint8]:
    """Return zeros in ordinary pages. numpy asks for huge ones, of which one touch takes 2 MB."""
    pages = mmap.mmap(-1, size, access=mmap.ACCESS_COPY)
    if hasattr(mmap, "MADV_NOHUGEPAGE"):
        with suppress(OSError):  # The system may have no huge pages at all.
            pages.madvise(mmap.MADV_NOHUGEPAGE)
    return np.frombuffer(pages, np.uint8)


def as_array(record: Struct) -> Structs:
    """Return an array of that one record, which shares its memory."""
    return np.frombuffer(record.base, record.dtype, count=1)
