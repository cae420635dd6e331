"""What every screen with a board shares: flipping it, copying its position, and the settings."""

from abc import abstractmethod
from typing import ClassVar

from textual.binding import Binding, BindingType

from tdg_engine.formats import Situation, gnu_id, xgid
from tdg_tui.model.settings import ClientSettings
from tdg_tui.screens.base import BaseScreen
from tdg_tui.screens.forms import edit_settings


class BoardScreen(BaseScreen):
    """A screen that shows a position. It needs no server."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("x", "copy(True)"),
        Binding("i", "copy(False)"),
        Binding("f", "flip"),
        Binding("s", "settings"),
        Binding("q", "leave"),
    ]

    def __init__(self, settings: ClientSettings) -> None:
        super().__init__()
        self.settings = settings

    @abstractmethod
    def situation(self) -> Situation:
        """Return the position that is shown, as the player on roll sees it."""

    @abstractmethod
    def remark(self, text: str) -> None:
        """Show a line of text until the next thing happens."""

    def action_flip(self) -> None:
        self.settings.change(flipped=not self.settings.preferences.flipped)

    def action_settings(self) -> None:
        edit_settings(self.app, self.settings)

    def action_copy(self, as_xgid: bool) -> None:
        """Copy the position's ID, and show it too, since not every terminal allows copying."""
        situation = self.situation()
        write_id = xgid if as_xgid else gnu_id
        identifier = write_id(situation.view, situation.roll, situation.doubled)
        self.app.copy_to_clipboard(identifier)
        self.remark(f"Copied {identifier}")
