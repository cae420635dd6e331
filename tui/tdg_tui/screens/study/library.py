"""The library: the player's PR over time, above the list of their matches."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from textual import events, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.content import Content
from textual.widgets import Static

from tdg_engine import InputError
from tdg_engine.analysis.performance import pr_grade
from tdg_engine.formats import match_files
from tdg_engine.library import Entry, Library, Tally, import_file
from tdg_engine.library.player import MatchTally
from tdg_engine.library.reports import RECENT_MATCHES, entry_note, import_summary, pr_text
from tdg_engine.library.tallies import CATEGORIES, OVERALL
from tdg_engine.rules import Record
from tdg_protocol.fibs.text import clean
from tdg_tui.model.wording import as_sentence, typed_path
from tdg_tui.screens import requests
from tdg_tui.screens.base import BaseScreen
from tdg_tui.screens.dialogs import Dialog, Question
from tdg_tui.screens.study.exporting import ask_and_export
from tdg_tui.screens.text_prompt import TextPrompt
from tdg_tui.services.access import expanded
from tdg_tui.services.library import LibraryService
from tdg_tui.widgets.key_bar import Key, KeyBar
from tdg_tui.widgets.sortable_table import Column, SortableTable
from tdg_tui.widgets.study.pr_graph import CategoryTable, PrGraph

_FAILURES_SHOWN = 3


class _Contents(NamedTuple):
    """This is all that the screen shows but the graph, read from the library in one go."""

    entries: list[Entry]
    names: list[str]
    totals: dict[str, Tally]
    recent: dict[str, Tally]

    @classmethod
    def read(cls, library: Library) -> "_Contents":
        player = library.player
        totals, recent = player.totals(), player.totals(RECENT_MATCHES)
        return cls(library.entries(), player.known_as(), totals, recent)


def _own(entry: Entry) -> int:
    return entry.own_seat or 0


def _pr_column(seat_of: Callable[[Entry], int]) -> Column:
    return Column(
        "PR", -5, lambda one: pr_text(one.pr[seat_of(one)]), lambda one: one.pr[seat_of(one)] or 0.0
    )


def _columns(name_width: int) -> list[Column]:
    def other(entry: Entry) -> int:
        return 1 - _own(entry)

    return [
        Column("no.", -5, lambda one: one.id, lambda one: one.id),
        Column("date", 10, lambda one: one.played.date(), lambda one: one.played),
        Column("player", name_width, lambda one: one.players[_own(one)]),
        _pr_column(_own),
        Column("opponent", name_width, lambda one: one.players[other(one)]),
        _pr_column(other),
        Column(
            "score",
            8,
            lambda one: f"{one.score[_own(one)]}-{one.score[other(one)]}/{one.length or '$'}",
            lambda one: one.score[_own(one)] - one.score[other(one)],
        ),
        Column("", 9, entry_note),
    ]


_NARROW_COLUMNS, _WIDE_COLUMNS = _columns(11), _columns(24)
_WIDE = 108


class LibraryScreen(BaseScreen):
    """Shows the library, and lets the player add, review and remove matches."""

    DEFAULT_CSS = """
    LibraryScreen #progress { height: 45%; min-height: 12; padding: 0 1; }
    LibraryScreen PrGraph { width: 1fr; height: 100%; margin-right: 1; }
    LibraryScreen CategoryTable { width: 28; height: 100%; }
    """
    KEYS = f"""
↑ ↓, Enter  choose a match, and review it
o           sort by the next column; or click a heading
← →         choose what the graph shows; or click a row beside it
a           add a file or a folder of .mat, .txt, .sgf and .xg matches
m           say which player of this match is me
n           edit the list of my names
r           analyse this match again
Delete, x   remove this match, with its drills
w           export this match
d           go to the drills
q, Esc      leave the library
lately      the PR over the last {RECENT_MATCHES} matches
3-5/5       a score, and the match's length; $ is money
uncounted   a move was taken back, or a position was set up
"""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)"),
        Binding("down", "move(1)"),
        Binding("pageup", "move(-10)"),
        Binding("pagedown", "move(10)"),
        Binding("home", "move(-1000000)"),
        Binding("end", "move(1000000)"),
        Binding("left,shift+tab", "category(-1)"),
        Binding("right,tab", "category(1)"),
        Binding("enter,v", "review"),
        Binding("o", "sort"),
        Binding("a", "add"),
        Binding("m", "claim"),
        Binding("n", "names"),
        Binding("r", "analyse_again"),
        Binding("delete,x", "remove"),
        Binding("w", "export"),
        Binding("d", "drills"),
        Binding("q,escape", "leave"),
    ]

    def __init__(self, library: LibraryService) -> None:
        super().__init__()
        self._library = library
        self._contents: _Contents | None = None
        self._history: list[MatchTally] | None = None  # in the chosen category
        self._category, self._remark = OVERALL, ""
        self._graph, self._categories, self._table = PrGraph(), CategoryTable(), SortableTable()
        self._table.can_focus = False  # The screen moves its cursor, since the graph follows it.

    def compose(self) -> ComposeResult:
        yield Static(id="heading")
        yield Horizontal(self._graph, self._categories, id="progress")
        yield self._table
        yield Static(id="status")
        keys = [
            Key("Enter", "Review", "review"),
            Key("←→", "Graph", "category(1)"),
            Key("a", "Add", "add"),
            Key("d", "Drills", "drills"),
            Key("n", "Names", "names"),
            Key("q", "Leave", "leave"),
            Key("r", "Analyse again", "analyse_again"),
            Key("x", "Remove", "remove"),
            Key("w", "Export", "export"),
            Key("?", "Keys", "help"),
        ]
        yield KeyBar(keys, id="keys")

    def on_mount(self) -> None:
        self._library.listeners.append(self._load)
        self._load()

    def on_unmount(self) -> None:
        self._library.listeners.remove(self._load)

    def draw(self) -> None:
        self.query_one("#heading", Static).update(self._heading())
        if contents := self._contents:
            columns = _WIDE_COLUMNS if self.size.width >= _WIDE else _NARROW_COLUMNS
            empty = "Every match that you play is kept here. Press a to add files of your own."
            self._table.show(columns, contents.entries, empty)
            self._categories.show(contents.totals, contents.recent, self._category)
        self._draw_selection()

    def on_click(self) -> None:
        self._draw_selection()

    def on_paste(self, event: events.Paste) -> None:
        """Offer to add a file that was dropped on the terminal."""
        self.action_add(event.text.strip().partition("\n")[0])

    def on_sortable_table_chosen(self) -> None:
        self.action_review()

    def on_category_table_picked(self, event: CategoryTable.Picked) -> None:
        self._category = event.category
        self._load_graph()

    def action_move(self, rows: int) -> None:
        self._table.action_move(rows)
        self._say("")

    def action_sort(self) -> None:
        if self._table.item:
            self._table.sort()
            self._say("")

    def action_category(self, step: int) -> None:
        self._category = CATEGORIES[(CATEGORIES.index(self._category) + step) % len(CATEGORIES)]
        self._load_graph()

    def action_drills(self) -> None:
        self.post_message(requests.OpenDrills())

    def action_review(self) -> None:
        if entry := self._table.item:
            self._with_record(
                entry, lambda match: self.post_message(requests.Review(match, _own(entry)))
            )

    def action_export(self) -> None:
        if entry := self._table.item:
            self._with_record(entry, lambda match: ask_and_export(self, match, ()))

    def action_add(self, path: str = "") -> None:
        advice = "Give a .mat, .txt, .sgf or .xg file, or a folder of them."
        prompt = TextPrompt("Add matches", advice, "Add", clean(path))
        self._ask(prompt, lambda text: self._import(typed_path(text)))

    def action_analyse_again(self) -> None:
        if entry := self._table.item:
            self._change(lambda library: library.analyse_again(entry.id))

    def action_remove(self) -> None:
        if entry := self._table.item:
            text = f"Remove match {entry.id}, {' against '.join(map(clean, entry.players))}?"
            question = Question(text, {"y": "Yes, remove it"})
            self._ask(question, lambda _: self._change(lambda library: library.remove(entry.id)))

    def action_claim(self) -> None:
        def claim(key: str) -> None:
            self._change(lambda library: library.player.add_name(names[key]))

        if entry := self._table.item:
            names = dict(zip("12", entry.players, strict=True))
            answers = {key: clean(name)[:28] for key, name in names.items()}
            self._ask(Question("Which of them are you?", answers), claim)

    def action_names(self) -> None:
        def rename(text: str) -> None:
            names = [name for name in text.split(";") if name.strip()]
            self._change(lambda library: library.player.set_names(names))

        advice = "List the names that you have in match files, with ; between them."
        now = "; ".join(self._contents.names) if self._contents else ""
        self._ask(TextPrompt("My names", advice, "Keep", now), rename)

    def _ask(self, dialog: Dialog[Any], then: Callable[[str], object]) -> None:
        def answered(answer: str | None) -> None:
            if answer:
                then(answer)

        self.app.push_screen(dialog, answered)

    @work(group="load", exclusive=True)
    async def _load(self) -> None:
        try:
            self._contents = await self._library.use(_Contents.read)
        except InputError as error:
            self._remark = as_sentence(error)
        else:
            if any(entry_note(entry) == "waiting" for entry in self._contents.entries):
                self._library.analyse_waiting()
            self._load_graph()
        self.redraw()

    @work(group="graph", exclusive=True)
    async def _load_graph(self) -> None:
        category = self._category
        try:
            self._history = await self._library.use(lambda one: one.player.history(category))
        except InputError as error:
            self._remark = as_sentence(error)
        self.redraw()

    @work(group="change")
    async def _change(self, change: Callable[[Library], object]) -> None:
        try:
            await self._library.use(change)
        except InputError as error:
            self._say(as_sentence(error))
        else:
            self._say("")
            self._load()

    @work(group="record", exclusive=True)
    async def _with_record(self, entry: Entry, then: Callable[[Record], object]) -> None:
        try:
            then(await self._library.use(lambda library: library.record(entry.id)))
        except InputError as error:
            self._say(as_sentence(error))

    @work(group="import")
    async def _import(self, path: Path) -> None:
        new, errors = 0, list[str]()
        try:
            files = await self._library.use(lambda _: match_files(expanded(path)))
            for number, file in enumerate(files, 1):
                self._say(f"Reading file {number:,} of {len(files):,}...")
                imported = await self._library.use(partial(import_file, path=file))
                if imported.error:
                    errors.append(imported.error)
                elif imported.is_new:
                    new += 1
        except InputError as error:
            self._say(as_sentence(error))
        else:
            self._say(import_summary(len(files), new, len(errors)) + ".")
        for failure in errors[:_FAILURES_SHOWN]:
            self.notify(clean(failure), markup=False, severity="warning", timeout=15)
        self._load()

    def _say(self, remark: str) -> None:
        self._remark = remark
        self._draw_selection()

    def _draw_selection(self) -> None:
        entry: Entry | None = self._table.item
        if self._history is not None:
            chosen = entry.id if entry else None
            self._graph.show(self._history, self._category, chosen, self._why_no_graph())
        status = Content(clean(self._remark or self._advice(entry)))
        self.query_one("#status", Static).update(status, layout=False)

    def _heading(self) -> Content:
        title = Content.styled(" Library  ", "bold $accent")
        if not (contents := self._contents):
            return title
        count = len(contents.entries)
        facts = ["1 match" if count == 1 else f"{count:,} matches"]
        if waiting := sum(entry_note(entry) == "waiting" for entry in contents.entries):
            facts[0] += f", {waiting:,} being analysed"
        if (pr := contents.totals[OVERALL].pr) is not None:
            facts.append(f"Your PR is {pr:.1f}, {pr_grade(pr)}")
        if contents.names:
            facts.append(f"You are {' / '.join(contents.names)}")
        return title + Content(clean(". ".join(facts)))

    def _why_no_graph(self) -> str:
        if self._contents and self._contents.totals[OVERALL].decisions:
            return "You have had no decision of this kind yet."
        return (
            "Your PR will be drawn here, match by match. It measures your errors: lower is better."
        )

    def _advice(self, entry: Entry | None) -> str:
        if not entry:
            return ""
        if entry.failure:
            return f"The analysis failed, and r tries again: {entry.failure}"
        if entry.own_seat is None:
            return "This match is not in your PR. If you played in it, press m."
        if not entry.counts_for_pr:
            return "This match is not in your PR: it has a take-back or a set-up position."
        luck = entry.luck[_own(entry)]
        if luck is None:
            return "This match is being analysed. You can review it meanwhile."
        return f"Your luck was {luck:+.2f}. Analysed by {entry.agent or 'an earlier run'}."
