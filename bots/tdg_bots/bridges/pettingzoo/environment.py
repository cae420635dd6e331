"""The PettingZoo environment, in which the players act in turn."""

import random
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces
from pettingzoo import AECEnv

from tdg_bots.bridges.pettingzoo.turn import ACTIONS, OBSERVATION_SIZE, Observation, Turn
from tdg_engine import Agent, InputError, Position, load_agent
from tdg_engine.agents.turns import checked_play
from tdg_engine.rules import CHECKERS, Match, Phase, Rules, SeededDice, Step, actions

_PLAYERS = ("player_0", "player_1")  # by seat
_RENDER_MODES = ["ansi", "human"]


class BackgammonEnv(AECEnv):  # type: ignore[misc]
    """A game in which each action moves one checker, so a player acts up to four times running.

    The dice are thrown for the players, and a roll that cannot be played is skipped.
    `tdg_bots.bridges.pettingzoo.env` makes one, and describes its arguments.
    """

    metadata = {  # noqa: RUF012
        "name": "backgammon_v0",
        "render_modes": _RENDER_MODES,
        "is_parallelizable": False,
    }
    _turn: Turn

    def __init__(
        self, opponent: Agent | str | Path | None, gammons: bool, render_mode: str | None
    ) -> None:
        super().__init__()
        if render_mode not in (None, *_RENDER_MODES):
            raise InputError(f"render_mode must be ansi, human or None, not {render_mode!r}")
        self.render_mode, self._gammons = render_mode, gammons
        self._owns_opponent = isinstance(opponent, str | Path)
        self._opponent = load_agent(opponent) if isinstance(opponent, str | Path) else opponent
        if self._opponent is not None:
            if not isinstance(self._opponent, Agent):
                raise InputError(f"the opponent must be an Agent or its name, not {opponent!r}")
            self._opponent.warm_up()
        self.possible_agents = list(_PLAYERS if opponent is None else _PLAYERS[:1])
        self.observation_spaces = {name: _observation_space() for name in self.possible_agents}
        self.action_spaces = {name: spaces.Discrete(ACTIONS) for name in self.possible_agents}
        self.agents: list[str] = []
        self._dice = SeededDice(random.SystemRandom().getrandbits(64))
        # Without gammons, a game is played as a match to one point is.
        self._match = self._start = Match(Rules(0 if gammons else 1, cubeless=True))

    @property
    def position(self) -> Position:
        """The checkers as the player who must act sees them, after the steps of its turn so far."""
        return self._turn.position

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        """Start a game. A `seed` fixes the dice and the opponent, for this game and later ones."""
        if seed is not None:
            self._dice = SeededDice(int(seed))
            if self._opponent is not None:
                self._opponent.reseed(int(seed) % 2**32)
        self.agents = self.possible_agents.copy()
        self.rewards = dict.fromkeys(self.agents, 0)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0)
        self.terminations = dict.fromkeys(self.agents, False)
        self.truncations = dict.fromkeys(self.agents, False)
        self.infos: dict[str, dict[str, Any]] = {name: {} for name in self.agents}
        self._match = self._start
        while self._match.phase is Phase.OPENING:
            self._match, _ = self._match.apply(actions.OpeningRoll(self._dice.roll()))
        self._play_until_an_action_is_due()

    def observe(self, agent: str) -> Observation:
        return self._turn.observe(by_mover=agent == _PLAYERS[self._match.turn])

    def step(self, action: int | None) -> None:
        """Move one checker. An illegal action raises `InputError`, and changes nothing."""
        if not self.agents:
            raise InputError("no game is in progress; call reset()")
        if self.terminations[self.agent_selection]:
            self._was_dead_step(action)
            return
        self._turn.take(action)  # type: ignore[arg-type]
        if not self._turn.legal_steps:
            self._end_turn(self._turn.steps)
            self._play_until_an_action_is_due()
        if self.render_mode == "human":
            self.render()

    def render(self) -> str | None:
        """Return the board as text, with `player_0` as X, or in the mode `human` print it."""
        mover, dice = _PLAYERS[self._match.turn], " ".join(map(str, self._turn.dice_left))
        position = self.position if mover == _PLAYERS[0] else self.position.flipped()
        status = f"{mover} has won" if position.is_over else f"{mover} to play {dice}"
        if self.render_mode != "human":
            return f"{position}\n{status}"
        print(position, status, sep="\n")
        return None

    def close(self) -> None:
        """Close the opponent, unless it is the caller's own object."""
        if self._opponent is not None and self._owns_opponent:
            self._opponent.close()

    def _play_until_an_action_is_due(self) -> None:
        """Play the opponent's turns, skip blocked ones, and give the rewards at the end."""
        while roll := self._match.roll:
            seat = self._match.turn
            self._turn = Turn(self._match.position, roll.dice)
            if not self._turn.legal_steps:
                self._end_turn([])
            elif seat == 1 and self._opponent is not None:
                self._end_turn(checked_play(self._opponent, self._match.view(seat), roll).steps)
            else:
                self.agent_selection = _PLAYERS[seat]
                return
        self._turn = Turn(self._match.position, ())
        points = self._match.position.win_level() if self._gammons else 1
        for name in self.agents:
            self.rewards[name] = points if name == _PLAYERS[self._match.turn] else -points
            self.terminations[name] = True
        self._accumulate_rewards()

    def _end_turn(self, steps: Sequence[Step]) -> None:
        """Make a whole play, and throw the other player's dice unless the game is over."""
        match, _ = self._match.apply(actions.Move(self._match.turn, tuple(steps)))
        if match.phase is Phase.ROLLING:
            match, _ = match.apply(actions.Throw(match.turn, self._dice.roll()))
        self._match = match


def _observation_space() -> spaces.Dict:
    return spaces.Dict(
        {
            "observation": spaces.Box(0, CHECKERS, (OBSERVATION_SIZE,), np.int8),
            "action_mask": spaces.Box(0, 1, (ACTIONS,), np.int8),
        }
    )
