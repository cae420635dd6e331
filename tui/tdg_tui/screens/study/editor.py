"""The position editor: set a position up, and then ask about it, copy it or play on from it."""

from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Static

from tdg_engine import InputError
from tdg_engine.formats import Situation, xgid
from tdg_engine.formats.text_board import stakes_text
from tdg_engine.rules import BAR, OFF, Position, Roll
from tdg_tui.board.geometry import CUBE, DICE
from tdg_tui.model.settings import ClientSettings
from tdg_tui.model.study.draft import Draft
from tdg_tui.model.study.quiz import problem_picture
from tdg_tui.model.wording import as_sentence, dice_text
from tdg_tui.screens import requests
from tdg_tui.screens.study.problem_screen import ANSWER_KEYS, BOARD_KEYS, ProblemScreen
from tdg_tui.screens.study.stakes_form import stakes_form, with_stakes
from tdg_tui.screens.text_prompt import TextPrompt
from tdg_tui.services import problem_jobs
from tdg_tui.services.access import Access, position_from
from tdg_tui.widgets.board import BoardWidget
from tdg_tui.widgets.board_area import BoardArea, checker_symbol
from tdg_tui.widgets.key_bar import Key, KeyBar

_NAMES = ("Bottom", "Top")
_UNDO_STEPS = 200
_LONGEST_PASTE = 20_000  # XG's text, with the analysis of many plays, is a few thousand.


class EditorScreen(ProblemScreen):
    """Lets the player place checkers, and set the dice, the cube and the score."""

    DEFAULT_CSS = "EditorScreen AnswerPanel { height: 1fr; }"
    KEYS = f"""
click         add a bottom checker; the right button adds a top one
drag          move a checker, also to the bar or off the board
← → ↑ ↓, Tab  choose a point, and whose checkers to put there
0 to 9        put so many there; Space adds one, Backspace takes one
e, n, u       empty the board; the opening position; undo
d, t          set the dice, or none; give the turn to the other side
c             set the cube, the score and the rules
v             open an ID or an .xgp file; or just paste a position
h, Enter      hint: the best plays, or with no dice the cube
{ANSWER_KEYS}
p             play on from here against a bot
{BOARD_KEYS}
q             leave the editor
"""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "cursor(-1, 0)"),
        Binding("right", "cursor(1, 0)"),
        Binding("up", "cursor(0, -1)"),
        Binding("down", "cursor(0, 1)"),
        Binding("tab", "change_side"),
        Binding("space", "add"),
        Binding("backspace,delete,minus", "take_away"),
        *(Binding(str(count), f"place({count})") for count in range(10)),
        Binding("e", "empty"),
        Binding("n", "opening"),
        Binding("u,ctrl+z", "undo"),
        Binding("d", "dice"),
        Binding("t", "change_turn"),
        Binding("c", "stakes"),
        Binding("v,ctrl+v", "open"),
        Binding("h,enter", "hint"),
        Binding("p", "play_on"),
        Binding("escape", "drop_answer"),
    ]

    def __init__(self, settings: ClientSettings, access: Access, start: Situation | None) -> None:
        super().__init__(settings, access.engine)
        self._access, self._notes = access, start.notes if start else ()
        self.draft = Draft.of(start) if start else Draft()
        self._earlier: list[Draft] = []
        self._cursor: int | None = None
        self._places_mine = True
        self._pressed: tuple[int, Draft] | None = None  # where a drag began, and the board before
        self._area = BoardArea(self.panel, least_panel_rows=7)

    def compose(self) -> ComposeResult:
        yield self._area
        yield Static(id="status")
        yield KeyBar(id="keys")

    def on_mount(self) -> None:
        self._remark_on(self._notes)

    def draw(self) -> None:
        draft, problem = self.draft, self.problem
        marked = frozenset(() if self._cursor is None else [self._cursor])
        picture = replace(draft.picture, cursor=self._cursor, sources=marked)
        if problem and problem.options():
            picture = problem_picture(problem, self.on_board, draft.is_mine_to_decide)
            self.panel.show(problem, {}, self.on_board)
        else:
            self.panel.say(self._instructions())
        active = 0 if draft.is_mine_to_decide else 1
        self._area.show(picture, self.settings.board_style, _NAMES, active=active)
        self.draw_footer(self._status(), self._keys())

    def situation(self) -> Situation:
        return self.draft.situation

    def uncover_answer(self) -> bool:
        if not self._is_possible():
            return False
        problem = self.draft.problem
        if problem.roll and not problem.view.position.legal_plays(problem.roll):
            self.remark(f"{dice_text(problem.roll)} cannot be played here.")
            return False
        self.problem = self.problem or problem
        return True

    def on_board_widget_pressed(self, event: BoardWidget.Pressed) -> None:
        place, pressed, self._pressed = event.place, self._pressed, None
        if event.is_drop:
            if pressed and place not in (CUBE, DICE):
                self._drop(*pressed, place)
        elif place == CUBE:
            self.action_stakes()
        elif place == DICE:
            self.action_dice()
        elif place != OFF:
            self._pressed = place, self.draft
            self._edit(lambda draft: draft.with_one_more(place, self._places_mine))

    def on_board_widget_right_clicked(self, event: BoardWidget.RightClicked) -> None:
        if OFF < event.place <= BAR:
            self._edit(lambda draft: draft.with_one_more(event.place, not self._places_mine))

    def on_paste(self, event: events.Paste) -> None:
        self._open(event.text[:_LONGEST_PASTE])

    def action_cursor(self, across: int, down: int) -> None:
        geometry, cursor = self._area.board.geometry, self._cursor
        if cursor is None:
            self._cursor = 6
        else:
            is_top = down < 0 if down else geometry.is_top(cursor)
            row = sorted(range(13, BAR + 1) if is_top else range(1, 13), key=geometry.column)
            nearest = min(row, key=lambda at: abs(geometry.column(at) - geometry.column(cursor)))
            self._cursor = row[(row.index(nearest) + across) % len(row)]
        self.set_problem(None)

    def action_change_side(self) -> None:
        self._places_mine = not self._places_mine
        self.set_problem(None)

    def action_place(self, count: int) -> None:
        def placed(draft: Draft, place: int) -> Draft:
            if count == 0 and place != BAR:
                draft = draft.with_count(place, not self._places_mine, 0)
            return draft.with_count(place, self._places_mine, count)

        self._edit_at_cursor(placed)

    def action_add(self) -> None:
        self._edit_at_cursor(lambda draft, place: draft.with_one_more(place, self._places_mine))

    def action_take_away(self) -> None:
        self._edit_at_cursor(lambda draft, place: draft.with_one_fewer(place, self._places_mine))

    def action_empty(self) -> None:
        self._edit(Draft.emptied)

    def action_opening(self) -> None:
        self._edit(lambda draft: draft.with_view(position=Position.start()))

    def action_undo(self) -> None:
        if self._earlier:
            self.draft = self._earlier.pop()
            self.set_problem(None)

    def action_change_turn(self) -> None:
        self._edit(lambda old: replace(old.with_view(on_roll=not old.view.on_roll), doubled=False))

    def action_dice(self) -> None:
        def set_dice(text: str | None) -> None:
            if text:
                self._edit(
                    lambda old: Draft(old.view, Roll.parse(text) if text.strip("0") else None)
                )

        advice = "Type a roll, such as 31. Type 0 for no dice, to ask about the cube."
        self.app.push_screen(TextPrompt("Dice", advice, "Set", pattern=r"[0-6]?-?[0-6]?"), set_dice)

    def action_stakes(self) -> None:
        self.app.push_screen(
            stakes_form(self.draft),
            lambda values: self._edit(lambda draft: with_stakes(draft, values)) if values else None,
        )

    def action_open(self) -> None:
        advice = "Paste an XGID, GNU IDs, or a position as XG or gnubg copies it."
        if not self._access.club:
            advice += "\nOr give the name of an .xgp file."
        prompt = TextPrompt("Open a position", advice, "Open")
        self.app.push_screen(prompt, lambda text: self._open(text) if text else None)

    def action_hint(self) -> None:
        if self.uncover_answer():
            self.start_job("Thinking...", self._hint)

    def action_next_play(self) -> None:
        if self.problem:
            super().action_next_play()

    def action_drop_answer(self) -> None:
        self._cursor = self._cursor if self.problem else None
        self.set_problem(None)

    def action_copy(self, as_xgid: bool) -> None:
        if self._is_possible():
            super().action_copy(as_xgid)

    def action_play_on(self) -> None:
        if self._is_possible():
            self.post_message(requests.Practise(start=self.draft.situation))

    async def _hint(self) -> None:
        self.problem = await self.engine.run(problem_jobs.search, self.draft.problem, ())

    def _is_possible(self) -> bool:
        if fault := self.draft.fault():
            self.remark(as_sentence(fault))
        return not fault

    def _edit(self, change: Callable[[Draft], Draft]) -> None:
        try:
            draft = change(self.draft)
        except InputError as error:
            self.remark(as_sentence(error))
            return
        if draft != self.draft:
            self._earlier = [*self._earlier[-_UNDO_STEPS:], self.draft]
            self.draft = draft
        self.set_problem(None)

    def _edit_at_cursor(self, change: Callable[[Draft, int], Draft]) -> None:
        if (place := self._cursor) is None:
            self.remark("Choose a point with the arrow keys first. For the dice, press d.")
        else:
            self._edit(lambda draft: change(draft, place))

    def _drop(self, source: int, before: Draft, target: int) -> None:
        if self.draft != before:  # The press that began the drag was taken for a click.
            self.action_undo()
        self._edit(lambda draft: draft.with_moved(source, target))

    def _open(self, text: str) -> None:
        try:
            situation = position_from(text, self._access)
        except InputError as error:
            self.remark(as_sentence(error))
        else:
            self._edit(lambda _: Draft.of(situation))
            self._remark_on(situation.notes)

    def _remark_on(self, notes: tuple[str, ...]) -> None:
        self.remark(" ".join(map(as_sentence, notes)))

    def _status(self) -> Content:
        draft = self.draft
        if fault := draft.fault():
            return Content.styled(as_sentence(fault), "$error")
        task = f"play {dice_text(draft.roll)}" if draft.roll else "roll"
        if draft.doubled:
            task = "take or pass"
        elif not draft.roll and draft.situation.view.may_double:
            task = "roll or double"
        who = _NAMES[0 if draft.is_mine_to_decide else 1]
        return Content.assemble((f"{who} to {task}. ", "bold"), f"{stakes_text(draft.view)}.")

    def _instructions(self) -> Content:
        style, draft = self.settings.board_style, self.draft
        own, other = (
            checker_symbol(style, at) for at in (self._places_mine, not self._places_mine)
        )
        situation, identifier = draft.situation, ""
        if not draft.fault():
            identifier = xgid(situation.view, situation.roll, situation.doubled)
        return Content.assemble(
            *("\nA click adds ", own, " and a right click ", other, ". Drag a checker to move it."),
            *(
                "\nOr choose a point with the arrows, and type how many ",
                own,
                "; Tab changes sides.",
            ),
            "\ne empties the board, u undoes, and t gives the turn to the other side.",
            "\nYou can paste an ID, or a position copied from XG or gnubg.",
            (f"\n\n{identifier}", "$primary"),
        )

    def _keys(self) -> list[Key]:
        leave, copy = Key("q", "Leave", "leave"), Key("x", "Copy", "copy(True)")
        play_on = [] if self._access.club else [Key("p", "Play on", "play_on")]
        set_up = [Key("d", "Dice", "dice"), Key("c", "Cube, score", "stakes")]
        if self.problem and self.problem.options():
            plays = [Key("b", "Show play", "next_play")] if self.problem.plays else []
            return [*plays, *self.engine_keys(), *play_on, copy, leave, *set_up]
        others = [Key("v", "Open", "open"), *self.engine_keys()[-1:], Key("u", "Undo", "undo")]
        return [Key("h", "Hint", "hint"), *set_up, *play_on, copy, leave, *others]
