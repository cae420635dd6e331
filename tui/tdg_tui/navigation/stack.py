"""Opening and closing screens."""

from typing import Any

from textual.app import App
from textual.screen import Screen

from tdg_tui.screens.base import BaseScreen
from tdg_tui.screens.dialogs import TooSmall

LEAST_WIDTH, LEAST_HEIGHT = 60, 20


class ScreenStack:
    """The open screens of an app, with a notice on top while the window is too small."""

    def __init__(self, app: App[Any]) -> None:
        self._app = app

    def __contains__(self, screen: object) -> bool:
        return screen in self._app.screen_stack

    @property
    def screens(self) -> list[BaseScreen]:
        """The full screens, without the dialogs, from the bottom to the top."""
        return [screen for screen in self._app.screen_stack if isinstance(screen, BaseScreen)]

    def open(self, screen: Screen[Any], in_place_of: Screen[Any] | None = None) -> None:
        """Put a screen on top, after closing `in_place_of` and whatever is above that."""
        self._pop_through(in_place_of)
        if isinstance(self._app.screen, TooSmall):
            self._app.pop_screen()
        self._app.push_screen(screen)
        self.check_size()

    def close(self, screen: Screen[Any] | None) -> None:
        """Close a screen and whatever is above it. If none is left, the app ends."""
        if screen in self.screens[:1]:
            self._app.exit()
        else:
            self._pop_through(screen)
            self.check_size()

    def uncover(self, screen: Screen[Any]) -> None:
        """Close whatever is above a screen."""
        while screen in self and self._app.screen is not screen:
            self._app.pop_screen()
        self.check_size()

    def check_size(self) -> None:
        """Show or remove the notice that the window is too small."""
        width, height = self._app.size
        is_small = width < LEAST_WIDTH or height < LEAST_HEIGHT
        has_notice = isinstance(self._app.screen, TooSmall)
        if is_small and not has_notice:
            self._app.push_screen(TooSmall())
        elif has_notice and not is_small:
            self._app.pop_screen()

    def _pop_through(self, screen: Screen[Any] | None) -> None:
        while screen in self:
            self._app.pop_screen()
