"""The position editor."""

import pytest
from textual import events

from tdg_engine import InputError, MatchView, Owner, Position, Roll, parse_id
from tdg_engine.rules import BAR, OFF
from tdg_protocol import Address, Login
from tdg_tui.model.study.draft import Draft
from tdg_tui.screens import requests
from tdg_tui.screens.study import problem_screen
from tdg_tui.services import problem_jobs
from tdg_tui.services.access import Club, RestrictedAccess
from tdg_tui.widgets.board import BoardWidget
from tests.tui.driver import QuickEngine, running
from tests.tui.study.samples import short_match

XGID = "XGID=-b----E-C---eE---c-e----B-:1:1:1:31:2:4:0:7:10"
GNUBG_TEXT = " GNU Backgammon  Position ID: 4HPwATDgc/ABMA\n     Match ID   : cAngAGAAIAAE\n"


def editing(text=None, **options):
    return running(requests.EditPosition(parse_id(text) if text else None), **options)


async def paste(person, text):
    person.app.post_message(events.Paste(text))
    await person.pilot.pause()


async def test_a_position_is_set_up_by_mouse_and_keys_and_copied():
    async with editing() as person:
        await person.press("e", "h")
        await person.sees("Each side needs a checker")
        await person.click_place(3)
        await person.click_place(23, button=3)
        await person.press("left", "4", "tab", "up", "2", "backspace", "t")
        await person.press("c", "right", "down", "down", "7", "down", "3", "enter")
        await person.press("d", "5", "2", "enter", "x")
        copied = parse_id(person.app.clipboard)
        position = Position.from_points({2: 1, 6: 1}, {3: 1, 6: 4})
        assert copied.view == MatchView(position, True, 2, Owner.OPPONENT, 7, (0, 3))
        assert copied.roll == Roll(5, 2)


async def test_a_drag_moves_a_checker_and_one_undo_takes_it_back():
    async with editing() as person:
        await person.sees("pips 167")
        board = person.screen.query_one(BoardWidget)
        source, target = ((board.geometry.centre(at), board.geometry.row(at, 0)) for at in (12, 9))
        await person.pilot.mouse_down(board, source)
        await person.pilot.mouse_up(board, target)
        await person.until(lambda: person.position.theirs[16] == 1)
        assert person.position.theirs[13] == 4
        await person.press("u")
        assert person.position == Position.start()


def test_a_draft_never_has_too_many_checkers_or_two_colours_on_a_point():
    with pytest.raises(InputError, match="only 15"):
        Draft().with_one_more(5, is_mine=True)
    with pytest.raises(InputError, match="holds that point"):
        Draft().with_moved(13, 12)
    hit = Draft().with_moved(1, 5).with_moved(6, 5).view.position
    assert (hit.mine[5], hit.theirs[20], hit.theirs[BAR]) == (1, 0, 1)
    taken_over = Draft().with_moved(6, OFF).with_count(1, True, 1).view.position
    assert (taken_over.mine[1], taken_over.theirs[OFF]) == (1, 2)
    taken_over.validate()


async def test_a_position_is_pasted_or_opened_and_a_bad_one_changes_nothing(folder):
    (folder / "my position.txt").write_text(XGID)
    async with editing() as person:
        await person.sees("Bottom to roll")
        await paste(person, f"'{folder}/my position.txt'")
        await person.until(lambda: person.screen.situation() == parse_id(XGID))
        await paste(person, "XGID=nonsense")
        await person.until(lambda: "Bottom to play" not in person.text)
        assert person.screen.situation() == parse_id(XGID)
        await person.press("v")
        await paste(person, GNUBG_TEXT)
        await person.press("enter")
        await person.until(lambda: person.screen.situation() == parse_id(GNUBG_TEXT))


async def test_a_hint_is_shown_until_the_position_changes(snapshot):
    async with editing(XGID) as person:
        await person.sees(XGID)
        await person.press("h")
        await person.sees("8/5 6/5")
        await person.press("b")
        assert await person.screenshots() == snapshot
        await person.press("t")
        await person.sees("Top to play 3-1")
        assert "8/5 6/5" not in person.text


async def test_a_double_is_rolled_out_from_the_takers_side(monkeypatch):
    monkeypatch.setattr(problem_screen, "ROLLOUT_TRIALS", 72)
    last_roll = MatchView(Position.from_points({1: 2}, {1: 2})).xgid().replace(":00:", ":D:")
    async with editing(last_roll) as person:
        await person.sees("Bottom to take or pass")
        await person.press("r")
        await person.sees("Doubler wins 100.0%")
        assert person.screen.problem.best == "pass"


async def test_a_rollout_in_parts_is_the_mean_of_its_parts_with_a_narrower_margin():
    engine, problem = QuickEngine(), Draft(roll=Roll(4, 1)).problem
    problem = await engine.run(problem_jobs.search, problem, ())
    problem = problem_jobs.start_rollout(problem, [problem.plays[-1].play])
    first = await engine.run(problem_jobs.extend_rollout, problem)
    both = await engine.run(problem_jobs.extend_rollout, first)
    assert (len(both.plays), both.trials) == (4, 144)
    for play, margin in first.margins.items():
        assert 0.5 * margin < both.margins[play] < margin
        assert 0 < abs(both.options()[play] - first.options()[play]) < 2 * margin


async def test_a_visitor_may_edit_and_review_but_reaches_no_file(folder, private_home):
    (folder / "secret.txt").write_text(XGID)
    access = RestrictedAccess(Club("the club", Login(Address(), "", "")), QuickEngine())
    async with editing(access=access) as visitor:
        await visitor.sees("Bottom to roll")
        await paste(visitor, "secret.txt")
        await visitor.sees("Reading a file needs tdgammon on your own machine")
        assert visitor.screen.draft == Draft()
        visitor.screen.post_message(requests.Review(short_match(), None))
        await visitor.sees("lower is better")
        await visitor.press("w", "m", "enter", "w", "m")
        assert "Export" not in visitor.text
        visitor.app._study.keep(short_match(), 0, True)
    assert [file.name for file in (*folder.iterdir(), *private_home.iterdir())] == ["secret.txt"]
