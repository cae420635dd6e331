import pytest
from hypothesis import given
from hypothesis import strategies as st

from tdg_engine import MatchView, Position, Roll
from tdg_engine.rules import BAR, OFF
from tdg_tui.board.geometry import BoardGeometry
from tdg_tui.board.painter import BoardStyle, paint
from tdg_tui.board.picture import BoardPicture
from tdg_tui.board.terminal import ColourDepth
from tdg_tui.board.themes import palette_for
from tdg_tui.model.move_entry import MoveEntry
from tdg_tui.model.partial_play import PartialPlay
from tests.engine.boards import positions, rolls


def entry_for(mine, theirs, roll):
    return MoveEntry(Position.from_points(mine, theirs), Roll(*roll))


def typed(entry, text):
    entry.type(text)
    return [str(play) for play in entry.submit()]


@given(positions(), rolls, st.randoms())
def test_any_order_of_offered_steps_ends_in_a_legal_play_and_undoes_to_the_start(
    position, roll, chance
):
    partial, legal = PartialPlay.begin(position, roll), position.legal_plays(roll)
    while not partial.is_complete:
        routes = partial.routes(chance.choice(sorted(partial.sources)))
        partial = chance.choice(routes[chance.choice(sorted(routes))])
    assert partial.play in legal or not (legal or partial.steps)
    while partial.before:
        partial = partial.before
    assert partial.position == position


@given(positions(), rolls, st.randoms())
def test_every_legal_play_can_be_clicked_and_typed(position, roll, chance):
    for play in chance.choices(plays, k=3) if (plays := position.legal_plays(roll)) else ():
        clicking, typing = MoveEntry(position, roll), MoveEntry(position, roll)
        for step in play.steps:
            clicking.press(step.source)
            clicking.press(step.target)
        assert clicking.submit() == [play]
        typing.type(str(play))
        assert play in typing.submit()


@given(positions(), rolls, st.text("0123456789/-*(), barof", max_size=14))
def test_no_typing_is_fatal(position, roll, text):
    entry = MoveEntry(position, roll)
    entry.type(text)
    entry.drawn_on(BoardPicture(MatchView(position)))
    assert entry.submit() or entry.complaint


@pytest.mark.parametrize(
    "text", ["24/13", "24-18 18-13", "24 18 18 13", "24/18, 18/13", "24/18/13"]
)
def test_the_usual_spellings_are_read(text):
    assert typed(MoveEntry(Position.start(), Roll(6, 5)), text) == ["24/13"]


def test_a_short_form_is_ambiguous_only_if_two_plays_match_it():
    assert len(typed(entry_for({24: 1}, {7: 1, 6: 1}, (6, 5)), "24/13")) == 2
    assert typed(entry_for({24: 1}, {7: 1, 6: 2}, (6, 5)), "24/13") == ["24/18*/13"]


def test_an_illegal_click_says_why():
    entry = entry_for({BAR: 1, 13: 2}, {6: 2}, (6, 5))
    entry.press(13)
    assert entry.complaint == "you must enter from the bar first"


def test_greedy_bearoff_is_for_races_only():
    racing, facing = ({5: 2, 3: 2, 6: 1}, {1: 2}), ({5: 2, 3: 2, 6: 1}, {24: 2})
    assert str(entry_for(*racing, (5, 3)).partial.automatic(False, True)) == "5/off 3/off"
    assert entry_for(*facing, (5, 3)).partial.automatic(False, True) is None


@given(positions(), st.integers(45, 260), st.integers(13, 70), st.booleans(), st.integers(0, 2))
def test_the_board_fits_any_window_and_a_click_lands_on_the_point_drawn_there(
    position, width, height, flipped, kind
):
    geometry = BoardGeometry.fitting(width, height, flipped)
    picture = BoardPicture(MatchView(position, cube=1024), dice=((6, False),) * 4, left=(13, 13))
    canvas = paint(
        picture, geometry, BoardStyle(palette_for("walnut", ColourDepth.TRUE), kind == 1, kind != 2)
    )
    assert len(canvas) <= height
    assert {len(row) for row in canvas} == {geometry.width}
    assert geometry.width <= width
    for place in range(OFF, BAR + 1):
        assert geometry.place_at(geometry.centre(place), geometry.row(place, 0)) == place
