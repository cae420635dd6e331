"""A match written down: where it started, and its actions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from tdg_engine.rules.actions import Action, SetScore
from tdg_engine.rules.dice import Roll
from tdg_engine.rules.events import Ending, Event, GameWon
from tdg_engine.rules.match import Match


class Moment(NamedTuple):
    """A moment is one action of a record, with the match before and after it."""

    before: Match
    action: Action
    after: Match
    events: list[Event]


@dataclass(frozen=True, slots=True)
class Game:
    """This is one game of a record. If it is unfinished, `winner` and `ending` are None."""

    start: Match
    moments: tuple[Moment, ...]
    winner: int | None = None
    points: int = 0
    ending: Ending | None = None

    @property
    def cube(self) -> int:
        """Return the value of the cube when the game stopped."""
        return self.last_state.cube

    @property
    def unplayed_roll(self) -> tuple[int, Roll] | None:
        """Return the seat and the dice, if the game stopped between a roll and its play."""
        last = self.last_state
        return (last.turn, last.roll) if last.roll and self.ending is not Ending.BORNE_OFF else None

    @property
    def last_state(self) -> Match:
        """Return the match as it stood last while this game was still in progress."""
        if not self.moments:
            return self.start
        return self.moments[-1].before if self.ending else self.moments[-1].after

    @property
    def is_after_match_end(self) -> bool:
        """Return whether the match was already won when this game began, as in a few files."""
        return 0 < self.start.rules.length <= max(self.start.score)


@dataclass(frozen=True, slots=True)
class Record:
    """A record is a whole match, finished or not, as its first state and the actions since."""

    players: tuple[str, str]  # by seat; seat 0 is the left column of a match file
    start: Match
    actions: tuple[Action, ...] = ()

    def replay(self) -> Iterator[Moment]:
        """Yield each action with the states around it."""
        before = self.start
        for action in self.actions:
            after, events = before.apply(action)
            yield Moment(before, action, after, events)
            before = after

    def final(self) -> Match:
        """Return the match after the last action. It has the `score` and the `winner`."""
        match = self.start
        for moment in self.replay():
            match = moment.after
        return match

    def games(self) -> list[Game]:
        """Return the games in order, including any that was left unfinished."""
        games: list[Game] = []
        moments: list[Moment] = []

        def end_game(won: GameWon | None = None) -> None:
            if moments:
                game = Game(moments[0].before, tuple(moments))
                if won:
                    game = replace(game, winner=won.seat, points=won.points, ending=won.ending)
                games.append(game)
                moments.clear()

        for moment in self.replay():
            if not isinstance(moment.action, SetScore):
                moments.append(moment)
            elif moment.action.is_result and games:
                games[-1] = _with_result(games[-1], moment.action.score)
            else:
                end_game()
            for event in moment.events:
                if isinstance(event, GameWon):
                    end_game(event)
        end_game()
        return games

    def games_to_write(self) -> list[Game]:
        """Return `games`, and after them an empty game if only that can carry the last score."""
        games, last = self.games(), self.actions[-1] if self.actions else None
        if not games or (isinstance(last, SetScore) and not last.is_result):
            games.append(Game(self.final(), ()))
        return games

    def save(self, path: Path | str) -> None:
        """Write the match as .mat, .txt, .sgf or .json, by the suffix. An old file is replaced."""
        from tdg_engine.formats.writing import save_match

        save_match(self, Path(path))

    def __str__(self) -> str:
        """Return the match as the text of a .mat file."""
        from tdg_engine.formats.mat_writer import write_mat

        return write_mat(self)


def _with_result(game: Game, score: tuple[int, int]) -> Game:
    """Return `game` with the winner and the points that lead to `score`."""
    gains = [after - before for before, after in zip(game.start.score, score, strict=True)]
    return replace(game, winner=gains.index(max(gains)), points=max(gains))
