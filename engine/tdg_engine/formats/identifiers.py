"""GNU Position and Match IDs, and XGIDs. In every position here, `mine` is on roll."""

import base64
import re
from dataclasses import dataclass

from tdg_engine.rules import BAR, MatchView, Owner, Position, Roll
from tdg_engine.rules.cube import MAX_CUBE
from tdg_engine.runtime.errors import InputError, quoted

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
_XGID = re.compile(
    r"([-A-Pa-p]{26}):(\d{1,2}):(-1|0|1):(-1|1):(00|[1-6]{2}|[DBR]):(\d{1,5}):(\d{1,5})"
    r":([0-3]):(\d{1,5})(?::\d{1,2})?",
    re.ASCII,
)


@dataclass(frozen=True, slots=True)
class Situation:
    view: MatchView  # of the player on roll
    roll: Roll | None = None
    doubled: bool = False  # that player has doubled, and waits for the answer


def parse_id(text: str) -> Situation:
    """A Position ID, alone (money, cube centred, no Jacoby) or with `:MatchID`, or an XGID."""
    text = text.strip()
    if text[:5].upper() == "XGID=" or text.count(":") > 2:
        return _parse_xgid(text)
    board, _, state = text.partition(":")
    position = parse_position_id(board)
    return _parse_match_id(state, position) if state else Situation(MatchView(position))


def position_id(position: Position) -> str:
    bits = place = 0
    for count in (*position.theirs[1:], *position.mine[1:]):
        bits |= (1 << count) - 1 << place
        place += count + 1
    return _encoded(bits, 10)


def parse_position_id(text: str) -> Position:
    runs = f"{_decoded(text, 14, 'a Position ID'):080b}"[::-1].split("0")
    if len(runs) <= 2 * BAR or any(runs[2 * BAR :]):
        raise InputError(f"impossible position: {quoted(text)} holds too many checkers")
    counts = list(map(len, runs))
    return Position.from_counts(counts[BAR : 2 * BAR], counts[:BAR])


def gnu_id(view: MatchView, roll: Roll | None = None, doubled: bool = False) -> str:
    """`PositionID:MatchID`, with the viewer as GNU Backgammon's player 1."""
    on_roll = int(view.on_roll)
    fields = {
        "cube": view.cube.bit_length() - 1,
        "owner": {Owner.CENTRE: _CENTRED, Owner.ME: 1, Owner.OPPONENT: 0}[view.owner],
        "on_roll": on_roll,
        "crawford": view.crawford,
        "state": 1,
        "to_decide": on_roll ^ doubled,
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


def xgid(view: MatchView, roll: Roll | None = None, doubled: bool = False) -> str:
    """With the viewer as the bottom player."""

    def letter(mine: int, theirs: int) -> str:
        return chr(64 + mine) if mine else chr(96 + theirs) if theirs else "-"

    mine, theirs = view.position.mine, view.position.theirs
    board = "".join(map(letter, (0, *mine[1:]), (*theirs[:0:-1], 0)))
    fields = (
        view.cube.bit_length() - 1,
        {Owner.CENTRE: 0, Owner.ME: 1, Owner.OPPONENT: -1}[view.owner],
        1 if view.on_roll else -1,
        "D" if doubled else roll or "00",
        *view.score,
        int(view.crawford) if view.length else view.jacoby + 2 * view.beavers,
        view.length,
        10,
    )
    return f"XGID={board}:" + ":".join(map(str, fields))


def _parse_match_id(text: str, position: Position) -> Situation:
    bits, field = _decoded(text, 12, "a Match ID"), {}
    for name, width in _MATCH_FIELDS.items():
        field[name], bits = bits & (1 << width) - 1, bits >> width
    me, dice = field["on_roll"], (field["high"], field["low"])
    if field["owner"] == 2 or field["state"] > 4 or max(dice) > 6 or min(dice) == 0 < max(dice):
        raise InputError(f"{quoted(text)} is not a possible Match ID")
    view = MatchView(
        position,
        cube=1 << field["cube"],
        owner={_CENTRED: Owner.CENTRE, me: Owner.ME}.get(field["owner"], Owner.OPPONENT),
        length=field["length"],
        score=(field[f"score{me}"], field[f"score{1 - me}"]),
        crawford=bool(field["crawford"] and field["length"]),
        jacoby=not (field["no_jacoby"] or field["length"]),
    )
    return _checked(view, Roll(*dice) if dice[0] else None, bool(field["doubled"]))


def _parse_xgid(text: str) -> Situation:
    found = _XGID.fullmatch(text[5:].strip() if text[:5].upper() == "XGID=" else text)
    if not found:
        raise InputError(f"cannot read {quoted(text, 80)} as an XGID")
    board, dice = found[1], found[5]
    cube, owner, turn, bottom, top, rule, length = (int(found[at]) for at in (2, 3, 4, 6, 7, 8, 9))
    if board[0].isupper() or board[BAR].islower():
        raise InputError("impossible position: a checker is on the other side's bar")
    mine = [ord(cell) - 64 if cell.isupper() else 0 for cell in board[1:]]
    theirs = [ord(cell) - 96 if cell.islower() else 0 for cell in board[BAR - 1 :: -1]]
    view = MatchView(
        Position.from_counts(mine, theirs),
        on_roll=turn == 1,
        cube=1 << cube,
        owner={0: Owner.CENTRE, 1: Owner.ME, -1: Owner.OPPONENT}[owner],
        length=length,
        score=(bottom, top),
        crawford=bool(length and rule & 1),
        jacoby=bool(not length and rule & 1),
        beavers=bool(not length and rule & 2),
    )
    roll = Roll.parse(dice) if dice.isdigit() and dice != "00" else None
    return _checked(view if view.on_roll else view.flipped(), roll, dice.isalpha())


def _checked(view: MatchView, roll: Roll | None, doubled: bool) -> Situation:
    if view.cube > MAX_CUBE:
        raise InputError(f"the cube goes no higher than {MAX_CUBE}")
    if view.length and min(view.away) < 1:
        mine, theirs = view.score
        raise InputError(f"at {mine}-{theirs}, a match to {view.length} is already over")
    if view.crawford and 1 not in view.away:
        raise InputError("in the Crawford game one side must need exactly one point")
    return Situation(view, roll, doubled)


def _encoded(bits: int, size: int) -> str:
    return base64.b64encode(bits.to_bytes(size, "little")).decode().rstrip("=")


def _decoded(text: str, length: int, what: str) -> int:
    text = text.strip()
    if not re.fullmatch(rf"[A-Za-z0-9+/]{{{length}}}", text):
        raise InputError(f"{quoted(text)} is not {what}, which has {length} Base64 characters")
    return int.from_bytes(base64.b64decode(text + "=" * (-length % 4)), "little")
