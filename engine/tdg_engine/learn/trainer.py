"""What a way of training must offer, so that `runs.train` can drive, save and resume it."""

from typing import Protocol

from tdg_engine.evaluate.net import Net
from tdg_engine.runtime.archive import Arrays


class Trainer(Protocol):
    games: int  # played so far

    def advance(self) -> None:
        """Train for about a second at most. Results never depend on where a run was resumed."""

    def net(self) -> Net:
        """A copy of the net as it stands."""

    def state(self) -> Arrays:
        """The live arrays that, with `games`, are all there is. To restore, copy into them."""
