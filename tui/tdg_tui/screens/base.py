"""What every full screen shares."""

from typing import TYPE_CHECKING, ClassVar, cast

from textual.binding import Binding, BindingType
from textual.screen import Screen

from tdg_tui.screens.dialogs import Help

if TYPE_CHECKING:
    from tdg_tui.app import Gammon


class Page(Screen[None]):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark,f1", "help")]
    KEYS: ClassVar[str]  # for the help: a key and its meaning on each line

    @property
    def gammon(self) -> "Gammon":
        return cast("Gammon", self.app)

    def redraw(self) -> None:
        """Timers and workers may still call this while the page is being taken down."""
        if self.is_mounted and self.app.is_running and self in self.app.screen_stack:
            self.draw()

    def draw(self) -> None:
        """Show the present state."""

    def action_help(self) -> None:
        self.app.push_screen(Help(self.KEYS))

    def action_leave(self) -> None:
        self.app.exit()

    def on_resize(self) -> None:
        self.call_after_refresh(self.redraw)

    def on_screen_resume(self) -> None:
        self.call_after_refresh(self.redraw)
