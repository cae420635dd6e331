"""What every full screen shares."""

from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.screen import Screen

from tdg_tui.screens import requests
from tdg_tui.screens.dialogs import KeyHelp


class BaseScreen(Screen[None]):
    """A screen that draws itself from its state in `draw`, and lists its keys on `?`."""

    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark,f1", "help")]
    KEYS: ClassVar[str]  # on each line a key, two or more spaces, and what the key does
    ACTS_WHEN_DRAWN: ClassVar[bool] = False  # so it must be drawn even while another hides it

    _is_redraw_due = False

    def draw(self) -> None:
        """Show the present state. Subclasses fill this in, and call `redraw`."""

    def redraw(self) -> None:
        """Draw now, unless the screen is not up yet or is being taken down, or is hidden.

        Textual would answer any change to a hidden screen by sending the whole of the top one.
        """
        self._is_redraw_due = False
        if not (self.is_mounted and self.app.is_running and self in self.app.screen_stack):
            return
        full_screens = [each for each in self.app.screen_stack if isinstance(each, BaseScreen)]
        if self is full_screens[-1] or self.ACTS_WHEN_DRAWN:
            self.draw()

    def redraw_soon(self) -> None:
        """Draw once, after a whole burst of changes."""
        if not self._is_redraw_due:
            self._is_redraw_due = True
            self.call_later(self.redraw)

    def quit_warning(self) -> str:
        """Return what quitting now would mean, if the player should be asked first."""
        return ""

    def action_help(self) -> None:
        self.app.push_screen(KeyHelp(self.KEYS))

    def action_leave(self) -> None:
        self.post_message(requests.Close(self))

    def on_resize(self) -> None:
        self.call_after_refresh(self.redraw)

    def on_screen_resume(self) -> None:
        self.call_after_refresh(self.redraw)
