"""The one match state machine: actions in, events out, dice passed in."""

from dataclasses import dataclass, field, fields, make_dataclass, replace
from enum import Enum

from tdg_engine.rules import actions, events
from tdg_engine.rules.actions import Action
from tdg_engine.rules.cube import MAX_CUBE, MatchView, Owner
from tdg_engine.rules.dice import Roll
from tdg_engine.rules.events import Ending, Event
from tdg_engine.rules.position import Play, Position
from tdg_engine.runtime.errors import InputError


@dataclass(frozen=True, slots=True)
class Rules:
    """The rules hold what the players agree on before a match or a money session."""

    length: int = 0  # 0 is a money session, which never ends by itself
    crawford: bool = True
    cubeless: bool = False
    jacoby: bool = False  # money only, as are the next two
    redoubles: int = 0  # instant ones allowed per double: 1 for beavers, 2 for raccoons too
    automatic_doubles: bool = False  # a tied opening roll turns the cube


class Phase(Enum):
    """A phase says what a match is waiting for."""

    OPENING = "opening"  # before a game; the last game's final position is still shown
    ROLLING = "rolling"  # `turn` may double or roll
    MOVING = "moving"
    DOUBLED = "doubled"
    OVER = "over"


class Refusal(Enum):
    """A refusal is why an action is not allowed now. Its value is the message."""

    MATCH_OVER = "the match is over"
    NO_GAME = "no game is in progress"
    GAME_IN_PROGRESS = "a game is already in progress"
    NOT_YOUR_TURN = "it is not your turn"
    ALREADY_ROLLED = "the dice have already been rolled"
    NOT_ROLLED = "the dice have not been rolled"
    DOUBLE_PENDING = "a double is waiting for its answer"
    RESIGNATION_PENDING = "a resignation is waiting for its answer"
    NOTHING_TO_ANSWER = "there is no double or resignation to answer"
    NOT_YOUR_CUBE = "your opponent owns the cube"
    CRAWFORD = "there is no doubling in the Crawford game"
    NO_CUBE = "the cube cannot be turned in this game"
    NO_REDOUBLE = "an instant redouble is not allowed"
    BAD_LEVEL = "a resignation is of a single game, a gammon or a backgammon"


class IllegalActionError(InputError):
    """The state of the match does not allow an action, for the reason in `refusal`."""

    def __init__(self, refusal: Refusal) -> None:
        super().__init__(refusal)
        self.refusal = refusal

    def __str__(self) -> str:
        return self.refusal.value


_Transition = tuple["Match", list[Event]]
# These are for the path of each roll and play. Looking a member up takes as long as a call.
_ROLLING, _MOVING, _OVER = Phase.ROLLING, Phase.MOVING, Phase.OVER


@dataclass(frozen=True, slots=True)
class Match:
    """This is the state of a match at one instant. It never changes: `apply` returns the next."""

    rules: Rules = Rules()
    score: tuple[int, int] = (0, 0)  # by seat
    phase: Phase = Phase.OPENING
    turn: int = 0
    position: Position = field(default_factory=Position.start)  # seen by `turn`
    roll: Roll | None = None
    cube: int = 1
    cube_owner: int | None = None
    redoubled: int = 0  # instant redoubles made since the pending double
    resignation: actions.Resign | None = None
    crawford: bool = False  # this game, or in OPENING the next, is the Crawford game
    post_crawford: bool = False
    games_played: int = 0

    @classmethod
    def start(
        cls, rules: Rules, score: tuple[int, int] = (0, 0), post_crawford: bool = False
    ) -> "Match":
        """Return a new match, or one that is taken up between games at `score`."""
        crawford = not post_crawford and _crawford_is_due(rules, score)
        return cls(rules, score, crawford=crawford, post_crawford=post_crawford)

    @property
    def to_act(self) -> int | None:
        """Return the seat that must act, or None if the match needs an opening roll or is over."""
        if self.resignation:
            return 1 - self.resignation.seat
        if self.phase is Phase.DOUBLED:
            return self.turn if self.redoubled % 2 else 1 - self.turn
        return self.turn if self.phase in (Phase.ROLLING, Phase.MOVING) else None

    @property
    def winner(self) -> int | None:
        """Return the seat that has won the match, or None while it is not over."""
        if self.phase is not Phase.OVER:
            return None
        return 1 if self.score[1] > self.score[0] else 0

    @property
    def may_double(self) -> bool:
        """Return whether the player whose turn it is could double now."""
        return self.phase is _ROLLING and not self.resignation and not self._cube_refusal()

    @property
    def may_redouble(self) -> bool:
        """Return whether the pending double could be answered by an instant redouble."""
        return (
            self.phase is Phase.DOUBLED
            and not self.rules.length
            and self.redoubled < self.rules.redoubles
            and 2 * self.cube < MAX_CUBE
        )

    def position_for(self, seat: int) -> Position:
        """Return the position as the player in `seat` sees it."""
        return self.position if seat == self.turn else self.position.flipped()

    def view(self, seat: int) -> MatchView:
        """Return the game as the player in `seat` sees it, which is what an agent is given."""
        rules, owner = self.rules, Owner.CENTRE
        if self.cube_owner is not None:
            owner = Owner.ME if self.cube_owner == seat else Owner.OPPONENT
        return MatchView(
            position=self.position_for(seat),
            on_roll=seat == self.turn,
            cube=self.cube,
            owner=owner,
            length=rules.length,
            score=(self.score[seat], self.score[1 - seat]),
            crawford=self.crawford,
            jacoby=rules.jacoby and not rules.length,
            beavers=rules.redoubles > self.redoubled and not rules.length,
            cubeless=rules.cubeless,
        )

    def points_for(self, level: int) -> int:
        """Return what a single game (1), a gammon (2) or a backgammon (3) would score now."""
        rules = self.rules
        if rules.jacoby and not (rules.length or rules.cubeless) and self.cube_owner is None:
            return self.cube
        return self.cube * level

    def apply(self, action: Action) -> _Transition:
        """Return the match after `action`, and the events that tell what happened.

        Raises `IllegalActionError`, or `IllegalPlayError` for the steps of a `Move`.
        """
        if self.phase is _OVER and not isinstance(action, actions.SetScore):
            raise IllegalActionError(Refusal.MATCH_OVER)
        match action:
            case actions.Throw():
                self._require_turn(action.seat, _ROLLING)
                rolled = self._at_turn(_MOVING, self.turn, self.position, action.roll)
                return rolled, [events.Rolled(self.turn, action.roll)]
            case actions.Move():
                self._require_turn(action.seat, _MOVING)
                assert self.roll
                return self._end_turn(self.position.play_from_steps(self.roll, action.steps))
            case actions.OpeningRoll(roll):
                return self._open(roll)
            case actions.Double(seat):
                return self._double(seat)
            case actions.Redouble(seat):
                return self._redouble(seat)
            case actions.Resign():
                return self._resign(action)
            case actions.Accept(seat):
                return self._accept(seat)
            case actions.Reject(seat):
                return self._reject(seat)
            case actions.Place(seat, result):
                self._require_turn(seat, Phase.MOVING)
                return self._end_turn(Play((), result))
            case actions.Award(seat, points):
                return self._end_game(seat, points, Ending.AWARDED)
            case actions.Forfeit(seat):
                needed = self.rules.length - self.score[1 - seat]
                points = needed if self.rules.length else self.cube
                return self._end_game(1 - seat, points, Ending.FORFEITED)
            case actions.SetScore(score, post_crawford):
                after = self._between_games(score, post_crawford, self.games_played)
                return replace(after, phase=Phase.OPENING) if action.plays_on else after, []
            case actions.SetPosition(seat, position, cube, owner):
                placed = replace(self, turn=seat, position=position, cube=cube, cube_owner=owner)
                return replace(placed, phase=Phase.ROLLING, roll=None, redoubled=0), []

    def _require_game_without_offer(self) -> None:
        if self.phase is Phase.OPENING:
            raise IllegalActionError(Refusal.NO_GAME)
        if self.resignation:
            raise IllegalActionError(Refusal.RESIGNATION_PENDING)
        if self.phase is Phase.DOUBLED:
            raise IllegalActionError(Refusal.DOUBLE_PENDING)

    def _require_turn(self, seat: int, phase: Phase) -> None:
        if self.phase is phase and seat == self.turn and not self.resignation:
            return
        self._require_game_without_offer()
        if seat != self.turn:
            raise IllegalActionError(Refusal.NOT_YOUR_TURN)
        rolled = self.phase is Phase.MOVING
        raise IllegalActionError(Refusal.ALREADY_ROLLED if rolled else Refusal.NOT_ROLLED)

    def _require_offer_to(self, seat: int) -> None:
        if not (self.resignation or self.phase is Phase.DOUBLED) or seat != self.to_act:
            raise IllegalActionError(Refusal.NOTHING_TO_ANSWER)

    def _cube_refusal(self) -> Refusal | None:
        if self.crawford:
            return Refusal.CRAWFORD
        if self.cube_owner not in (None, self.turn):
            return Refusal.NOT_YOUR_CUBE
        if self.rules.cubeless or self.rules.length == 1 or self.cube >= MAX_CUBE:
            return Refusal.NO_CUBE
        return None

    def _open(self, roll: Roll) -> _Transition:
        if self.phase is not Phase.OPENING:
            raise IllegalActionError(Refusal.GAME_IN_PROGRESS)
        if roll.is_double:
            turned = (
                self.rules.automatic_doubles and not self.rules.length and not self._cube_refusal()
            )
            cube = self.cube * 2 if turned else self.cube
            return replace(self, cube=cube), [events.OpeningTied(roll, cube, turned)]
        seat = 0 if roll.first > roll.second else 1
        opened = replace(self, phase=Phase.MOVING, turn=seat, position=Position.start(), roll=roll)
        return opened, [events.Opened(seat, roll)]

    def _end_turn(self, play: Play) -> _Transition:
        moved = events.Moved(self.turn, play)
        if level := play.result.win_level():
            finished = replace(self, position=play.result)
            after, ending = finished._end_game(self.turn, self.points_for(level), Ending.BORNE_OFF)
            return after, [moved, *ending]
        return self._at_turn(_ROLLING, 1 - self.turn, play.result.flipped(), None), [moved]

    def _at_turn(self, phase: Phase, turn: int, position: Position, roll: Roll | None) -> "Match":
        """Return the match with these four fields changed, in a tenth of the time of `replace`."""
        match: Match = _MatchDraft(
            self.rules, self.score, phase, turn, position, roll, self.cube, self.cube_owner,
            self.redoubled, self.resignation, self.crawford, self.post_crawford, self.games_played,
        )  # fmt: skip
        match.__class__ = Match
        return match

    def _double(self, seat: int) -> _Transition:
        self._require_turn(seat, Phase.ROLLING)
        if refusal := self._cube_refusal():
            raise IllegalActionError(refusal)
        return replace(self, phase=Phase.DOUBLED), [events.Doubled(seat, 2 * self.cube)]

    def _redouble(self, seat: int) -> _Transition:
        self._require_offer_to(seat)
        if not self.may_redouble:
            raise IllegalActionError(Refusal.NO_REDOUBLE)
        after = replace(
            self, cube=2 * self.cube, cube_owner=1 - self.turn, redoubled=self.redoubled + 1
        )
        return after, [events.Doubled(seat, 2 * after.cube, instant=True)]

    def _resign(self, offer: actions.Resign) -> _Transition:
        self._require_game_without_offer()
        if offer.level not in (1, 2, 3):
            raise IllegalActionError(Refusal.BAD_LEVEL)
        offered = events.ResignationOffered(offer.seat, self.points_for(offer.level))
        return replace(self, resignation=offer), [offered]

    def _accept(self, seat: int) -> _Transition:
        self._require_offer_to(seat)
        if self.resignation:
            return self._end_game(seat, self.points_for(self.resignation.level), Ending.RESIGNED)
        # However many redoubles follow, the cube stays with the player who was first doubled.
        after = replace(
            self, phase=Phase.ROLLING, cube=2 * self.cube, cube_owner=1 - self.turn, redoubled=0
        )
        return after, [events.Took(seat, after.cube, instant=self.redoubled > 0)]

    def _reject(self, seat: int) -> _Transition:
        self._require_offer_to(seat)
        if self.resignation:
            return replace(self, resignation=None), [events.ResignationRejected(seat)]
        return self._end_game(1 - seat, self.cube, Ending.DROPPED)

    def _end_game(self, seat: int, points: int, ending: Ending) -> _Transition:
        score = add_points(self.score, seat, points)
        after = self._between_games(
            score, self.post_crawford or self.crawford, self.games_played + 1
        )
        won = events.GameWon(seat, points, ending)
        if after.phase is Phase.OVER:
            return after, [won, events.MatchWon(seat, score)]
        return after, [won]

    def _between_games(self, score: tuple[int, int], post_crawford: bool, games: int) -> "Match":
        over = 0 < self.rules.length <= max(score)
        return Match(
            self.rules,
            score,
            Phase.OVER if over else Phase.OPENING,
            self.turn,
            self.position,
            crawford=not (over or post_crawford) and _crawford_is_due(self.rules, score),
            post_crawford=post_crawford,
            games_played=games,
        )


# A frozen class is slow to fill in, and each roll and play makes a match. This class has the same
# slots and is not frozen, so Python lets an instance that has been filled in become a `Match`.
_MatchDraft = make_dataclass("_MatchDraft", [part.name for part in fields(Match)], slots=True)


def add_points(score: tuple[int, int], seat: int, points: int) -> tuple[int, int]:
    """Return `score` after the player in `seat` has won `points`."""
    return (score[0] + points, score[1]) if seat == 0 else (score[0], score[1] + points)


def _crawford_is_due(rules: Rules, score: tuple[int, int]) -> bool:
    return rules.crawford and rules.length > 1 and max(score) == rules.length - 1
