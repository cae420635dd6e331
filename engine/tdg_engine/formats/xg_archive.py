"""The container of eXtreme Gammon's files: a header, compressed members, a directory, a trailer.

Every size is checked against the file or a limit before it is used.
"""

import struct
import zlib

from tdg_engine.runtime.errors import InputError

MAGIC = b"RGMH"
# A 25-point match unpacks to about 7 MB.
MAX_UNPACKED_BYTES = 64 << 20
_MAX_MEMBERS = 64  # real files have two to four

# The CRC, the number of members, the stored sizes of directory and members, and a flag for zlib.
_TRAILER = struct.Struct("<Ii4xii?15x")
# The name, the unpacked and stored sizes, the start, the CRC, and a flag for no zlib.
_DIRECTORY_ENTRY = struct.Struct("<256p256xiiiI?3x")


def read_member(data: bytes, name: bytes) -> bytes:
    """Return one member of an archive, unpacked, or raise `InputError` if the file is damaged."""
    end = len(data) - _TRAILER.size
    if end < len(MAGIC):
        raise damaged("it is cut short")
    checksum, count, directory_size, members_size, is_packed = _TRAILER.unpack_from(data, end)
    start = end - directory_size - members_size
    if min(directory_size, members_size, start) < 0 or not 0 < count <= _MAX_MEMBERS:
        raise damaged("it is cut short, or has something added at its end")
    if zlib.crc32(data[start:end]) != checksum:
        raise damaged("its checksum is wrong")
    members, directory = data[start : start + members_size], data[start + members_size : end]
    directory = _unpacked(directory, count * _DIRECTORY_ENTRY.size, is_packed)
    for entry in _DIRECTORY_ENTRY.iter_unpack(directory):
        member_name, size, stored_size, offset, checksum, is_plain = entry
        if member_name != name:
            continue
        if size > MAX_UNPACKED_BYTES:
            raise InputError(f"it unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB, the limit")
        if min(size, stored_size, offset) < 0 or offset + stored_size > len(members):
            raise damaged("its directory points outside it")
        member = _unpacked(members[offset : offset + stored_size], size, not is_plain)
        if zlib.crc32(member) != checksum:
            raise damaged("the checksum of its records is wrong")
        return member
    raise damaged("it has no records")


def damaged(cause: str) -> InputError:
    """Return the error for an eXtreme Gammon file that cannot be right."""
    return InputError(f"a damaged eXtreme Gammon file: {cause}")


def _unpacked(stored: bytes, size: int, is_packed: bool) -> bytes:
    """Return exactly `size` bytes. No more are ever unpacked, whatever the stream holds."""
    try:
        unpacked = zlib.decompressobj().decompress(stored, size + 1) if is_packed else stored
    except zlib.error:
        raise damaged("it cannot be unpacked") from None
    if len(unpacked) != size:
        raise damaged("a part of it does not have its stated size")
    return unpacked
