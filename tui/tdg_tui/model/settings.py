"""The settings that are in force, shared by every screen."""

from collections.abc import Callable

import msgspec

from tdg_tui.board.painter import BoardStyle
from tdg_tui.board.palette import Palette
from tdg_tui.board.terminal import Terminal
from tdg_tui.board.themes import palette_for
from tdg_tui.model.preferences import Preferences


class ClientSettings:
    """The player's preferences together with their terminal. `on_change` hears of each change."""

    def __init__(
        self,
        preferences: Preferences,
        terminal: Terminal,
        on_change: Callable[[Preferences], object] = lambda preferences: None,
    ) -> None:
        self.preferences, self.terminal = preferences, terminal
        self._on_change = on_change

    @property
    def palette(self) -> Palette:
        """The chosen theme's colours, as this terminal can show them."""
        return palette_for(self.preferences.theme, self.terminal.colours)

    @property
    def board_style(self) -> BoardStyle:
        terminal = self.terminal
        return BoardStyle(
            self.palette, terminal.is_ascii, terminal.has_colour, self.preferences.flipped
        )

    def change(self, **values: object) -> None:
        """Give some preferences new values."""
        changed = msgspec.structs.replace(self.preferences, **values)
        if changed != self.preferences:
            self.preferences = changed
            self._on_change(changed)
