import hashlib
from dataclasses import replace

import numpy as np
import pytest

from tdg_engine import InputError, MatchView, Owner, Position, Roll, load_agent
from tdg_engine.agents.duel import can_duel, play_cubeless
from tdg_engine.agents.loading import parse_agent
from tdg_engine.learn.td import random_net
from tdg_engine.rules import ALL_ROLLS, SeededDice
from tests.engine.boards import random_positions

AGENTS = [
    "random",
    "pubeval",
    "lookahead",
    "tdg00",
    "tdg21:ply=2",
    "tdg30",
    "tdg40:noise=0.1",
    "tdg40:temperature=0.1",
]
CUBELESS = MatchView(cubeless=True)


@pytest.mark.parametrize("name", AGENTS)
def test_every_agent_plays_legally(name):
    agent, dice = load_agent(name), SeededDice(1)
    for position in random_positions(120, seed=3)[::3]:
        if plays := position.legal_plays(roll := dice.roll()):
            assert agent.choose_play(MatchView(position, length=5, score=(1, 3)), roll) in plays


@pytest.mark.parametrize(
    ("roll", "play", "score"),
    [
        ("31", "8/5 6/5", 10.34311),
        ("65", "24/13", 8.01651),
        ("43", "24/21 24/20", 7.15557),
        ("21", "24/21", 7.09586),
    ],
)
def test_pubeval_opens_as_published(roll, play, score):
    pubeval = load_agent("pubeval")
    assert str(pubeval.choose_play(MatchView(), Roll.parse(roll))) == play
    assert pubeval.rank_plays(MatchView(), Roll.parse(roll))[0].equity == pytest.approx(
        score, abs=1e-4
    )


def test_lookahead_is_expectimax_on_the_pip_lead():
    def lead(position):
        return position.pip_counts()[1] - position.pip_counts()[0]

    def after_reply(result):
        other = result.flipped()
        best = [
            max((lead(p.result) for p in other.legal_plays(r)), default=lead(other))
            for r in ALL_ROLLS
        ]
        return -np.average(best, weights=[1 if roll.is_double else 2 for roll in ALL_ROLLS])

    for ranked in load_agent("lookahead:ply=2").rank_plays(MatchView(), Roll(6, 2)):
        assert ranked.equity == pytest.approx(after_reply(ranked.play.result), abs=1e-3)


@pytest.mark.parametrize("ply", [2, 3, 4])
def test_a_deeper_value_is_the_mean_over_rolls_of_the_values_after_1_ply_choices(ply):
    view = replace(CUBELESS, position=random_positions(12, seed=5)[-1])
    chooser, shallower = load_agent("tdg21"), load_agent(f"tdg21:ply={ply - 1}")
    equities = []
    for roll in ALL_ROLLS:
        after = chooser.choose_play(view, roll).result
        equities.append(-shallower.judge_cube(replace(view, position=after.flipped())).no_double)
    expected = np.average(equities, weights=[1 if roll.is_double else 2 for roll in ALL_ROLLS])
    assert load_agent(f"tdg21:ply={ply}").judge_cube(view).no_double == pytest.approx(
        expected, abs=1e-5
    )


def test_a_ranking_has_every_play_in_order_and_looks_deeply_at_those_asked_for():
    agent, view, roll = load_agent("tdg21:ply=3"), MatchView(cube=2, owner=Owner.ME), Roll(3, 1)
    worst = load_agent("tdg21").rank_plays(view, roll)[-1].play
    ranked = agent.rank_plays(view, roll, include=[worst])
    assert {entry.play for entry in ranked} == set(view.position.legal_plays(roll))
    assert [entry.equity for entry in ranked] == sorted((e.equity for e in ranked), reverse=True)
    assert str(ranked[0].play) == "8/5 6/5"
    assert ranked[0].ply == 3
    assert next(entry.ply for entry in ranked if entry.play == worst) == 3


@pytest.mark.parametrize("name", ["tdg40", "tdg40:ply=3", "pubeval", "lookahead"])
def test_a_settled_game_is_finished_promptly(name):
    view = MatchView(Position.from_points({6: 1, 1: 1}, {6: 14}))
    assert load_agent(name).choose_play(view, Roll(6, 1)).result.is_over


def signature(name, games):
    agent, dice, plays = load_agent(name), SeededDice(2026), []
    for _ in range(games):
        view = MatchView(length=7, score=(2, 4))
        while not view.position.is_over:
            if view.position.legal_plays(roll := dice.roll()):
                plays.append(play := agent.choose_play(view, roll))
                view = replace(view, position=play.result)
            view = replace(view.flipped(), on_roll=True)
    return hashlib.sha256(" ".join(map(str, plays)).encode()).hexdigest()[:12]


# A commit that changes play, or a shipped net, gives the new signatures.
@pytest.mark.parametrize(
    ("name", "games", "expected"),
    [
        ("pubeval", 3, "82e51cd3ce23"),
        ("tdg21:ply=2", 1, "8f2f60d0fda7"),
        ("tdg40", 3, "157f57266d53"),
        ("tdg40:ply=3", 1, "1798c7bdc969"),
    ],
)
def test_play_is_unchanged(name, games, expected):
    assert signature(name, games) == expected


def test_a_noisy_agent_repeats_itself_once_reseeded():
    agent, runs = load_agent("tdg21:noise=0.3"), []
    for seed in (1, 1, 2):
        agent.reseed(seed)
        runs.append([agent.choose_play(MatchView(), roll) for roll in ALL_ROLLS])
    assert runs[0] == runs[1] != runs[2]


def test_compiled_games_swap_seats_and_luck_explains_most_of_the_result():
    net, pubeval = load_agent("tdg21"), load_agent("pubeval")
    mirror, _ = play_cubeless(net, net, range(50))
    assert (mirror.sum(axis=1) == 0).all()
    points, luck = play_cubeless(net, pubeval, range(150), luck=net)
    assert (points - luck).std() < points.std() / 2
    assert 0.4 < (points - luck).mean() < 0.8
    assert can_duel(net, load_agent("random"))
    assert not can_duel(net, load_agent("tdg21:ply=2"))


def test_a_file_that_exists_wins_over_a_shipped_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert load_agent("tdg21.npz").net.hidden == [80]
    random_net("raw", 3, seed=1).save(tmp_path / "tdg21.npz")
    assert load_agent("tdg21.npz:ply=2").net.hidden == [3]


def test_tdg30_is_tdg21_at_three_plies():
    agent = load_agent("tdg30")
    assert agent.net.about["recipe"] == "tdg21"
    assert agent.ply == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pubevil", "did you mean pubeval"),
        ("tdg21:plies=2", "has no option 'plies'"),
        ("tdg21:ply=5", "1, 2, 3 or 4"),
        ("tdg21:rollout=1", "from 2 to 10000"),
        ("tdg21:noise=nan", "from 0 to 1"),
        ("tdg21:2", "key=value"),
        ("random:ply=2", "it has none"),
        ("absent.npz", "no net file"),
        ("absent.py:Bot", "no file"),
        ("", "no agent"),
        ("x" * 5000, "no agent"),
    ],
)
def test_a_mistaken_agent_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_agent(text)


def test_a_users_class_loads_and_its_faults_name_the_line(tmp_path):
    path = tmp_path / "my: bot.py"
    path.write_text(
        "from tdg_engine import Agent\n"
        "class First(Agent):\n"
        "    def __init__(self, index='0'):\n"
        "        self.index = int(index)\n"
        "    def choose_play(self, view, roll):\n"
        "        return view.position.legal_plays(roll)[self.index]\n"
    )
    spec = parse_agent(f"{path}:First,index=1")
    assert parse_agent(str(spec)) == spec
    assert load_agent(spec).index == 1
    with pytest.raises(InputError, match="line 4: ValueError"):
        load_agent(f"{path}:First,index=x")
    with pytest.raises(InputError, match="called Second"):
        load_agent(f"{path}:Second")
