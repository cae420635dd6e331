import numpy as np
import pytest

from tdg_engine.agents.match_driver import MatchDriver, play_match
from tdg_engine.agents.random_agent import RandomAgent
from tdg_engine.agents.turns import AgentFaultError, AgentPlayer, fallback_choice
from tdg_engine.rules import Match, Phase, Roll, Rules, SeededDice, actions

BEFORE_THE_ROLL = Match(Rules(5), phase=Phase.ROLLING)


class Answering(RandomAgent):
    def __init__(self, answer):
        super().__init__(seed=1)
        self.answer = answer

    def choose_double(self, view):
        return self.answer

    def accept_resignation(self, view, level):
        return self.answer


class Crashing(RandomAgent):
    def choose_play(self, view, roll):
        raise KeyError("lost")


@pytest.mark.parametrize("answer", [True, 1, 0.5, np.True_])
def test_a_true_value_doubles(answer):
    assert AgentPlayer(Answering(answer)).decide(BEFORE_THE_ROLL) == actions.Double(0)


@pytest.mark.parametrize("answer", [False, 0, None, np.False_])
def test_a_false_value_rolls(answer):
    assert AgentPlayer(Answering(answer)).decide(BEFORE_THE_ROLL) == actions.RollRequest(0)


@pytest.mark.parametrize("answer", ["no", "", b"no"])
@pytest.mark.parametrize("match", [BEFORE_THE_ROLL, BEFORE_THE_ROLL.apply(actions.Resign(1))[0]])
def test_text_is_not_taken_for_yes_or_no(match, answer):
    with pytest.raises(AgentFaultError, match="where True or False was due"):
        AgentPlayer(Answering(answer)).decide(match)


def test_the_fallback_rolls_and_then_makes_a_legal_play():
    assert fallback_choice(BEFORE_THE_ROLL) == actions.RollRequest(0)
    rolled, _ = BEFORE_THE_ROLL.apply(actions.Throw(0, Roll(3, 1)))
    assert rolled.apply(fallback_choice(rolled))[0].turn == 1


def test_a_seed_repeats_a_match_and_its_agents_choices():
    record = play_match("random", RandomAgent(), length=1, seed=1)
    assert record.players == ("random", "RandomAgent")
    assert record.final().phase is Phase.OVER
    assert record == play_match("random", RandomAgent(), length=1, seed=1)
    assert record != play_match("random", RandomAgent(), length=1, seed=2)


def test_a_money_session_has_the_games_asked_for():
    assert len(play_match("random", "random", length=0, games=2, seed=1).games()) == 2


def test_a_crash_names_the_agent_and_keeps_its_exception():
    with pytest.raises(AgentFaultError, match=r"^Crashing crashed in test_match_driver") as caught:
        play_match("random", Crashing(), seed=1)
    assert isinstance(caught.value.__cause__, KeyError)


def test_after_a_fault_the_driver_holds_the_seat_and_the_question():
    dice, waits = SeededDice(1), []
    agents = [RandomAgent(1), Crashing()]
    driver = MatchDriver(agents, Match.start(Rules(1)), lambda *_: dice.roll(), waits.append)
    with pytest.raises(AgentFaultError):
        driver.play()
    assert driver.asked_seat == 1
    assert driver.match.phase is Phase.MOVING
    assert driver.record().final() == driver.match
    assert waits[-2:] == [1, None]
