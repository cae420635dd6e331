"""A position as lines of ASCII, seen and numbered from the side of `mine`, which is X."""

from tdg_engine.rules import BAR, OFF, MatchView, Owner, Position, Roll
from tdg_engine.rules.checkers import pip_count
from tdg_engine.rules.cube import MAX_CUBE

_HEIGHT = 5  # of half the board; a taller stack shows its count in the last row
_TOP_POINTS, _BOTTOM_POINTS = range(13, 25), range(12, 0, -1)
_EDGE = "+------------------+---+------------------+"
_MIDDLE = "|                  |   |                  |"
_CUBE_PLACES = {Owner.CENTRE: "in the centre", Owner.ME: "X's", Owner.OPPONENT: "O's"}


def draw_position(position: Position) -> str:
    """Return the board with each side's pip count."""
    return _with_captions(position, [])


def draw_view(view: MatchView, roll: Roll | None = None) -> str:
    """Return the board with the pip counts, the score, the cube and whose turn it is."""
    player = "X" if view.on_roll else "O"
    captions = [stakes_text(view), f"{player} to play {roll}" if roll else f"{player} on roll"]
    if view.has_cube:
        limit = f", limit {view.max_cube}" if view.max_cube < MAX_CUBE else ""
        captions.insert(1, f"Cube {view.cube}, {_CUBE_PLACES[view.owner]}{limit}")
    return _with_captions(view.position, captions, view.score if view.length else None)


def stakes_text(view: MatchView) -> str:
    """Return what is played for and the rules that matter, such as `Match to 5, Crawford`."""
    if view.length:
        parts = [f"Match to {view.length}"]
        rules = {"Crawford": view.crawford}
    else:
        parts = ["Money"]
        rules = {"Jacoby": view.jacoby, "beavers": view.beavers}
    rules["no cube"] = view.cubeless
    return ", ".join(parts + [rule for rule, applies in rules.items() if applies])


def _with_captions(
    position: Position, middle: list[str], score: tuple[int, int] | None = None
) -> str:
    top = [_row(position, _TOP_POINTS, row, "X", position.mine[BAR]) for row in range(_HEIGHT)]
    bottom = [
        _row(position, _BOTTOM_POINTS, row, "O", position.theirs[BAR])
        for row in reversed(range(_HEIGHT))
    ]
    my_score, their_score = score or (None, None)
    captions = [_summary("O", position.theirs, their_score), "", "", "", *middle]
    captions += [""] * (2 * _HEIGHT - len(captions))
    captions.append(_summary("X", position.mine, my_score))
    rows = zip([*top, _MIDDLE, *bottom], captions, strict=True)
    body = [f"{row}  {caption}".rstrip() for row, caption in rows]
    return "\n".join([_numbers(_TOP_POINTS), _EDGE, *body, _EDGE, _numbers(_BOTTOM_POINTS)])


def _summary(letter: str, side: tuple[int, ...], score: int | None) -> str:
    parts = [] if score is None else [f"score {score}"]
    parts.append(f"{pip_count(side)} pips")
    if side[OFF]:
        parts.append(f"{side[OFF]} off")
    return f"{letter}: {', '.join(parts)}"


def _numbers(points: range) -> str:
    cells = [f"{point:>2} " for point in points]
    return f" {''.join(cells[:6])}     {''.join(cells[6:])}".rstrip()


def _row(position: Position, points: range, row: int, bar_letter: str, on_bar: int) -> str:
    """Return one row of half the board. Row 0 is at the edge."""
    cells = []
    for point in points:
        if position.mine[point]:
            cells.append(_cell("X", position.mine[point], row))
        elif position.theirs[BAR - point]:
            cells.append(_cell("O", position.theirs[BAR - point], row))
        else:
            cells.append(" . " if row == 0 else "   ")
    return f"|{''.join(cells[:6])}|{_cell(bar_letter, on_bar, row)}|{''.join(cells[6:])}|"


def _cell(letter: str, count: int, row: int) -> str:
    if row == _HEIGHT - 1 and count > _HEIGHT:
        return f"{count:>2} "
    return f" {letter} " if row < count else "   "
