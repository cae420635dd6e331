"""A match's two clocks: a delay for each turn, then a reserve for the whole match."""

from typing import NamedTuple


class Clocks(NamedTuple):
    """The time that both players have left, in seconds."""

    reserves: tuple[float, float]
    delay: float  # what is left of it in this turn

    def time_left(self, seat: int) -> float:
        return self.delay + self.reserves[seat]

    def after(self, seat: int, seconds: float) -> "Clocks":
        """Return the clocks after the player in `seat` has thought for so long."""
        reserves = list(self.reserves)
        reserves[seat] = round(max(0, reserves[seat] - max(0, seconds - self.delay)), 3)
        return Clocks((reserves[0], reserves[1]), round(max(0, self.delay - seconds), 3))
