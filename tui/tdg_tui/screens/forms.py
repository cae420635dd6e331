"""Dialogs that set things up: the settings, an invitation, and a match against a bot."""

from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Static

from tdg_protocol import Clock, Terms
from tdg_tui.board.palette import PALETTES
from tdg_tui.practice import LEVELS
from tdg_tui.preferences import MAX_LENGTH, Preferences
from tdg_tui.widgets.keybar import Key, KeyBar

Choices = dict[object, str]  # each value, and how it is shown

_ON_OFF: Choices = {False: "off", True: "on"}
_LENGTHS: Choices = {length: str(length or "money session") for length in range(MAX_LENGTH + 1)}
_CLOCKS: Choices = {None: "none"} | {
    Clock(60 * minutes, 12): f"{minutes} min + 12 s a turn" for minutes in (2, 5, 10, 20)
}


class Form(ModalScreen[dict[str, object] | None]):
    """Up and down pick a row, left and right change it, and digits set the match length."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,shift+tab", "row(-1)"),
        Binding("down,tab", "row(1)"),
        Binding("left", "change(-1)"),
        Binding("right,space", "change(1)"),
        Binding("enter", "accept"),
        Binding("escape", "dismiss"),
    ]

    def __init__(self, title: str, verb: str, rows: dict[str, tuple[str, Choices, object]]) -> None:
        """For each name: its label, its choices and its value."""
        super().__init__()
        self._title, self._verb, self._rows = title, verb, rows
        self._values = {name: value for name, (_, _, value) in rows.items()}
        self._at, self._digits = 0, ""

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Static(Content.styled(self._title, "bold"))
            yield Static(self._table(), id="choices")
            keys = [Key("Enter", self._verb, "accept"), Key("Left, Right", "Change", "change(1)")]
            yield KeyBar([*keys, Key("Esc", "Back", "dismiss")])

    def _table(self) -> Content:
        width = max(len(label) for label, _, _ in self._rows.values()) + 1
        lines = [
            Content.assemble(
                label.ljust(width),
                (f" ◂ {choices[self._values[name]]} ▸ ", "bold reverse" * (at == self._at)),
            )
            for at, (name, (label, choices, _)) in enumerate(self._rows.items())
        ]
        return Content("\n").join(lines)

    def action_row(self, step: int) -> None:
        self._at, self._digits = (self._at + step) % len(self._rows), ""
        self.query_one("#choices", Static).update(self._table())

    def action_change(self, step: int) -> None:
        name = list(self._rows)[self._at]
        choices = list(self._rows[name][1])
        self._values[name] = choices[(choices.index(self._values[name]) + step) % len(choices)]
        self.action_row(0)

    def action_accept(self) -> None:
        self.dismiss(self._values)

    def on_key(self, event: events.Key) -> None:
        if (digit := event.character or "") in list("0123456789") and "length" in self._rows:
            digits = self._digits + digit if len(self._digits) < 2 else digit
            self._values["length"] = int(digits)
            self.action_row(list(self._rows).index("length") - self._at)
            self._digits = digits

    def on_click(self, event: events.Click) -> None:
        if event.widget is self.query_one("#choices") and 0 <= event.y - 1 < len(self._rows):
            self._at = event.y - 1
            arrow = self._table().plain.index("◂")
            self.action_change(-1 if abs(event.x - arrow) <= 1 else 1)


def settings_form(preferences: Preferences) -> Form:
    rows: dict[str, tuple[str, Choices]] = {
        "theme": ("Theme", {name: name for name in PALETTES}),
        "flipped": ("Home board", {False: "right", True: "left"}),
        "tutor": ("Tutor, in unrated play", _ON_OFF),
        "auto_roll": ("Roll without asking to double", _ON_OFF),
        "auto_forced": ("Make forced plays", _ON_OFF),
        "auto_bearoff": ("Bear off greedily in a race", _ON_OFF),
    }
    return Form(
        "Settings", "Keep", {name: (*row, getattr(preferences, name)) for name, row in rows.items()}
    )


def invitation_form(player: str, length: int, has_terms: bool) -> Form:
    rows: dict[str, tuple[str, Choices, object]] = {"length": ("Match to", _LENGTHS, length)}
    if has_terms:
        rows["rated"] = "Rated", {True: "yes", False: "no, and hints are allowed"}, True
        rows["clock"] = "Clock", _CLOCKS, None
    return Form(f"Invite {player}", "Invite", rows)


def terms_of(values: dict[str, object]) -> Terms:
    length, clock = values["length"], values.get("clock")
    assert isinstance(length, int)
    return Terms(
        length, bool(values.get("rated", True)), clock if isinstance(clock, Clock) else None
    )


def practice_form(preferences: Preferences) -> Form:
    levels: Choices = {name: f"{name}: {level.about}" for name, level in LEVELS.items()}
    levels.setdefault(preferences.opponent, preferences.opponent)
    rows: dict[str, tuple[str, Choices, object]] = {
        "opponent": ("Level", levels, preferences.opponent),
        "length": ("Match to", _LENGTHS, preferences.length),
    }
    return Form("A new match", "Play", rows)
