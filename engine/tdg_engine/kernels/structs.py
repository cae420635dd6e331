"""Fixed blocks of memory that compiled code receives as one pointer, with named fields."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

Struct: TypeAlias = Any
Structs: TypeAlias = Any

_CACHE_LINE = 64


def layout(**fields: DTypeLike) -> np.dtype[np.void]:
    """Return a record type in which every field starts on a cache line."""
    offsets, size = [], 0
    for kind in fields.values():
        offsets.append(size)
        size += -(-np.dtype(kind).itemsize // _CACHE_LINE) * _CACHE_LINE
    formats = list(fields.values())
    return np.dtype(
        {"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": size},
        align=True,
    )


def allocate(kind: np.dtype[np.void]) -> Struct:
    """Return a record of zeros. Pages that are never touched take no memory."""
    memory = np.zeros(kind.itemsize + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + kind.itemsize].view(kind)[0]


def as_array(record: Struct) -> Structs:
    """Return an array of that one record, which shares its memory."""
    return np.frombuffer(record.base, record.dtype, count=1)
