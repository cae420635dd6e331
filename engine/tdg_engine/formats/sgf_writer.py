"""Writing SGF as GNU Backgammon does. Seat 0 is White."""

import datetime
import re
from collections.abc import Iterator

from tdg_engine.formats.awards import REMAINDER, shares
from tdg_engine.formats.mat_writer import one_line
from tdg_engine.rules import BAR, OFF, Match, Position, Record, actions
from tdg_engine.rules.events import Ending
from tdg_engine.rules.record import Game

_COLOURS = "WB"


def write_sgf(record: Record, date: datetime.date | None = None) -> str:
    """Return the text of an SGF file."""
    dated = f"DT[{date.isoformat()}]" if date else ""
    trees: list[str] = []

    def add(start: Match, score: tuple[int, int], crawford: bool, rest: str) -> None:
        trees.append(f"(;{_root(record, start, len(trees), score, crawford)}{dated}{rest})\n")

    for game in record.games_to_write():
        start, body = game.start, "".join(f"\n;{node}" for node in _nodes(game))
        if game.winner is None:
            add(start, start.score, start.crawford, body)
        for score, points in shares(game):
            assert game.winner is not None
            played_out = game.ending in (Ending.BORNE_OFF, Ending.DROPPED)
            result = f"RE[{_COLOURS[game.winner]}+{points}{'' if played_out else 'R'}]"
            add(start, score, start.crawford and score == start.score, result + body)
            body = f"GC[{REMAINDER}]"
    return "".join(trees)


def _root(record: Record, start: Match, number: int, score: tuple[int, int], crawford: bool) -> str:
    rules = start.rules
    flags = {
        "NoCube": rules.cubeless,
        "Crawford": rules.crawford and rules.length,
        "CrawfordGame": crawford,
        "Jacoby": rules.jacoby and not rules.length,
    }
    named = ":".join(flag for flag, is_on in flags.items() if is_on)
    rules_text = f"RU[{named}]" if named else ""
    white, black = (re.sub(r"([\]\\:])", r"\\\1", one_line(name)) for name in record.players)
    return (
        f"FF[4]GM[6]CA[UTF-8]AP[tdgammon:1]MI[length:{rules.length}][game:{number}]"
        f"[ws:{score[0]}][bs:{score[1]}]PW[{white}]PB[{black}]{rules_text}"
    )


def _nodes(game: Game) -> Iterator[str]:
    for before, action, after, _ in game.moments:
        match action:
            case actions.OpeningRoll() if after.roll and after.cube > 1:
                yield f"CV[{after.cube}]"
            case actions.SetPosition(seat):
                yield _checkers(after.position_for(0))
                if (after.cube, after.cube_owner) != (before.cube, before.cube_owner):
                    yield f"CV[{after.cube}]"
                    yield f"CP[{'c' if after.cube_owner is None else 'wb'[after.cube_owner]}]"
            case actions.Move(seat, steps):
                points = "".join(_letter(point, seat) for step in steps for point in step[:2])
                yield f"{_COLOURS[seat]}[{before.roll}{points}]"
            case actions.Place(seat, result):
                yield f"{_COLOURS[seat]}[{before.roll}]"
                yield _checkers(result.flipped() if seat else result)
            case actions.Double(seat) | actions.Redouble(seat):
                yield f"{_COLOURS[seat]}[double]"
            case actions.Accept(seat) if not before.resignation:
                yield f"{_COLOURS[seat]}[take]"
            case actions.Reject(seat) if not before.resignation:
                yield f"{_COLOURS[seat]}[drop]"
    if unplayed := game.unplayed_roll:
        yield f"PL[{_COLOURS[unplayed[0]]}]DI[{unplayed[1]}]"


def _letter(point: int, seat: int) -> str:
    return {BAR: "y", OFF: "z"}.get(point) or chr(96 + (BAR - point if seat else point))


def _checkers(position: Position) -> str:
    text = "AE[a:y]"
    for seat, side in enumerate((position.mine, position.theirs)):
        checkers = "".join(f"[{_letter(at, seat)}]" * side[at] for at in range(1, BAR + 1))
        if checkers:
            text += f"A{_COLOURS[seat]}{checkers}"
    return text
