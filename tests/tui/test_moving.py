import pytest
from hypothesis import given
from hypothesis import strategies as st

from tdg_engine import MatchView, Position, Roll
from tdg_engine.rules import BAR, OFF
from tdg_tui.board.geometry import Geometry
from tdg_tui.board.painter import Look, paint
from tdg_tui.board.palette import PALETTES
from tdg_tui.board.picture import Picture
from tdg_tui.model.draft import Draft
from tdg_tui.model.mover import Mover
from tests.engine.boards import positions, rolls


def mover_for(mine, theirs, roll):
    return Mover(Draft.begin(Position.from_points(mine, theirs), Roll(*roll)))


def typed(mover, text):
    mover.type(text)
    return [str(play) for play in mover.submit()]


@given(positions(), rolls, st.randoms())
def test_any_order_of_offered_steps_ends_in_a_legal_play_and_undoes_to_the_start(
    position, roll, chance
):
    draft, legal = Draft.begin(position, roll), position.legal_plays(roll)
    while not draft.is_complete:
        routes = draft.routes(chance.choice(sorted(draft.sources)))
        draft = chance.choice(routes[chance.choice(sorted(routes))])
    assert draft.play in legal or not (legal or draft.steps)
    while draft.before:
        draft = draft.before
    assert draft.position == position


@given(positions(), rolls, st.randoms())
def test_every_legal_play_can_be_clicked_and_typed(position, roll, chance):
    for play in chance.choices(plays, k=3) if (plays := position.legal_plays(roll)) else ():
        clicking, typing = Mover(Draft.begin(position, roll)), Mover(Draft.begin(position, roll))
        for step in play.steps:
            clicking.press(step.source)
            clicking.press(step.target)
        assert clicking.submit() == [play]
        typing.type(str(play))
        assert play in typing.submit()


@given(positions(), rolls, st.text("0123456789/-*(), barof", max_size=14))
def test_no_typing_is_fatal(position, roll, text):
    mover = Mover(Draft.begin(position, roll))
    mover.type(text)
    mover.drawn_on(Picture(MatchView(position)))
    assert mover.submit() or mover.complaint


@pytest.mark.parametrize(
    "text", ["24/13", "24-18 18-13", "24 18 18 13", "24/18, 18/13", "24/18/13"]
)
def test_the_usual_spellings_are_read(text):
    assert typed(Mover(Draft.begin(Position.start(), Roll(6, 5))), text) == ["24/13"]


def test_a_short_form_is_ambiguous_only_if_two_plays_match_it():
    assert len(typed(mover_for({24: 1}, {7: 1, 6: 1}, (6, 5)), "24/13")) == 2
    assert typed(mover_for({24: 1}, {7: 1, 6: 2}, (6, 5)), "24/13") == ["24/18*/13"]


def test_an_illegal_click_says_why():
    mover = mover_for({BAR: 1, 13: 2}, {6: 2}, (6, 5))
    mover.press(13)
    assert mover.complaint == "you must enter from the bar first"


def test_greedy_bearoff_is_for_races_only():
    racing, facing = ({5: 2, 3: 2, 6: 1}, {1: 2}), ({5: 2, 3: 2, 6: 1}, {24: 2})
    assert str(mover_for(*racing, (5, 3)).draft.automatic(False, True)) == "5/off 3/off"
    assert mover_for(*facing, (5, 3)).draft.automatic(False, True) is None


@given(positions(), st.integers(45, 260), st.integers(13, 70), st.booleans(), st.integers(0, 2))
def test_the_board_fits_any_window_and_a_click_lands_on_the_point_drawn_there(
    position, width, height, flipped, kind
):
    shape = Geometry.fitting(width, height, flipped)
    picture = Picture(MatchView(position, cube=1024), dice=((6, False),) * 4, left=(13, 13))
    canvas = paint(picture, shape, Look(PALETTES["walnut"], kind == 1, kind != 2))
    assert len(canvas) <= height
    assert {len(row) for row in canvas} == {shape.width}
    assert shape.width <= width
    for place in range(OFF, BAR + 1):
        assert shape.place_at(shape.centre(place), shape.row(place, 0)) == place
