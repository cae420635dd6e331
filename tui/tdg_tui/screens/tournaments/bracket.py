"""Drawing a knockout as a bracket.

The server pairs each round afresh by seed, so the tree is known only up to the latest round.
It is laid out backwards from there, with each match beside the two that its players came from.
"""

from collections import defaultdict
from itertools import count

from textual.content import Content
from textual.geometry import Offset

from tdg_engine.runtime.console import printable
from tdg_protocol.fibs.tourneys import Tourney, TourneyMatch
from tdg_tui.model.tournaments import round_name

_MATCH_ROWS = 3  # two players and a gap
_LINK_WIDTH = 5
_LEAST_NAME_WIDTH = 9
_SCORE_WIDTH = 3

_Place = tuple[int, int]  # the index of a round, and of a match in it


def bracket(tourney: Tourney, me: str) -> Content:
    """Return the rounds so far as columns, with a line from each winner to their next match."""
    tops = _top_rows(tourney)
    width = _column_width(tourney)
    cells: dict[tuple[int, int], Content] = {}  # by row and round
    links: dict[tuple[int, int], str] = defaultdict(str)  # those that lead into a round
    for (column, index), top in tops.items():
        match = tourney.rounds[column][index]
        for seat, player in enumerate((match.first, match.second)):
            cells[top + seat, column] = _player_cell(match, seat, me, width)
            if source := _source(tourney, column, player):
                earlier = tourney.rounds[column - 1][source[1]]
                start = tops[source] + (0 if earlier.first == player else 1)
                links |= {(row, column): link for row, link in _link(start, top + seat).items()}

    columns = range(len(tourney.rounds))
    headings = (round_name(tourney, column + 1).ljust(width) for column in columns)
    lines = [Content.styled((" " * _LINK_WIDTH).join(headings), "$primary")]
    for row in range(max(tops.values(), default=0) + 2):
        line = Content()
        for column in columns:
            if column:
                line += Content.styled(links[row, column].ljust(_LINK_WIDTH), "$primary")
            line += cells.get((row, column), Content(" " * width))
        lines.append(line)
    return Content("\n").join(lines)


def place_of(tourney: Tourney, player: str) -> Offset:
    """Return where the bracket shows a player's latest match, or its corner if it shows none."""
    for (column, index), top in sorted(_top_rows(tourney).items(), reverse=True):
        match = tourney.rounds[column][index]
        if player in (match.first, match.second):
            return Offset(column * (_column_width(tourney) + _LINK_WIDTH), top + 1)
    return Offset()


def _column_width(tourney: Tourney) -> int:
    return max(_LEAST_NAME_WIDTH, *map(len, tourney.entrants)) + _SCORE_WIDTH


def _top_rows(tourney: Tourney) -> dict[_Place, int]:
    """Return the row of each match's first player."""
    tops: dict[_Place, int] = {}
    free_rows = count(0, _MATCH_ROWS)

    def place(column: int, index: int) -> int:
        if (column, index) not in tops:
            match = tourney.rounds[column][index]
            sources = [_source(tourney, column, player) for player in (match.first, match.second)]
            rows = [place(*source) for source in sources if source]
            tops[column, index] = (rows[0] + rows[-1] + 1) // 2 if rows else next(free_rows)
        return tops[column, index]

    # Going on through the earlier rounds finds the matches whose winner did not play again.
    for column in reversed(range(len(tourney.rounds))):
        for index in range(len(tourney.rounds[column])):
            place(column, index)
    return tops


def _source(tourney: Tourney, column: int, player: str) -> _Place | None:
    """Return the match that a player won in the round before."""
    for index, match in enumerate(tourney.rounds[column - 1] if column and player else ()):
        if match.winner == player:
            return column - 1, index
    return None


def _link(start: int, end: int) -> dict[int, str]:
    """Return, for each row, its piece of a line from one row to another in the next column."""
    if start == end:
        return {start: " ─── "}
    pieces = dict.fromkeys(range(min(start, end), max(start, end)), "  │")
    if start < end:
        return pieces | {start: " ─╮", end: "  ╰─"}
    return pieces | {start: " ─╯", end: "  ╭─"}


def _player_cell(match: TourneyMatch, seat: int, me: str, width: int) -> Content:
    player = (match.first, match.second)[seat]
    if not player:
        return Content.styled("(bye)".ljust(width), "$primary on $surface")
    score = ""
    if match.is_over and match.second:
        score = str(match.score[seat])
        if match.forfeited:
            score = "" if player == match.winner else "ff"
    style = "$primary" if match.is_over and player != match.winner else "bold"
    if player == me:
        style += " $accent"
    text = printable(player).ljust(width - _SCORE_WIDTH) + score.rjust(_SCORE_WIDTH)
    return Content.styled(text, f"{style} on $surface")
