"""A tournament's settings: what is played, and where."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated

from tdg_engine import InputError
from tdg_engine.pairing import Format
from tdg_engine.rules import Rules
from tdg_engine.runtime.settings import HIDDEN, between, check_ranges

MAX_AGENTS = 64
OWN_SERVER = "own"  # in place of an address, for a private server
# Judging luck costs more than the games themselves, and long runs need it least.
MOST_MATCHES_WITH_LUCK = 1000
# Two equal agents split every pair of matches that shares its dice, so a tie that lasts for more
# than so many pairs goes on with new dice for each match.
_TIE_BREAKS_WITH_SHARED_DICE = 10


@dataclass(frozen=True)
class Plan:
    """Everything that the results depend on. The names are those of the flags and the TOML keys."""

    agents: tuple[str, ...]
    matches: Annotated[int, between(1, 100_000_000)] = 20  # for each pairing
    length: Annotated[int, between(0, 99)] = 5  # 0 makes each match one money game
    cubeless: bool = False
    jacoby: bool = False
    gauntlet: bool = False  # the first agent plays each of the others
    format: Format = "round-robin"
    rounds: Annotated[int, between(1, 100)] | None = None  # of a Swiss
    seed: Annotated[int, between(0, 2**63)] = 1
    luck: bool | None = None
    pr: bool = False
    sprt: tuple[float, ...] = ()  # the first agent's lead in Elo under the two hypotheses
    move_seconds: Annotated[float, between(0.01, 86400)] = 30.0
    mat: bool = False
    # These are kept with a tournament so that it resumes alike under a later release. The defaults
    # are what release 0.1 did, whose folders do not state them.
    luck_judge: Annotated[str, HIDDEN] = "tdg40"
    pr_judge: Annotated[str, HIDDEN] = ""
    batch_size: Annotated[int, HIDDEN] = 0  # 0 lets the number of matches decide

    def check(self) -> None:
        """Raise `InputError` if the settings are out of range or contradict each other."""
        check_ranges(self)
        if not 2 <= len(self.agents) <= MAX_AGENTS:
            raise InputError(f"a tournament takes 2 to {MAX_AGENTS} agents, not {len(self.agents)}")
        if self.jacoby and (self.length or self.cubeless):
            raise InputError("the Jacoby rule is for money games with the cube: give length 0")
        if self.sprt and not (len(self.sprt) == 2 and -2000 < self.sprt[0] < self.sprt[1] < 2000):
            raise InputError("sprt takes two Elo differences, the lower first, such as 0,20")
        if self.sprt and len(self.agents) != 2:
            raise InputError("sprt tests exactly two agents")
        if self.has_rounds and (self.sprt or self.gauntlet):
            setting = "sprt" if self.sprt else "gauntlet"
            raise InputError(f"{setting} does not go with the {self.format} format")
        if self.rounds is not None and self.format != "swiss":
            raise InputError("rounds is for the swiss format only")

    @property
    def has_rounds(self) -> bool:
        """Whether the results so far decide who meets whom."""
        return self.format != "round-robin"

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
        """The agents' names as given, with a number on any that repeats."""
        labels: list[str] = []
        for agent in self.agents:
            label, count = agent, 1
            while label in labels:
                count += 1
                label = f"{agent} #{count}"
            labels.append(label)
        return labels

    @property
    def first_tie_break(self) -> int:
        """The number of the first extra match of a tied pairing. A pair begins at an even one."""
        return self.matches + self.matches % 2

    def dice_seed(self, pairing: int, match: int) -> str:
        """Return the seed of a match's dice.

        Matches 0 and 1 are a pair: the same dice, with the first agent in seat 0 and then in 1.
        """
        return f"{self.seed}/{pairing}/{self._dice_number(match)}"

    def kernel_seed(self, pairing: int, match: int) -> int:
        """Return the seed for a cubeless money game, whose dice compiled code must throw."""
        digest = hashlib.sha256(f"{self.seed}/{pairing}".encode()).digest()
        return int.from_bytes(digest[:7]) + self._dice_number(match)

    def _dice_number(self, match: int) -> int:
        is_shared = match < self.first_tie_break + 2 * _TIE_BREAKS_WITH_SHARED_DICE
        return match // 2 if is_shared else match


@dataclass(frozen=True)
class Venue:
    """Where a tournament is played and kept."""

    out: Path | None = None
    workers: Annotated[int, between(1, 256)] | None = None
    server: str | None = None
    cluster: str | None = None
    mqtt: str | None = None
    debug: bool = False  # play in the caller's process, and stop at an agent's first fault
