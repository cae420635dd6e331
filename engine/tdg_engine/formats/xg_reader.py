"""Reading eXtreme Gammon's matches (.xg) and positions (.xgp), which share one format."""

from tdg_engine.formats.identifiers import Situation, xg_max_cube
from tdg_engine.formats.transcript import Entry, GameText, Keyword, SetUp, Transcript, Turn, Wins
from tdg_engine.formats.xg_archive import damaged
from tdg_engine.formats.xg_records import (
    CubeRecord,
    GameFooter,
    GameHeader,
    MatchHeader,
    MoveRecord,
    TurnState,
    XgRecord,
    read_records,
)
from tdg_engine.rules import MatchView, Owner, Position
from tdg_engine.rules.cube import MAX_CUBE
from tdg_engine.runtime.errors import InputError

_REPLIES = {0: Keyword.DROP, 1: Keyword.TAKE, 2: Keyword.BEAVER}
_POSITION_LAYOUTS = ([GameHeader, CubeRecord], [GameHeader, CubeRecord, MoveRecord])

_Numbered = list[tuple[int, XgRecord]]


def read_xg_match(data: bytes) -> Transcript:
    """Return what a file says of a match. An entry's `line` is the number of its record."""
    header, records = _split(data)
    match = Transcript(
        header.length, header.players, header.crawford, header.jacoby, header.beavers
    )
    match.date = header.date
    if _is_position(records):
        match.warnings.append("it holds a single position, which hint or rollout can judge")
        if isinstance(move := records[-1][1], MoveRecord):  # the cube record is then left over
            records = [records[0], (records[-1][0], move._replace(hops=[], result=None))]
    elif (limit := _max_cube(header, 1)) < (header.length or MAX_CUBE):
        match.warnings.append(f"its cube limit of {limit} is ignored")
    game: _GameReader | None = None
    for number, record in records:
        if isinstance(record, GameHeader):
            game = _GameReader(match, number, record)
        elif game and not isinstance(record, MatchHeader):
            game.read(number, record)
        else:
            raise damaged(f"record {number} is out of place")
    return match


def read_xg_position(data: bytes) -> Situation:
    """Return the position in an .xgp file, with its dice if it is a roll to play."""
    header, records = _split(data)
    if not _is_position(records):
        raise InputError("it holds a match and not one position; analyse can judge it")
    game, last = records[0][1], records[-1][1]
    assert isinstance(game, GameHeader) and isinstance(last, CubeRecord | MoveRecord)
    seat, position, cube, owner = last.state
    is_money = not header.length
    view = MatchView(
        position,
        on_roll=seat == 0,
        cube=cube,
        owner={None: Owner.CENTRE, 0: Owner.ME, 1: Owner.OPPONENT}[owner],
        length=header.length,
        score=game.score,
        crawford=game.crawford and not is_money,
        jacoby=header.jacoby and is_money,
        beavers=header.beavers and is_money,
        max_cube=_max_cube(header, cube),
    )
    view.validate_stakes()
    roll = last.roll if isinstance(last, MoveRecord) else None
    return Situation(view if view.on_roll else view.flipped(), roll)


def _split(data: bytes) -> tuple[MatchHeader, _Numbered]:
    records = list(read_records(data))
    if not (records and isinstance(header := records[0][1], MatchHeader)):
        raise damaged("it does not begin with a match header")
    if len(records) == 1:
        raise InputError("it has no game")
    return header, records[1:]


def _is_position(records: _Numbered) -> bool:
    return [type(record) for _, record in records] in _POSITION_LAYOUTS


def _max_cube(header: MatchHeader, cube: int) -> int:
    return xg_max_cube(header.cube_limit, cube) if header.cube_limit else MAX_CUBE


class _GameReader:
    """This adds one game's records to a transcript."""

    def __init__(self, match: Transcript, number: int, header: GameHeader) -> None:
        match.add_game(GameText(number, header.score, crawford=header.crawford))
        self._match, self._stake = match, 1 << header.automatic_doubles
        self._position = Position.start()  # after the last play, seen by seat 0
        self._turns, self._has_begun = 0, False

    def read(self, number: int, record: CubeRecord | MoveRecord | GameFooter) -> None:
        """Add the entries that one record stands for."""
        if isinstance(record, GameFooter):
            self._add(number, record.winner, Wins(record.points, record.is_match_resigned))
            return
        self._set_up(number, record.state)
        seat = record.state.seat
        if isinstance(record, MoveRecord):
            self._add(number, seat, Turn(record.roll, record.hops, record.result))
            self._turns += 1
            if record.result:
                self._position = record.result.flipped() if seat else record.result
        elif record.doubled:
            self._add(number, seat, Keyword.DOUBLE)
            for reply in record.replies:
                seat = 1 - seat
                if reply in _REPLIES:
                    self._add(number, seat, _REPLIES[reply])
                if _REPLIES.get(reply) is not Keyword.BEAVER:
                    break

    def _set_up(self, number: int, state: TurnState) -> None:
        """Set the board or the cube, if the record has them where the play did not leave them."""
        cube = state.cube * self._stake
        if not self._has_begun and cube > 1:
            self._add(number, state.seat, SetUp(state.position, cube, (state.owner,)))
        elif state.position != self._position:
            self._add(number, state.seat, SetUp(state.position))
        self._position, self._has_begun = state.position, True

    def _add(self, number: int, seat: int, content: Turn | Keyword | Wins | SetUp) -> None:
        self._match.add(Entry(number, self._turns // 2 + 1, seat, content))
