"""GNU Position and Match IDs, and XGIDs. In every position here, `mine` is on roll."""

import binascii
import re
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import NamedTuple

from tdg_engine.rules import BAR, MatchView, Owner, Position, Roll
from tdg_engine.rules.cube import MAX_CUBE
from tdg_engine.runtime.errors import InputError, quoted

POSITION_ID_LENGTH, MATCH_ID_LENGTH = 14, 12

# The fields of a Match ID, lowest bits first, with their widths.
_MATCH_FIELDS = {
    "cube": 4,
    "owner": 2,
    "on_roll": 1,
    "crawford": 1,
    "state": 3,
    "to_decide": 1,
    "doubled": 1,
    "resigned": 2,
    "high": 3,
    "low": 3,
    "length": 15,
    "score0": 15,
    "score1": 15,
    "no_jacoby": 1,
}
_CENTRED = 3
_PLAYING, _LAST_STATE = 1, 4  # the states after "playing" are three ways for a game to be over
_XGID = re.compile(
    r"(?P<board>[-A-Pa-p]{26}):(?P<cube>\d{1,2}):(?P<owner>-1|0|1):(?P<turn>-1|1)"
    r":(?P<dice>00|[1-6]{2}|[DBR]):(?P<bottom>\d{1,5}):(?P<top>\d{1,5})"
    r":(?P<rule>[0-3]):(?P<length>\d{1,5})(?::(?P<limit>\d{1,2}))?",
    re.ASCII,
)
_XG_OWNERS = {Owner.CENTRE: 0, Owner.ME: 1, Owner.OPPONENT: -1}
_XG_REDOUBLES = {"B": 1, "R": 2}
_XG_NO_LIMIT = 10  # the cube limit, as a power of two, that programs write when there is none
_BASE64 = re.compile("[A-Za-z0-9+/]*")
# A Position ID has a 1 for each checker on a point and then a 0, from its lowest bit upwards.
_POINT_BITS = tuple("0" + "1" * count for count in range(16))


class PendingResignation(NamedTuple):
    """A player has offered a single game (1), a gammon (2) or a backgammon (3)."""

    level: int
    by_player_on_roll: bool


@dataclass(frozen=True, slots=True)
class Situation:
    """A situation is all that an identifier tells: a view, any dice, and any unanswered offer."""

    view: MatchView  # of the player on roll
    roll: Roll | None = None
    doubled: bool = False  # that player has doubled, and the cube is still as it was before
    redoubles: int = 0  # 1 if that double has been beavered, and 2 after a raccoon
    resignation: PendingResignation | None = None
    notes: tuple[str, ...] = field(default=(), compare=False)  # what a user should be told


def position_id(position: Position) -> str:
    """Return GNU Backgammon's Position ID."""
    return _sides_id(position.mine, position.theirs)


def position_id_after(result: Position) -> str:
    """Return the Position ID after a play, given its result: the other player is now on roll."""
    return _sides_id(result.theirs, result.mine)


def parse_position_id(text: str) -> Position:
    """Read GNU Backgammon's Position ID."""
    runs = f"{_decoded(text, POSITION_ID_LENGTH, 'a Position ID'):080b}"[::-1].split("0")
    if len(runs) <= 2 * BAR or any(runs[2 * BAR :]):
        raise InputError(f"impossible position: {quoted(text)} holds too many checkers")
    counts = list(map(len, runs))
    return Position.from_counts(counts[BAR : 2 * BAR], counts[:BAR])


def gnu_id(view: MatchView, roll: Roll | None = None, doubled: bool = False) -> str:
    """Return `PositionID:MatchID`, with the viewer as GNU Backgammon's player 1."""
    on_roll = 1 if view.on_roll else 0
    fields = {
        "cube": view.cube.bit_length() - 1,
        "owner": {Owner.CENTRE: _CENTRED, Owner.ME: 1, Owner.OPPONENT: 0}[view.owner],
        "on_roll": on_roll,
        "crawford": view.crawford,
        "state": _PLAYING,
        "to_decide": 1 - on_roll if doubled else on_roll,
        "doubled": doubled,
        "high": roll.high if roll else 0,
        "low": roll.low if roll else 0,
        "length": view.length,
        "score0": view.score[1],
        "score1": view.score[0],
        "no_jacoby": not view.jacoby,
    }
    bits = place = 0
    for name, width in _MATCH_FIELDS.items():
        bits |= min(fields.get(name, 0), (1 << width) - 1) << place
        place += width
    position = view.position if on_roll else view.position.flipped()
    return f"{position_id(position)}:{_encoded(bits, 9)}"


def parse_gnu_id(board: str, state: str = "") -> Situation:
    """Read a Position ID and a Match ID. With no Match ID it is money, with a centred cube."""
    position = parse_position_id(board)
    if not state:
        return Situation(MatchView(position))
    bits, value = _decoded(state, MATCH_ID_LENGTH, "a Match ID"), {}
    for name, width in _MATCH_FIELDS.items():
        value[name], bits = bits & ((1 << width) - 1), bits >> width
    me, dice = value["on_roll"], (value["high"], value["low"])
    has_bad_dice = max(dice) > 6 or min(dice) == 0 < max(dice)
    if value["owner"] == 2 or value["state"] > _LAST_STATE or has_bad_dice:
        raise InputError(f"{quoted(state)} is not a possible Match ID")
    view = MatchView(
        position,
        cube=1 << value["cube"],
        owner={_CENTRED: Owner.CENTRE, me: Owner.ME}.get(value["owner"], Owner.OPPONENT),
        length=value["length"],
        score=(value[f"score{me}"], value[f"score{1 - me}"]),
        crawford=bool(value["crawford"] and value["length"]),
        jacoby=not (value["no_jacoby"] or value["length"]),
    )
    view.validate_stakes()
    roll = Roll(*dice) if dice[0] else None
    if value["state"] > _PLAYING:
        note = "the Match ID says that this game is over; it is judged as if it went on"
        return Situation(view, roll, bool(value["doubled"]), notes=(note,))
    resignation = None
    if value["resigned"]:
        resignation = PendingResignation(value["resigned"], value["to_decide"] != me)
    return Situation(view, roll, bool(value["doubled"]), resignation=resignation)


def xgid(view: MatchView, roll: Roll | None = None, doubled: bool = False) -> str:
    """Return eXtreme Gammon's identifier, with the viewer as the bottom player."""
    if view.length:
        rule = 1 if view.crawford else 0
    else:
        rule = (1 if view.jacoby else 0) + (2 if view.beavers else 0)
    limit = view.max_cube.bit_length() - 1
    fields = (
        xg_board(view.position),
        view.cube.bit_length() - 1,
        _XG_OWNERS[view.owner],
        1 if view.on_roll else -1,
        "D" if doubled else roll or "00",
        *view.score,
        rule,
        view.length,
        min(limit, _XG_NO_LIMIT) if view.cube < 1 << _XG_NO_LIMIT else limit,
    )
    return "XGID=" + ":".join(map(str, fields))


def parse_xgid(text: str) -> Situation:
    """Read an XGID, with or without its `XGID=`."""
    found = _XGID.fullmatch(text[5:].strip() if text[:5].upper() == "XGID=" else text)
    if not found:
        raise InputError(f"cannot read {quoted(text, 80)} as an XGID")
    cube, rule, length = 1 << int(found["cube"]), int(found["rule"]), int(found["length"])
    view = MatchView(
        parse_xg_board(found["board"]),
        on_roll=found["turn"] == "1",
        cube=cube,
        owner={0: Owner.CENTRE, 1: Owner.ME, -1: Owner.OPPONENT}[int(found["owner"])],
        length=length,
        score=(int(found["bottom"]), int(found["top"])),
        crawford=bool(length and rule & 1),
        jacoby=bool(not length and rule & 1),
        beavers=bool(not length and rule & 2),
        max_cube=xg_max_cube(int(found["limit"]), cube) if found["limit"] else MAX_CUBE,
    )
    view.validate_stakes()
    dice, notes = found["dice"], []
    if view.has_cube and cube >= view.max_cube:
        notes.append(f"the XGID limits the cube to {view.max_cube}, so nobody can double")
    if dice in _XG_REDOUBLES:
        view = replace(view, beavers=not length)
        answer = "a beaver" if dice == "B" else "a beaver and a raccoon"
        notes.append(f"the double was answered by {answer}; the figures are for the double itself")
    return Situation(
        view if view.on_roll else view.flipped(),
        Roll.parse(dice) if dice.isdigit() and dice != "00" else None,
        doubled=dice.isalpha(),
        redoubles=_XG_REDOUBLES.get(dice, 0),
        notes=tuple(notes),
    )


def xg_max_cube(limit: int, cube: int) -> int:
    """Return the `max_cube` for eXtreme Gammon's cube limit, which is given as a power of two."""
    if limit >= _XG_NO_LIMIT and cube < 1 << _XG_NO_LIMIT:
        return MAX_CUBE
    return min(1 << limit, MAX_CUBE)


def xg_board(position: Position) -> str:
    """Return the 26 letters of an XGID's board: capitals count `mine`, small letters `theirs`."""
    letters = ["-"] * (BAR + 1)
    for point in range(1, BAR + 1):
        if count := position.mine[point]:
            letters[point] = chr(ord("A") + count - 1)
        if count := position.theirs[point]:
            letters[BAR - point] = chr(ord("a") + count - 1)
    return "".join(letters)


def parse_xg_board(letters: str) -> Position:
    """Read what `xg_board` writes."""
    if letters[0].isupper() or letters[BAR].islower():
        raise InputError("impossible position: a checker is on the other side's bar")
    mine = [ord(cell) - ord("A") + 1 if cell.isupper() else 0 for cell in letters[1:]]
    theirs = [ord(cell) - ord("a") + 1 if cell.islower() else 0 for cell in letters[BAR - 1 :: -1]]
    return Position.from_counts(mine, theirs)


def _sides_id(on_roll: tuple[int, ...], other: tuple[int, ...]) -> str:
    return _encoded(int(_side_bits(on_roll) + _side_bits(other), 2), 10)


def _side_bits(side: tuple[int, ...]) -> str:
    """Return one side's part of a Position ID as binary digits, the highest first."""
    return "".join(itemgetter(*side[:0:-1])(_POINT_BITS))


def _encoded(bits: int, size: int) -> str:
    return binascii.b2a_base64(bits.to_bytes(size, "little")).decode().rstrip("=\n")


def _decoded(text: str, length: int, what: str) -> int:
    text = text.strip()
    if len(text) != length or not _BASE64.fullmatch(text):
        raise InputError(f"{quoted(text)} is not {what}, which has {length} Base64 characters")
    return int.from_bytes(binascii.a2b_base64(text + "=" * (-length % 4)), "little")
