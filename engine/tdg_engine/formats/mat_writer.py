"""Writing the Jellyfish text format, as GNU Backgammon and eXtreme Gammon read it."""

import datetime
import re
from collections.abc import Iterator

from tdg_engine.formats.awards import REMAINDER, shares
from tdg_engine.formats.identifiers import xg_board
from tdg_engine.rules import BAR, Match, Phase, Position, Record, actions, events
from tdg_engine.rules.record import Game

_LEFT_WIDTH = 33
_MAX_NAME = 30  # other programs cut longer ones

_Cell = tuple[int | None, str]  # a seat and its entry; without a seat, a line of its own


def write_mat(record: Record, date: datetime.date | None = None) -> str:
    """Return the text of a .mat file."""
    rules = record.start.rules
    tags: dict[str, str] = {
        f"Player {seat + 1}": one_line(name) for seat, name in enumerate(record.players)
    }
    if date:
        tags["EventDate"] = date.isoformat().replace("-", ".")
    switches = {"Crawford": rules.crawford}
    if not rules.length:
        switches = {"Jacoby": rules.jacoby, "Beaver": rules.redoubles > 0}
    if rules.cubeless:
        switches["Cube"] = False
    tags |= {tag: "On" if is_on else "Off" for tag, is_on in switches.items()}
    lines = [f'; [{tag} "{value}"]' for tag, value in tags.items()]
    lines += ["", f" {rules.length} point match"]
    left, right = map(column_name, record.players)
    games = [part for game in record.games_to_write() for part in _parts(game)]
    for number, (score, body) in enumerate(games, 1):
        names = f"{f'{left} : {score[0]}':<{_LEFT_WIDTH + 2}}  {right} : {score[1]}"
        lines += ["", f" Game {number}", f" {names}", *body]
    return "\n".join(lines) + "\n"


def one_line(name: str) -> str:
    """Return a name with single spaces in place of any blanks and control characters."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())


def column_name(name: str) -> str:
    """Return a name without anything that would end it early, or make a comment of its line."""
    plain = one_line(re.sub(r"[:;,#()]", " ", name))
    return plain.encode()[:_MAX_NAME].decode(errors="ignore").strip() or "Unknown"


def _parts(game: Game) -> Iterator[tuple[tuple[int, int], list[str]]]:
    """Yield the opening score and the lines of each game that `game` is written as."""
    body = list(_laid_out(_cells(game)))
    if game.winner is None:
        yield game.start.score, body
    for score, points in shares(game):
        assert game.winner is not None
        wins = "Wins 1 point" if points == 1 else f"Wins {points} points"
        if 0 < game.start.rules.length <= score[game.winner] + points:
            wins += " and the match"
        indent = 7 + _LEFT_WIDTH if game.winner else 6
        yield score, [*body, " " * indent + wins]
        body = [f"; {REMAINDER}"]


def _cells(game: Game) -> Iterator[_Cell]:
    for before, action, after, happened in game.moments:
        match action:
            case actions.OpeningRoll() if after.roll and after.cube > 1:
                yield None, _set_position(after)
            case actions.SetPosition() if not _only_passes_the_turn(before, after):
                yield None, _set_position(after)
            case actions.Move(seat):
                assert isinstance(happened[0], events.Moved)
                steps = happened[0].play.steps
                hops = "".join(
                    f" {source}/{target}{'*' if hit else ''}" for source, target, hit in steps
                )
                yield seat, f"{before.roll}:{hops}"
            case actions.Place(seat, result):
                yield seat, f"{before.roll}: Illegal play ({_snowie(before, result)})"
            case actions.Double(seat):
                yield seat, f" Doubles => {2 * before.cube}"
            case actions.Redouble(seat):
                yield seat, f" {'Raccoons' if before.redoubled else 'Beavers'} => {2 * after.cube}"
            case actions.Accept(seat) if not (before.resignation or before.redoubled):
                yield seat, " Takes"
            case actions.Reject(seat) if not before.resignation:
                yield seat, " Drops"
    if unplayed := game.unplayed_roll:
        yield unplayed[0], f"{unplayed[1]}: ???"


def _only_passes_the_turn(before: Match, after: Match) -> bool:
    position = (
        Position.start() if before.phase is Phase.OPENING else before.position_for(after.turn)
    )
    return (position, before.cube, before.cube_owner) == (
        after.position,
        after.cube,
        after.cube_owner,
    )


def _set_position(match: Match) -> str:
    cells = xg_board(match.position_for(0))
    cube = 0 if match.cube == 1 else -match.cube if match.cube_owner else match.cube
    return f"; Set Pos={cells}/{cube}"


def _snowie(before: Match, result: Position) -> str:
    """Return the position as Snowie writes it, seen by the next player."""
    seat, mine, theirs = 1 - before.turn, result.theirs, result.mine
    owner = 0 if before.cube_owner is None else 1 if before.cube_owner == seat else -1
    points = [mine[point] - theirs[BAR - point] for point in range(1, BAR)]
    state = (before.rules.length, int(before.rules.jacoby), 1, 0, before.turn, "A", "B")
    stakes = (int(before.crawford), before.score[seat], before.score[1 - seat], before.cube, owner)
    return "".join(
        f"{field};" for field in (*state, *stakes, -theirs[BAR], *points, mine[BAR], 0, 0)
    )


def _laid_out(cells: Iterator[_Cell]) -> Iterator[str]:
    """Yield numbered lines, with seat 0's entries on the left and seat 1's on the right."""
    number, left = 0, None

    def row(right: str = "") -> str:
        nonlocal number, left
        text, number, left = left or "", number + 1, None
        return f"{number:>3}) {text:<{_LEFT_WIDTH}} {right}".rstrip()

    for seat, text in cells:
        if seat == 1:
            yield row(text)
            continue
        if left is not None:
            yield row()
        if seat is None:
            yield text
        else:
            left = text
    if left is not None:
        yield row()
