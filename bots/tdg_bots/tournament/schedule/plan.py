"""What a tournament plays, and the schedule that follows from it. Pure: nothing here acts."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import Annotated, NamedTuple

from tdg_engine import InputError
from tdg_engine.rules import Rules
from tdg_engine.runtime.settings import between, check_ranges

MAX_AGENTS = 64
REMOTE = "login:"  # before the name of a bot that is on the server already
# Judging luck costs more than the games themselves, and long runs need it least.
MOST_MATCHES_WITH_LUCK = 1000
_BATCHES_PER_PAIRING = 200
_LARGEST_BATCH, _LARGEST_CUBELESS_BATCH = 20, 500


@dataclass(frozen=True)
class Plan:
    """All that the results depend on. The names are those of the flags and the TOML keys."""

    agents: tuple[str, ...]
    matches: Annotated[int, between(1, 100_000_000)] = 20  # for each pairing
    length: Annotated[int, between(0, 99)] = 5  # 0 makes each match one money game
    cubeless: bool = False
    jacoby: bool = False
    gauntlet: bool = False  # the first agent plays each of the others
    seed: Annotated[int, between(0, 2**63)] = 1
    luck: bool | None = None
    sprt: tuple[float, ...] = ()  # the first agent's lead in Elo under the two hypotheses
    move_seconds: Annotated[float, between(0.01, 86400)] = 30.0
    mat: bool = False

    def check(self) -> None:
        check_ranges(self)
        if not 2 <= len(self.agents) <= MAX_AGENTS:
            raise InputError(f"a tournament takes 2 to {MAX_AGENTS} agents, not {len(self.agents)}")
        if self.jacoby and (self.length or self.cubeless):
            raise InputError("the Jacoby rule is for money games with the cube: give length 0")
        if self.sprt and not (len(self.sprt) == 2 and -2000 < self.sprt[0] < self.sprt[1] < 2000):
            raise InputError("sprt takes two Elo differences, the lower first, such as 0,20")
        if self.sprt and len(self.agents) != 2:
            raise InputError("sprt tests exactly two agents")

    @property
    def rules(self) -> Rules:
        return Rules(self.length, cubeless=self.cubeless, jacoby=self.jacoby)

    @property
    def is_cubeless_money(self) -> bool:
        return self.cubeless and not self.length

    @property
    def adjusts_for_luck(self) -> bool:
        return self.matches <= MOST_MATCHES_WITH_LUCK if self.luck is None else self.luck

    @cached_property
    def labels(self) -> list[str]:
        """As given, with a number on any that repeats."""
        counts = [self.agents[:at].count(agent) for at, agent in enumerate(self.agents)]
        pairs = zip(self.agents, counts, strict=True)
        return [f"{agent} #{count + 1}" if count else agent for agent, count in pairs]

    @cached_property
    def pairings(self) -> list[tuple[int, int]]:
        pairs = combinations(range(len(self.agents)), 2)
        return [pair for pair in pairs if pair[0] == 0 or not self.gauntlet]

    @property
    def batch_count(self) -> int:
        return math.ceil(self.matches / self._batch_size) * len(self.pairings)

    def batch(self, number: int) -> "Batch":
        """Pairings take turns, so that standings mean something from the start."""
        turn, pairing = divmod(number, len(self.pairings))
        first = turn * self._batch_size
        return Batch(number, pairing, range(first, min(first + self._batch_size, self.matches)))

    def batches(self) -> Iterator["Batch"]:
        return map(self.batch, range(self.batch_count))

    def dice_seed(self, pairing: int, match: int) -> str:
        """Matches 0 and 1 are a pair: the same dice, with the first agent in seat 0 and then 1."""
        return f"{self.seed}/{pairing}/{match // 2}"

    def kernel_seed(self, pairing: int, match: int) -> int:
        """The same for cubeless money games, whose dice compiled code must throw."""
        digest = hashlib.sha256(f"{self.seed}/{pairing}".encode()).digest()
        return int.from_bytes(digest[:7]) + match // 2

    @property
    def _batch_size(self) -> int:
        largest = _LARGEST_CUBELESS_BATCH if self.is_cubeless_money else _LARGEST_BATCH
        return min(max(self.matches // _BATCHES_PER_PAIRING // 2 * 2, 2), largest)


@dataclass(frozen=True)
class Venue:
    """Where a tournament is played and kept."""

    out: Path | None = None
    workers: Annotated[int, between(1, 256)] | None = None
    server: str | None = None
    cluster: str | None = None
    mqtt: str | None = None


class Batch(NamedTuple):
    number: int
    pairing: int
    matches: range


class MatchResult(NamedTuple):
    """One match, seen by its pairing's first agent."""

    won: int
    points: int
    against: int
    games: int = 1
    luck: int = 0  # millionths: of a match won, or for money of a point. Whole, so sums are exact
    forfeit: str = ""  # what the loser did
    mat: str = ""

    @classmethod
    def forfeited(cls, plan: Plan, side: int, reason: str) -> "MatchResult":
        """By the first agent (0) or the second. A money game costs the most that no cube can."""
        points = plan.length or 3
        return cls(side, points * side, points * (1 - side), forfeit=reason)
