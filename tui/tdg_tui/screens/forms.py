"""Dialogs that set things up: the settings, an invitation, and a match against a bot."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple

from textual import events
from textual.app import App
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Static

from tdg_engine.agents.levels import LEVELS
from tdg_protocol import Clock
from tdg_tui.board.themes import THEMES
from tdg_tui.model.playback import SPEEDS
from tdg_tui.model.preferences import MAX_LENGTH, Preferences
from tdg_tui.model.settings import ClientSettings
from tdg_tui.screens.dialogs import Dialog
from tdg_tui.widgets.key_bar import Key

Choices = Mapping[Any, str]  # each value, and how it is shown

ON_OFF: Choices = {False: "off", True: "on"}
LENGTHS: Choices = {length: str(length or "0: a money session") for length in range(MAX_LENGTH + 1)}
CLOCKS: Choices = {None: "none"} | {
    Clock(60 * minutes, 12): f"{minutes} min + 12 s a turn" for minutes in (2, 5, 10, 20)
}


class FormRow(NamedTuple):
    """One row of a form: its label, the values that it can take, and the one that it starts on."""

    label: str
    choices: Choices
    value: object
    is_for_money: bool = False  # it is shown and answered only while `length` is 0
    legend: Callable[[Any], Content] | None = None  # gives lines for below the form, by the value


class Form(Dialog[dict[str, Any] | None]):
    """Asks for one value for each named row. It is dismissed with the values, or with None.

    Up and down pick a row, left and right change it. Digits set the row if it holds a
    number of points, and otherwise the row named `length`.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,shift+tab", "row(-1)"),
        Binding("down,tab", "row(1)"),
        Binding("left", "change(-1)"),
        Binding("right,space", "change(1)"),
        Binding("enter", "accept"),
        Binding("escape", "dismiss"),
    ]

    def __init__(self, title: str, verb: str, rows: dict[str, FormRow]) -> None:
        self._rows = rows
        self._values = {name: row.value for name, row in rows.items()}
        self._at, self._digits = 0, ""
        self._table = Static(self._lines(), id="choices")
        keys = [Key("Enter", verb, "accept"), Key("↑↓", "Choose", "row(1)")]
        keys += [Key("←→", "Change", "change(1)"), Key("Esc", "Back", "dismiss")]
        super().__init__(Static(Content.styled(title, "bold")), self._table, keys=keys)

    @property
    def _names(self) -> list[str]:
        """The names of the rows that apply now."""
        is_money = self._values.get("length") == 0
        return [name for name, row in self._rows.items() if is_money or not row.is_for_money]

    def _lines(self) -> Content:
        width = max(len(row.label) for row in self._rows.values()) + 1
        lines = []
        for at, name in enumerate(self._names):
            row, value = self._rows[name], self._values[name]
            shown = f" ◂ {row.choices.get(value, value)} ▸ "
            style = "bold $accent reverse" if at == self._at else ""
            lines.append(Content.assemble(row.label.ljust(width), (shown, style)))
        for name, row in self._rows.items():
            if row.legend:
                lines += [Content(), row.legend(self._values[name])]
        return Content("\n").join(lines)

    def action_row(self, step: int) -> None:
        self._at, self._digits = (self._at + step) % len(self._names), ""
        self._table.update(self._lines())

    def action_change(self, step: int) -> None:
        name = self._names[self._at]
        values = list(self._rows[name].choices)
        at = values.index(self._values[name]) if self._values[name] in values else 0
        self._values[name] = values[(at + step) % len(values)]
        self.action_row(0)

    def action_accept(self) -> None:
        self.dismiss({name: self._values[name] for name in self._names})

    def on_key(self, event: events.Key) -> None:
        if event.key.isascii() and event.key.isdecimal() and "length" in self._rows:
            digits = self._digits + event.key if len(self._digits) < 2 else event.key
            name = self._names[self._at]
            name = name if MAX_LENGTH in self._rows[name].choices else "length"
            self._values[name] = int(digits)
            self.action_row(self._names.index(name) - self._at)
            self._digits = digits

    def on_click(self, event: events.Click) -> None:
        row = event.y - self._table.styles.padding.top
        if event.widget is self._table and 0 <= row < len(self._names):
            self._at = row
            left_arrow = self._lines().plain.index("◂")
            self.action_change(-1 if abs(event.x - left_arrow) <= 1 else 1)


def edit_settings(app: App[Any], settings: ClientSettings) -> None:
    """Show the settings form, and put the player's answers into force."""
    labelled: dict[str, tuple[str, Choices]] = {
        "theme": ("Theme", {name: name for name in THEMES}),
        "flipped": ("Home board", {False: "right", True: "left"}),
        "speed": ("Animation", {name: name for name in SPEEDS}),
        "bell": ("Bell, for your turn after a wait", ON_OFF),
        "tutor": ("Tutor, in unrated play", ON_OFF),
        "auto_roll": ("Roll without asking to double", ON_OFF),
        "auto_forced": ("Make forced plays", ON_OFF),
        "auto_bearoff": ("Bear off greedily in a race", ON_OFF),
    }
    rows = {
        name: FormRow(label, choices, getattr(settings.preferences, name))
        for name, (label, choices) in labelled.items()
    }
    app.push_screen(Form("Settings", "Keep", rows), lambda values: settings.change(**values or {}))


def invitation_form(player: str, length: int, has_terms: bool) -> Form:
    """Return a form whose values are fields of `Terms`. A plain FIBS server takes only a length."""
    rows = {"length": FormRow("Match to", LENGTHS, length)}
    if has_terms:
        rows["rated"] = FormRow("Rated", {True: "yes", False: "no, and hints are allowed"}, True)
        rows["clock"] = FormRow("Clock", CLOCKS, None)
        rows |= _money_rows(jacoby=False, beavers=False)
    return Form(f"Invite {player}", "Invite", rows)


def practice_form(preferences: Preferences) -> Form:
    """Return a form whose values are the preferences that set up a practice match."""
    rows = {
        "opponent": _level_row(preferences),
        "length": FormRow("Match to", LENGTHS, preferences.length),
    }
    return Form("A new match", "Play", rows | _money_rows(preferences.jacoby, preferences.beavers))


def level_form(preferences: Preferences) -> Form:
    """Return a form that asks only for an opponent, since a position gives all the rest."""
    return Form("Play on from this position", "Play", {"opponent": _level_row(preferences)})


def _level_row(preferences: Preferences) -> FormRow:
    levels = {name: f"{name}: {level.about}" for name, level in LEVELS.items()}
    levels.setdefault(preferences.opponent, preferences.opponent)
    return FormRow("Level", levels, preferences.opponent, legend=_ladder)


def _ladder(chosen: str) -> Content:
    """Return all the levels side by side, each above its PR."""
    names, figures = Content.styled("level", "$primary"), Content.styled("PR   ", "$primary")
    for name, level in LEVELS.items():
        style = "bold $accent" if name == chosen else "$primary"
        names += Content.styled(f"{name:>10}", style)
        figures += Content.styled(f"{level.pr:>10.1f}", style)
    note = Content.styled("A PR measures errors, so a lower one is a stronger player.", "$primary")
    return Content("\n").join([names, figures, note])


def _money_rows(jacoby: bool, beavers: bool) -> dict[str, FormRow]:
    jacoby_choices = {False: "off", True: "on: no gammons until the cube is turned"}
    beaver_choices = {False: "off", True: "on: a double may be redoubled at once"}
    return {
        "jacoby": FormRow("Jacoby", jacoby_choices, jacoby, is_for_money=True),
        "beavers": FormRow("Beavers", beaver_choices, beavers, is_for_money=True),
    }
