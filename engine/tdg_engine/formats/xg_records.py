"""The records inside eXtreme Gammon's files, as its maker's description of 2013 lays them out.

Only what was played is read, and not XG's analysis or the comments. XG's player 1 has seat 0.
"""

import datetime
import struct
from collections.abc import Iterator
from typing import NamedTuple

from tdg_engine.formats.xg_archive import damaged, read_member
from tdg_engine.rules import BAR, OFF, Position, Roll, Step
from tdg_engine.rules.cube import MAX_CUBE
from tdg_engine.runtime.errors import InputError

RECORD_BYTES = 2560
_KIND_OFFSET = 8
_MONEY_LENGTH, _MAX_LENGTH, _MAX_SCORE = 99999, 9999, 999_999
_FIRST_VERSION_WITH_UNICODE = 24
_MATCH_RESIGNED = 104  # among the ways for a game to end
_VARIATIONS = {1: "Nackgammon", 2: "hypergammon", 3: "longgammon"}
_DAY_ZERO, _LAST_DAY = datetime.date(1899, 12, 30), 100_000
_MAX_CUBE_POWER = MAX_CUBE.bit_length() - 1


class MatchHeader(NamedTuple):
    """The first record says who played, when, and by what rules."""

    players: tuple[str, str]
    length: int  # 0 is money
    crawford: bool
    jacoby: bool
    beavers: bool
    cube_limit: int  # as a power of two; 0 if the file has none
    date: datetime.date | None


class GameHeader(NamedTuple):
    """This record begins a game."""

    score: tuple[int, int]
    crawford: bool
    automatic_doubles: int


class TurnState(NamedTuple):
    """This is the board and the cube as a record finds them."""

    seat: int  # on roll
    position: Position  # seen by seat 0
    cube: int
    owner: int | None


class CubeRecord(NamedTuple):
    """This record begins every turn, whether or not the cube could be turned."""

    state: TurnState
    doubled: bool
    # To the double, to a beaver and to a raccoon: 0 passes, 1 takes, 2 redoubles and -1 is none.
    replies: tuple[int, ...]


class MoveRecord(NamedTuple):
    """This record is a roll and its play."""

    state: TurnState
    roll: Roll
    hops: list[Step]  # these may be incomplete after an illegal play
    result: Position | None  # seen by the mover; None if the roll was left unplayed


class GameFooter(NamedTuple):
    """This record ends a game."""

    winner: int
    points: int
    is_match_resigned: bool


XgRecord = MatchHeader | GameHeader | CubeRecord | MoveRecord | GameFooter


def read_records(data: bytes) -> Iterator[tuple[int, XgRecord]]:
    """Yield the records of a whole file that tell of the play, each with its number from 1."""
    member = read_member(data, b"temp.xg")
    if len(member) % RECORD_BYTES:
        raise damaged("its last record is cut short")
    readers = (_match_header, _game_header, _cube_record, _move_record, _game_footer)
    for number, start in enumerate(range(0, len(member), RECORD_BYTES), 1):
        record = member[start : start + RECORD_BYTES]
        if record[_KIND_OFFSET] < len(readers):
            try:
                yield number, readers[record[_KIND_OFFSET]](record)
            except InputError as error:
                raise InputError(f"record {number}: {error}") from None


def _match_header(record: bytes) -> MatchHeader:
    if record[556:560] != b"DMLI":
        raise InputError("it is not the header of an eXtreme Gammon match")
    if variation := _integer(record, 96):
        raise InputError(f"the variation {_VARIATIONS.get(variation, variation)} is not supported")
    is_money = _integer(record, 92) == _MONEY_LENGTH
    (days,) = struct.unpack_from("<d", record, 128)
    limit = _integer(record, 612)
    return MatchHeader(
        players=(_name(record, 880, 9), _name(record, 1138, 50)),
        length=0 if is_money else _bounded(record, 92, _MAX_LENGTH, "match length"),
        crawford=bool(record[100]),
        jacoby=bool(record[101]),
        beavers=bool(record[102]),
        cube_limit=limit if 0 < limit <= _MAX_CUBE_POWER else 0,
        date=_DAY_ZERO + datetime.timedelta(int(days)) if 1 <= days < _LAST_DAY else None,
    )


def _game_header(record: bytes) -> GameHeader:
    score = _bounded(record, 12, _MAX_SCORE, "score"), _bounded(record, 16, _MAX_SCORE, "score")
    doubles = _bounded(record, 64, _MAX_CUBE_POWER, "number of automatic doubles")
    return GameHeader(score, bool(record[20]), doubles)


def _cube_record(record: bytes) -> CubeRecord:
    state = _state(record, seat_at=12, board_at=36, cube_at=32)
    return CubeRecord(state, _integer(record, 16) == 1, struct.unpack_from("<3i", record, 20))


def _move_record(record: bytes) -> MoveRecord:
    state = _state(record, seat_at=64, board_at=9, cube_at=108)
    roll = Roll(_integer(record, 100), _integer(record, 104))
    if not (record[2308] and any(record[35 : 35 + BAR + 1])):
        return MoveRecord(state, roll, [], None)
    hops = []
    # Points are stored less one, and any negative target bears off.
    for source, target in struct.iter_unpack("<2i", record[68:100]):
        if not (0 <= source < BAR and target < source):
            break
        hops.append(Step(source + 1, max(target + 1, OFF)))
    return MoveRecord(state, roll, hops, _board(record, 35))


def _game_footer(record: bytes) -> GameFooter:
    points = _bounded(record, 28, _MAX_SCORE, "number of points")
    return GameFooter(_seat(record, 24), points, _integer(record, 32) == _MATCH_RESIGNED)


def _state(record: bytes, seat_at: int, board_at: int, cube_at: int) -> TurnState:
    power = _integer(record, cube_at)
    if abs(power) > _MAX_CUBE_POWER:
        raise InputError(f"the cube is higher than {MAX_CUBE}")
    owner = 0 if power > 0 else 1
    position = _board(record, board_at)
    return TurnState(_seat(record, seat_at), position, 1 << abs(power), owner if power else None)


def _board(record: bytes, offset: int) -> Position:
    """Read 26 signed counts: the other side's bar, the viewer's points, and the viewer's bar."""
    counts = struct.unpack_from("<26b", record, offset)
    return Position.from_counts(
        [max(count, 0) for count in counts[1:]], [max(-count, 0) for count in counts[BAR - 1 :: -1]]
    )


def _seat(record: bytes, offset: int) -> int:
    player = _integer(record, offset)
    if player not in (1, -1):
        raise InputError(f"there is no player {player}")
    return 0 if player == 1 else 1


def _name(record: bytes, unicode_at: int, ansi_at: int) -> str:
    name = record[unicode_at : unicode_at + 258].decode("utf-16-le", "replace").partition("\0")[0]
    if name and _integer(record, 552) >= _FIRST_VERSION_WITH_UNICODE:
        return name
    ansi: bytes = struct.unpack_from("41p", record, ansi_at)[0]
    return ansi.decode("cp1252", "replace")


def _bounded(record: bytes, offset: int, most: int, what: str) -> int:
    value = _integer(record, offset)
    if not 0 <= value <= most:
        raise InputError(f"{value} is not a possible {what}")
    return value


def _integer(record: bytes, offset: int) -> int:
    return int.from_bytes(record[offset : offset + 4], "little", signed=True)
