"""What the client remembers between runs. It never remembers a password."""

from typing import Annotated, Literal

import msgspec

from tdg_tui.board.themes import DEFAULT_THEME

MAX_LENGTH = 99


class Preferences(msgspec.Struct, frozen=True):
    """The player's settings, and the last answers that they gave."""

    server: str = "localhost"
    name: str = ""
    theme: str = DEFAULT_THEME
    flipped: bool = False
    auto_roll: bool = False
    auto_forced: bool = False
    auto_bearoff: bool = False
    tutor: bool = False
    speed: Literal["off", "fast", "normal", "slow"] = "normal"  # of the animation
    bell: bool = True
    opponent: str = "casual"  # in practice: a level, or an agent
    length: Annotated[int, msgspec.Meta(ge=0, le=MAX_LENGTH)] = 5
    jacoby: bool = False  # in a money session, as are beavers
    beavers: bool = False
