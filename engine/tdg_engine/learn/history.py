"""What a training run reports, and what its net's file records of it. Loads without numpy."""

from dataclasses import dataclass
from typing import Annotated, Any, Generic, NamedTuple, TypeVar

import msgspec

Point = TypeVar("Point")


class CurvePoint(NamedTuple):
    """A point of a learning curve is a net's score against Pubeval after so many games."""

    games: int
    ppg: float  # points per cubeless game, at 1-ply and without the bearoff tables
    error: float  # half the width of the 95% interval


@dataclass(frozen=True)
class TrainingProgress(Generic[Point]):
    """This tells how far a run has come. One is reported at its start, and one after each step."""

    games: int
    total: int
    score: Point | None = None  # the point that this step added to the learning curve


class TrainingRecord(msgspec.Struct, Generic[Point]):
    """This records how a net is trained and for how long. It becomes the net's `about`."""

    recipe: str
    settings: dict[str, Any]  # the recipe's fields, and the `method` that they are for
    seed: int
    games: Annotated[int, msgspec.Meta(ge=0, le=2**62)] = 0
    seconds: float = 0.0  # of processor time, without the measurements for `curve`
    curve: list[Point] = []
    changed: list[str] = []  # the settings that were chosen for this run, not left to the recipe
    # The whole `about` of the net that this one grew from or was taught by, with its own parent.
    parent: dict[str, Any] | None = None

    def as_about(self) -> dict[str, Any]:
        """Return the record as the plain values that a file's header holds."""
        about: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(self))
        return about
