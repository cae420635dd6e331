"""From what a file says to a record, by the rules where they allow and by decree where not."""

from collections.abc import Callable

from tdg_engine.formats.transcript import (
    Entry,
    GameText,
    MatchFileError,
    SetUp,
    Transcript,
    Turn,
    Wins,
    Word,
)
from tdg_engine.formats.written_plays import as_made, legal_play
from tdg_engine.rules import (
    ALL_ROLLS,
    IllegalActionError,
    Match,
    Phase,
    Position,
    Record,
    Roll,
    Rules,
    actions,
    events,
)
from tdg_engine.rules.actions import Action
from tdg_engine.rules.cube import MAX_CUBE
from tdg_engine.rules.notation import explain_illegal
from tdg_engine.rules.plays import playable_dice

_ANSWERS: dict[object, Callable[[int], Action]] = {
    Word.TAKE: actions.Accept,
    Word.DROP: actions.Reject,
}


def replay(transcript: Transcript) -> tuple[Record, list[str]]:
    """The record, and a warning for each place where the file and the rules part."""
    games = _joined(transcript.games)
    length, most = transcript.length or 0, max(map(_most_redoubles, games))
    rules = Rules(
        length,
        crawford=transcript.crawford or not length,
        cubeless=transcript.cubeless,
        jacoby=transcript.jacoby and not length,
        redoubles=0 if length else max(most, transcript.beavers),
    )
    start = _opening(rules, games[0], games[0].score or (0, 0), post_crawford=False)
    match, played, warnings = start, list[Action](), list[str]()
    for number, game in enumerate(games, 1):
        is_last = number == len(games)
        if is_last and number > 1 and not game.entries and game.score in (None, match.score):
            break
        steward = _Steward(match, game, number, warnings)
        steward.play(None if is_last else games[number].score)
        match = steward.match
        played += steward.played
    return Record(transcript.players, start, tuple(played)), warnings + transcript.warnings


def _joined(games: list[GameText]) -> list[GameText]:
    joined: list[GameText] = []
    for game in games:
        last = joined[-1].entries[-1].deed if joined and joined[-1].entries else None
        more = game.entries[-1].deed if game.entries else None
        if game.is_remainder and isinstance(last, Wins) and isinstance(more, Wins):
            last.points = (last.points or 0) + (more.points or 0)
        else:
            joined.append(game)
    return joined


def _most_redoubles(game: GameText) -> int:
    most = run = 0
    for entry in game.entries:
        run = run + 1 if entry.deed in (Word.DOUBLE, Word.BEAVER) else 0
        most = max(most, run - 1)
    return most


def _opening(rules: Rules, game: GameText, score: tuple[int, int], post_crawford: bool) -> Match:
    if 0 < rules.length <= max(score):
        cause = f"a game begins at {score[0]}-{score[1]}, when a match to {rules.length} is over"
        raise MatchFileError(game.line, cause)
    has_cube = game.crawford is False or any(entry.deed is Word.DOUBLE for entry in game.entries)
    at_match_point = rules.crawford and rules.length > 1 and max(score) == rules.length - 1
    is_later = post_crawford or has_cube or min(score) == rules.length - 1
    return Match.start(rules, score, at_match_point and is_later)


class _Steward:
    """Takes one game's entries through the match."""

    def __init__(self, match: Match, game: GameText, number: int, warnings: list[str]) -> None:
        self.match, self.played = match, list[Action]()
        self._game, self._number, self._warnings = game, number, warnings
        self._move = 0
        self._won: events.GameWon | None = None  # on the board
        self._resigner: int | None = None

    def play(self, next_score: tuple[int, int] | None) -> None:
        self._begin()
        opening_score = self.match.score
        entries = [entry for entry in self._game.entries if not isinstance(entry.deed, Wins)]
        for index, entry in enumerate(entries):
            self._move = entry.move
            if entry.deed is Word.RESIGN:
                self._resigner = entry.seat
            elif self._won:
                if isinstance(entry.deed, Turn) and entry.deed.hops:
                    self._warn("a play after the end of the game was left out")
            elif self._resigner is None or entry.deed not in (Word.TAKE, Word.DROP):
                self._resigner = None
                try:
                    self._enter(entry, entries[index + 1 : index + 4])
                except IllegalActionError as error:
                    self._warn(f"an entry was left out, since {error}")
        self._move = 0
        self._end(opening_score, next_score)

    def _begin(self) -> None:
        match = self.match
        score = self._game.score or match.score
        wanted = _opening(match.rules, self._game, score, match.post_crawford)
        if score != match.score and match.phase in (Phase.OPENING, Phase.OVER):
            self._warn(
                "it begins at {}-{}, where the games before make {}-{}".format(*score, *match.score)
            )
        elif match.crawford and not wanted.crawford and self._game.crawford is None:
            self._warn("the cube is turned in what should be the Crawford game")
        if (wanted.score, wanted.crawford, wanted.phase) != (
            match.score,
            match.crawford,
            match.phase,
        ):
            self._apply(actions.SetScore(score, wanted.post_crawford))

    def _enter(self, entry: Entry, coming: list[Entry]) -> None:
        match, deed = self.match, entry.deed
        if isinstance(deed, SetUp):
            seats = [entry.seat, *(later.seat for later in coming), match.turn]
            self._set_up(next(seat for seat in seats if seat is not None), deed)
        elif isinstance(deed, Turn):
            self._take_turn(entry, deed, coming)
        elif match.phase is Phase.DOUBLED:
            assert match.to_act is not None
            self._apply(_ANSWERS.get(deed, actions.Redouble)(match.to_act))
        elif deed is Word.DOUBLE:
            self._give_turn(entry.seat)
            if entry.cube > 2 * match.cube and entry.cube.bit_count() == 1:
                self._warn(f"the cube goes from {match.cube} to {entry.cube}")
                self._set_up(self.match.turn, SetUp(cube=entry.cube // 2))
            self._apply(actions.Double(self.match.turn))
        elif deed is Word.DROP:
            self._resigner = match.turn if entry.seat is None else entry.seat

    def _take_turn(self, entry: Entry, turn: Turn, coming: list[Entry]) -> None:
        if self.match.phase is Phase.DOUBLED:  # most producers write no answer to a beaver
            self._apply(actions.Accept(self.match.to_act or 0))
        if self.match.phase is Phase.OPENING and not turn.roll.is_double:
            high, low = turn.roll.high, turn.roll.low
            self._apply(actions.OpeningRoll(Roll(low, high) if entry.seat else Roll(high, low)))
        else:
            self._give_turn(entry.seat)
            self._apply(actions.Throw(self.match.turn, turn.roll.sorted()))
        seat, position = self.match.turn, self.match.position
        following = coming[0].deed if coming else None
        reply = next((later.deed for later in coming if isinstance(later.deed, Turn)), None)
        if not turn.result and (play := legal_play(position, turn, reply)):
            self._apply(actions.Move(seat, tuple(step[:2] for step in play.steps)))
            return
        result = turn.result
        if not turn.hops and isinstance(following, SetUp) and following.position:
            result = following.position.flipped() if seat else following.position
            following.position = None
        if not (result or turn.hops) and following in (None, Word.RESIGN):
            return  # the roll was left unplayed
        if result:
            self._warn(f"an illegal play of {turn.roll} stands")
        else:
            cause = explain_illegal(position, turn.roll, turn.hops)
            self._warn(f"an illegal play of {turn.roll} stands ({cause})")
        self._apply(actions.Place(seat, result or as_made(position, turn.hops)))

    def _give_turn(self, seat: int | None) -> None:
        match = self.match
        if match.phase is Phase.ROLLING and seat in (None, match.turn):
            return
        # Some producers write nothing for a player who is shut out.
        can_move = any(playable_dice(match.position, roll.dice) for roll in ALL_ROLLS)
        if match.phase is not Phase.OPENING and can_move:
            self._warn("a turn is missing")
        self._set_up(seat or 0, SetUp())

    def _set_up(self, seat: int, change: SetUp) -> None:
        match = self.match
        stands = Position.start() if match.phase is Phase.OPENING else match.position_for(0)
        position, cube = change.position or stands, change.cube or match.cube
        if cube.bit_count() != 1 or cube > MAX_CUBE or position.is_over:
            self._warn("an impossible set-up was left out")
            return
        owner = change.owner[0] if change.owner else match.cube_owner
        action = actions.SetPosition(seat, position.flipped() if seat else position, cube, owner)
        if match.apply(action)[0] != match:
            if self.played and isinstance(self.played[-1], actions.SetPosition):
                self.played.pop()
            self._apply(action)

    def _end(self, score: tuple[int, int], next_score: tuple[int, int] | None) -> None:
        won = self._won
        stated = self._stated_result(score, next_score)
        if stated is None:
            if not won and next_score:
                self._warn("it has no result")
        elif not won:
            self._concede(*stated)
        elif stated != (won.seat, won.points):
            seat, points = stated
            whom = "" if seat == won.seat else " to the other player"
            self._warn(f"the file gives {points} where the board gives {won.points}{whom}")
            corrected = (score[0] + points * (seat == 0), score[1] + points * (seat == 1))
            self._apply(actions.SetScore(corrected, self.match.post_crawford, is_result=True))

    def _stated_result(
        self, score: tuple[int, int], next_score: tuple[int, int] | None
    ) -> tuple[int, int] | None:
        """The winner and the points."""
        gains = [after - before for before, after in zip(score, next_score or score, strict=True)]
        gainer = gains.index(max(gains)) if min(gains) == 0 < max(gains) else None
        lines = [entry for entry in self._game.entries if isinstance(entry.deed, Wins)]
        if not lines and gainer is None and (self._won or self._resigner is None):
            return None
        written = lines[-1].deed.points if lines and isinstance(lines[-1].deed, Wins) else None
        on_board = self._won.points if self._won else self.match.cube
        points = written or (on_board if gainer is None else max(gains))
        evidence = (
            self._won.seat if self._won else None,
            gainer if max(gains) == points else None,
            lines[-1].seat if lines else gainer,
            None if self._resigner is None else 1 - self._resigner,
        )
        winner = next((seat for seat in evidence if seat is not None), None)
        if winner is None:
            left, right = self.match.position_for(0).pip_counts()
            winner = int(right < left)
            self._warn(
                "the columns do not show who won, so the game goes to the leader in the race"
            )
        return winner, points

    def _concede(self, winner: int, points: int) -> None:
        match = self.match
        levels = [level for level in (1, 2, 3) if match.points_for(level) == points]
        if match.phase is Phase.DOUBLED and (1 - winner, points) == (match.to_act, match.cube):
            self._apply(actions.Reject(1 - winner))
        elif levels and match.phase in (Phase.ROLLING, Phase.MOVING):
            self._apply(actions.Resign(1 - winner, levels[0]))
            self._apply(actions.Accept(winner))
        else:
            if not levels:
                self._warn(f"the file gives {points}, which a cube on {match.cube} cannot win")
            self._apply(actions.Award(winner, points))

    def _apply(self, action: Action) -> None:
        self.match, happened = self.match.apply(action)
        self.played.append(action)
        for event in happened:
            if isinstance(event, events.GameWon):
                self._won = event

    def _warn(self, text: str) -> None:
        move = f", move {self._move}" if self._move else ""
        self._warnings.append(f"game {self._number}{move}: {text}")
