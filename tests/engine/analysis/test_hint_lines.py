import json

from hypothesis import given, settings

from tdg_engine import ALL_ROLLS, MatchView, Situation, hint, load_agent
from tdg_engine.analysis.hint_lines import hint_line
from tests.engine.boards import positions, random_positions, rolls

AGENT = load_agent("tdg40")


def check_line(situation, agent=AGENT):
    assert json.loads(hint_line(situation, agent)) == hint(situation, agent=agent).as_json()


@settings(max_examples=150)
@given(positions(), rolls)
def test_a_line_has_the_notation_identifiers_and_figures_of_a_hint(position, roll):
    check_line(Situation(MatchView(position), roll))


def test_so_it_has_among_the_blots_of_random_games():
    for number, position in enumerate(random_positions(105, seed=5)):
        check_line(Situation(MatchView(position, length=5), ALL_ROLLS[number % 21]))


def test_a_line_keeps_depths_trials_and_notes():
    check_line(Situation(MatchView(), ALL_ROLLS[6]), load_agent("tdg40:rollout=4"))
    check_line(Situation(MatchView(), ALL_ROLLS[6], notes=("a note",)))
