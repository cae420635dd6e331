"""Playing a match between two agents in this process."""

import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from tdg_engine.agents.agent import Agent
from tdg_engine.agents.loading import load_agent
from tdg_engine.agents.turns import AgentFaultError, AgentPlayer, crash_report, seed_for
from tdg_engine.rules import Match, Phase, Record, Roll, Rules, SeededDice, actions
from tdg_engine.rules.actions import Action, Choice, RollRequest
from tdg_engine.rules.plays import is_blocked
from tdg_engine.runtime.errors import InputError

# Two agents can keep each other on the bar for a long time, but not for so many rolls of a game.
MAX_ROLLS = 20_000

# Gives the roll for a game's number and a roll's number within that game, both counted from 0.
DiceSource = Callable[[int, int], Roll]


class MatchDriver:
    """A driver asks two agents for their decisions in turn, and throws the dice for them.

    `match` is the present state and `actions` is what has led to it. After an `AgentFaultError`,
    `match` is what the agent was asked about and `asked_seat` is where it sat.
    """

    def __init__(
        self,
        agents: Sequence[Agent],
        start: Match,
        dice: DiceSource,
        waiting_for: Callable[[int | None], None] = lambda seat: None,
    ) -> None:
        """`waiting_for` is given a seat just before its agent is called, and None just after."""
        self.start = self.match = start
        self.actions: list[Action] = []
        self.asked_seat = 0
        self._players = [AgentPlayer(agent) for agent in agents]
        self._dice, self._waiting_for = dice, waiting_for

    def reseed(self, seat: int, seed: int) -> None:
        """Seed the agent in `seat`. If that crashes, it is a fault like any other."""
        with self._asking(seat):
            try:
                self._players[seat].agent.reseed(seed)
            except (Exception, SystemExit) as error:
                raise AgentFaultError(crash_report(error)) from error

    def play(self, games: int = 1) -> None:
        """Play a match to its end, or `games` games of a money session."""
        if self.match.rules.length:
            while self.match.phase is not Phase.OVER:
                self._play_game()
        else:
            for _ in range(games):
                self._play_game()

    def record(self, players: tuple[str, str] = ("", "")) -> Record:
        """Return what has been played so far, under the names of `players`."""
        return Record(players, self.start, tuple(self.actions))

    def _play_game(self) -> None:
        game, rolls = self.match.games_played, 0
        while self.match.phase is Phase.OPENING:
            self._apply(actions.OpeningRoll(self._dice(game, rolls)))
            rolls += 1
        while self.match.games_played == game:
            choice = self._next_choice()
            if not isinstance(choice, RollRequest):
                self._apply(choice)
            elif rolls < MAX_ROLLS:
                self._apply(actions.Throw(choice.seat, self._dice(game, rolls)))
                rolls += 1
            else:
                self.asked_seat = choice.seat
                raise AgentFaultError(f"was on roll when a game reached {MAX_ROLLS:,} rolls")

    def _next_choice(self) -> Choice:
        match, seat = self.match, self.match.to_act
        assert seat is not None
        if match.phase is Phase.ROLLING and not (match.resignation or match.may_double):
            return RollRequest(seat)
        if match.roll and not match.resignation and is_blocked(match.position, match.roll):
            return actions.Move(seat)
        with self._asking(seat):
            return self._players[seat].decide(match)

    @contextmanager
    def _asking(self, seat: int) -> Iterator[None]:
        self.asked_seat = seat
        self._waiting_for(seat)
        try:
            yield
        finally:
            self._waiting_for(None)

    def _apply(self, action: Action) -> None:
        self.match, _ = self.match.apply(action)
        self.actions.append(action)


def play_match(
    first: Agent | str | Path,
    second: Agent | str | Path,
    length: int | Rules = 5,
    *,
    seed: int | str | None = None,
    games: int = 1,
    names: tuple[str, str] | None = None,
) -> Record:
    """Play one match between two agents, and return its record. `first` has seat 0.

    An agent is an object, or anything that `load_agent` takes. `length` is the points needed to
    win, or a whole set of `Rules`. A length of 0 is a money session of `games` games. The same
    `seed` gives the same match. An agent that crashes or breaks the rules raises `AgentFaultError`.
    """
    rules = length if isinstance(length, Rules) else Rules(length)
    if rules.length < 0:
        raise InputError(f"a match's length is 1 or more, or 0 for money, not {rules.length}")
    if games < 1:
        raise InputError(f"a money session has 1 game or more, not {games}")
    names = names or _default_names(first, second)
    seed_text = str(random.SystemRandom().getrandbits(64) if seed is None else seed)
    dice = SeededDice(seed_text)
    with ExitStack() as loaded:
        agents = [
            given if isinstance(given, Agent) else loaded.enter_context(closing(load_agent(given)))
            for given in (first, second)
        ]
        driver = MatchDriver(agents, Match.start(rules), lambda game, number: dice.roll())
        try:
            for seat in (0, 1):
                driver.reseed(seat, seed_for(seed_text, seat))
            driver.play(games)
        except AgentFaultError as fault:
            raise AgentFaultError(f"{names[driver.asked_seat]} {fault}") from fault.__cause__
    return driver.record(names)


def _default_names(first: Agent | str | Path, second: Agent | str | Path) -> tuple[str, str]:
    left, right = _default_name(first), _default_name(second)
    return (f"{left} 1", f"{right} 2") if left == right else (left, right)


def _default_name(agent: Agent | str | Path) -> str:
    return type(agent).__name__ if isinstance(agent, Agent) else Path(agent).name
