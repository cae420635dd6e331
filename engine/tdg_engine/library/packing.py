"""Records and analyses as compressed JSON. The names of their fields are part of the format."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import get_args

import msgspec

from tdg_engine.analysis.decisions import Decision
from tdg_engine.rules import Match, Record
from tdg_engine.rules.actions import Action
from tdg_engine.runtime.errors import InputError

_DECIMALS = 5  # More would say nothing, and would double the size of the library.
_ACTIONS = {kind.__name__: kind for kind in get_args(Action)}


class _PackedRecord(msgspec.Struct):
    players: tuple[str, str]
    start: Match
    actions: list[tuple[str, msgspec.Raw]]  # the name of each action's class, and its fields


def pack_record(record: Record) -> bytes:
    actions = [(type(action).__name__, action) for action in record.actions]
    return _pack({"players": record.players, "start": record.start, "actions": actions})


def unpack_record(packed: bytes) -> Record:
    with _reporting_damage():
        stored = msgspec.json.decode(zlib.decompress(packed), type=_PackedRecord)
        actions = (msgspec.json.decode(raw, type=_ACTIONS[name]) for name, raw in stored.actions)
        return Record(stored.players, stored.start, tuple(actions))


def pack_decisions(decisions: Sequence[Decision]) -> bytes:
    return _pack(decisions)


def unpack_decisions(packed: bytes) -> list[Decision]:
    with _reporting_damage():
        return msgspec.json.decode(zlib.decompress(packed), type=list[Decision])


def _pack(value: object) -> bytes:
    # The hook turns numpy's numbers into Python's.
    plain = msgspec.to_builtins(value, enc_hook=lambda number: number.item())
    return zlib.compress(msgspec.json.encode(_rounded(plain)))


def _rounded(value: object) -> object:
    if isinstance(value, float):
        return round(value, _DECIMALS)
    if isinstance(value, dict):
        return {key: _rounded(part) for key, part in value.items()}
    if isinstance(value, list | tuple) and value and not isinstance(value[0], int):
        return [_rounded(part) for part in value]
    return value


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except (zlib.error, msgspec.DecodeError, KeyError) as error:
        raise InputError(f"the library's copy of this match is damaged: {error}") from None
