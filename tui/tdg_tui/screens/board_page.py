"""What the game and the review share: flipping the board, and copying its position."""

from abc import abstractmethod
from typing import ClassVar

from textual.binding import Binding, BindingType

from tdg_engine import MatchView, Roll
from tdg_engine.formats import gnu_id, xgid
from tdg_tui.screens.base import Page


class BoardPage(Page):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("x", "copy(True)"),
        Binding("i", "copy(False)"),
        Binding("f", "flip"),
        Binding("s", "app.settings"),
        Binding("q", "leave"),
    ]

    @abstractmethod
    def situation(self) -> tuple[MatchView, Roll | None, bool]:
        """The view, the dice, and whether a double waits."""

    @abstractmethod
    def remark(self, text: str) -> None:
        """Show a line until the next thing happens."""

    def action_flip(self) -> None:
        self.gammon.remember(flipped=not self.gammon.preferences.flipped)

    def action_copy(self, as_xgid: bool) -> None:
        identifier = (xgid if as_xgid else gnu_id)(*self.situation())
        self.app.copy_to_clipboard(identifier)
        self.remark(f"Copied {identifier}")
