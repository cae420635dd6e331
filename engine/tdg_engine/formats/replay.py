"""Turning what a file says into a record. Where file and rules differ, the file is followed."""

from collections.abc import Callable

from tdg_engine.formats.transcript import (
    Entry,
    GameText,
    Keyword,
    MatchFileError,
    SetUp,
    Transcript,
    Turn,
    Wins,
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
from tdg_engine.rules.match import add_points
from tdg_engine.rules.notation import explain_illegal
from tdg_engine.rules.plays import playable_dice

_ANSWERS: dict[object, Callable[[int], Action]] = {
    Keyword.TAKE: actions.Accept,
    Keyword.DROP: actions.Reject,
}


def replay(transcript: Transcript) -> tuple[Record, list[str]]:
    """Return the record, and a warning for each place where the file breaks the rules."""
    games = _joined(transcript.games)
    length, most = transcript.length or 0, max(map(_most_redoubles, games))
    rules = Rules(
        length,
        crawford=transcript.crawford or not length,
        cubeless=transcript.cubeless,
        jacoby=transcript.jacoby and not length,
        redoubles=0 if length else max(most, 1 if transcript.beavers else 0),
    )
    score = games[0].score or (0, 0)
    if 0 < length <= max(score):
        cause = f"a game begins at {score[0]}-{score[1]}, when a match to {length} is over"
        raise MatchFileError(games[0].line, cause)
    start = _opening(rules, games[0], score, post_crawford=False)
    match, played, warnings = start, list[Action](), list[str]()
    for number, game in enumerate(games, 1):
        is_last = number == len(games)
        if is_last and number > 1 and not game.entries and game.score in (None, match.score):
            break
        game_replay = _GameReplay(match, game, number, warnings)
        game_replay.play(None if is_last else games[number].score)
        match = game_replay.match
        played += game_replay.played
    return Record(transcript.players, start, tuple(played)), warnings + transcript.warnings


def _joined(games: list[GameText]) -> list[GameText]:
    """Return the games with each remainder of an award joined on again; see `awards.py`."""
    joined: list[GameText] = []
    for game in games:
        last = joined[-1].entries[-1].content if joined and joined[-1].entries else None
        more = game.entries[-1].content if game.entries else None
        if game.is_remainder and isinstance(last, Wins) and isinstance(more, Wins):
            last.points = (last.points or 0) + (more.points or 0)
        else:
            joined.append(game)
    return joined


def _most_redoubles(game: GameText) -> int:
    most = run = 0
    for entry in game.entries:
        run = run + 1 if entry.content in (Keyword.DOUBLE, Keyword.BEAVER) else 0
        most = max(most, run - 1)
    return most


def _opening(rules: Rules, game: GameText, score: tuple[int, int], post_crawford: bool) -> Match:
    """Return the match as it stands before a game that begins at `score`."""
    has_cube = game.crawford is False or any(
        entry.content is Keyword.DOUBLE for entry in game.entries
    )
    at_match_point = rules.crawford and rules.length > 1 and max(score) == rules.length - 1
    is_later = post_crawford or has_cube or min(score) == rules.length - 1
    return Match.start(rules, score, at_match_point and is_later)


class _GameReplay:
    """This takes one game's entries through the match."""

    def __init__(self, match: Match, game: GameText, number: int, warnings: list[str]) -> None:
        self.match, self.played = match, list[Action]()
        self._game, self._number, self._warnings = game, number, warnings
        self._move = 0
        self._won: events.GameWon | None = None  # on the board
        self._resigner: int | None = None
        self._is_beavered = False  # by the last entry

    def play(self, next_score: tuple[int, int] | None) -> None:
        """Replay the game. The score at which the next one begins helps to find its result."""
        self._begin()
        opening_score = self.match.score
        entries = [entry for entry in self._game.entries if not isinstance(entry.content, Wins)]
        for index, entry in enumerate(entries):
            self._move = entry.move
            if entry.content is Keyword.RESIGN:
                self._resigner = entry.seat
            elif self._won:
                if isinstance(entry.content, Turn) and entry.content.hops:
                    self._warn("a play after the end of the game was left out")
            elif self._resigner is None or entry.content not in (Keyword.TAKE, Keyword.DROP):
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
        plays_on = 0 < match.rules.length <= max(score)
        if plays_on:
            self._warn("it is played after the end of the match")
        is_ready = match.phase is Phase.OPENING and match.crawford == wanted.crawford
        if not is_ready or match.score != score:
            self._apply(actions.SetScore(score, wanted.post_crawford, plays_on=plays_on))

    def _enter(self, entry: Entry, coming: list[Entry]) -> None:
        match, content = self.match, entry.content
        if isinstance(content, SetUp):
            seats = [entry.seat, *(later.seat for later in coming), match.turn]
            self._set_up(next(seat for seat in seats if seat is not None), content)
        elif isinstance(content, Turn):
            self._take_turn(entry, content, coming)
        elif match.phase is Phase.DOUBLED:
            assert match.to_act is not None
            self._apply(_ANSWERS.get(content, actions.Redouble)(match.to_act))
            self._is_beavered = content is Keyword.BEAVER
        elif content is Keyword.DOUBLE:
            self._give_turn(entry.seat)
            if entry.cube > 2 * match.cube and entry.cube.bit_count() == 1:
                self._warn(f"the cube goes from {match.cube} to {entry.cube}")
                self._set_up(self.match.turn, SetUp(cube=entry.cube // 2))
            self._apply(actions.Double(self.match.turn))
        elif content is Keyword.DROP:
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
        following = coming[0].content if coming else None
        reply = next((later.content for later in coming if isinstance(later.content, Turn)), None)
        if play := legal_play(position, turn, reply):
            self._apply(actions.Move(seat, tuple(step[:2] for step in play.steps)))
            return
        result = turn.result
        if not turn.hops and isinstance(following, SetUp) and following.position:
            result = following.position.flipped() if seat else following.position
            following.position = None
        if not (result or turn.hops) and following in (None, Keyword.RESIGN):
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
        self._take_last_beaver(stated)
        if stated is None:
            if not won and next_score:
                self._warn("it has no result")
        elif not won:
            self._concede(*stated)
        elif stated != (won.seat, won.points):
            seat, points = stated
            whom = "" if seat == won.seat else " to the other player"
            if whom or not self._is_match_resigned:
                self._warn(f"the file gives {points} where the board gives {won.points}{whom}")
            corrected = add_points(score, seat, points)
            self._apply(actions.SetScore(corrected, self.match.post_crawford, is_result=True))

    def _take_last_beaver(self, stated: tuple[int, int] | None) -> None:
        """Take a beaver that has no written answer, unless the result shows that it was passed."""
        match = self.match
        if self._is_beavered and match.phase is Phase.DOUBLED:
            assert match.to_act is not None
            if stated != (1 - match.to_act, match.cube):
                self._apply(actions.Accept(match.to_act))

    @property
    def _is_match_resigned(self) -> bool:
        contents = (entry.content for entry in self._game.entries)
        is_marked = any(isinstance(one, Wins) and one.is_match_resigned for one in contents)
        return is_marked and self.match.rules.length > 0

    def _stated_result(
        self, score: tuple[int, int], next_score: tuple[int, int] | None
    ) -> tuple[int, int] | None:
        """Return the winner and the points that the file gives, if it gives a result."""
        gains = [after - before for before, after in zip(score, next_score or score, strict=True)]
        gainer = gains.index(max(gains)) if min(gains) == 0 < max(gains) else None
        lines = [entry for entry in self._game.entries if isinstance(entry.content, Wins)]
        if not lines and gainer is None and (self._won or self._resigner is None):
            return None
        written = (
            lines[-1].content.points if lines and isinstance(lines[-1].content, Wins) else None
        )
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
            winner = 1 if right < left else 0
            self._warn(
                "the columns do not show who won, so the game goes to the leader in the race"
            )
        if self._is_match_resigned:
            points = max(self.match.rules.length - score[winner], on_board if self._won else 1)
        return winner, points

    def _concede(self, winner: int, points: int) -> None:
        """End a game that the board has not ended."""
        match = self.match
        levels = [level for level in (1, 2, 3) if match.points_for(level) == points]
        if self._is_match_resigned and match.score[winner] < match.rules.length:
            self._apply(actions.Forfeit(1 - winner))
        elif match.phase is Phase.DOUBLED and (1 - winner, points) == (match.to_act, match.cube):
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
