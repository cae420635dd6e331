"""Boardstyles 1 and 2: the board drawn for a person at a telnet prompt."""

from tdg_engine.rules import BAR, OFF, Owner
from tdg_protocol.fibs.board import Board, Colour

_ROWS = 5


def draw_board(board: Board, style: int, name: str) -> list[str]:
    """Return the drawing's lines, with `name` at the bottom. Style 1 sets the numbers apart."""
    view, is_o = board.view, board.colour is Colour.O
    top, bottom = range(13, 25), range(12, 0, -1)
    if not is_o:
        top, bottom = range(1, 13), range(24, 12, -1)
    match = f"{view.length}-point match" if view.length else "unlimited match"
    middle = f"|{'':18}|BAR|{'':19}|"
    lines = [
        f"{_edge(top, style)} {board.colour.other.name}: {board.opponent} - score: {view.score[1]}",
        *(_row(board, top, row) for row in range(_ROWS)),
        f"  v{middle}    {match}" if is_o else f"   {middle}v   {match}",
        *(_row(board, bottom, row) for row in reversed(range(_ROWS))),
        f"{_edge(bottom, style)} {board.colour.name}: {name} - score: {view.score[0]}",
    ]
    if style == 1:
        lines = [_numbers(top), *lines, _numbers(bottom)]
    return [*lines, "", _status(board, name)]


def _halves(cells: list[str], between: str) -> str:
    return "".join(cells[:6]) + between + "".join(cells[6:])


def _edge(points: range, style: int) -> str:
    cells = [f"{point if style == 2 else '':->2}-" for point in points]
    return f"   +{_halves(cells, '-' * 6)}+"


def _numbers(points: range) -> str:
    return f"    {_halves([f'{point:>2} ' for point in points], ' ' * 6)}".rstrip()


def _row(board: Board, points: range, row: int) -> str:
    o, x = _sides(board)
    cells = []
    for point in points:
        count, letter = (o[point], "O") if o[point] else (x[BAR - point], "X")
        shown = letter if count > row else ""
        if row == _ROWS - 1 and count > _ROWS:
            shown = str(count)
        cells.append(f"{shown:>2} ")
    return f"   |{_halves(cells, '|   | ')}|"


def _sides(board: Board) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Return the checkers of O and of X."""
    mine, theirs = board.view.position.mine, board.view.position.theirs
    return (mine, theirs) if board.colour is Colour.O else (theirs, mine)


def _status(board: Board, name: str) -> str:
    view, (o, x) = board.view, _sides(board)
    line = f"   BAR: O-{o[BAR]} X-{x[BAR]}   OFF: O-{o[OFF]} X-{x[OFF]}   Cube: {view.cube}"
    if view.owner is not Owner.CENTRE:
        line += f" (owned by {name if view.owner is Owner.ME else board.opponent})"
    if board.roll:
        roller = board.player if view.on_roll else board.opponent
        return f"{line}  {roller} rolled {board.roll.first} {board.roll.second}."
    return f"{line}  turn: {name if view.on_roll else board.opponent}" if board.in_game else line
