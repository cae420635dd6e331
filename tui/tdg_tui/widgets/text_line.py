"""One row of text that is set on every redraw, and seldom changes."""

from textual.content import Content
from textual.widgets import Static


class TextLine(Static):
    """A row that is repainted only when its text or its style has changed."""

    _shown = Content()

    def show(self, text: Content) -> None:
        if not text.is_same(self._shown):
            self._shown = text
            self.update(text, layout=False)
