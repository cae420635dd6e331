"""A dialog that asks for one line of text."""

from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Input, Static

from tdg_tui.screens.dialogs import Dialog
from tdg_tui.widgets.key_bar import Key

_LONGEST_ANSWER = 3000  # An SSH key of 8,192 bits takes about half of this.


class _LineInput(Input):
    """An input that makes one line of a paste, where Textual's keeps only its first line."""

    def on_paste(self, event: events.Paste) -> None:
        self.replace(" ".join(event.text.split())[: self.max_length], *self.selection)
        event.stop()
        event.prevent_default()


class TextPrompt(Dialog[str | None]):
    """Asks for text that fits `pattern`. It is dismissed with the text, or with None."""

    DEFAULT_CSS = "TextPrompt Input { margin: 1 0; padding: 0 1; background: $panel; }"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss")]

    def __init__(
        self, title: str, advice: str, verb: str, value: str = "", pattern: str | None = None
    ) -> None:
        self._input = _LineInput(value, restrict=pattern, max_length=_LONGEST_ANSWER, compact=True)
        text = Static(Content.assemble((title, "bold"), "\n\n", advice))
        keys = [Key("Enter", verb, "accept"), Key("Esc", "Back", "dismiss")]
        super().__init__(text, self._input, keys=keys)

    def action_accept(self) -> None:
        if (answer := self._input.value.strip()) and self.is_active:
            self.dismiss(answer)

    def on_input_submitted(self) -> None:
        self.action_accept()
