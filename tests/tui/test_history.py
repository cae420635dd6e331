"""What the client rebuilds from a server's lines, and how it words and animates that."""

import asyncio
import random
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

import pytest

from tdg_engine import Position, Roll
from tdg_engine.rules import BAR, OFF, Match, Phase, Rules, actions
from tdg_protocol import Decoder, Login, Problem, Refused, commands, connect, extensions
from tdg_tui.board.terminal import Terminal
from tdg_tui.model.narration import listed_moves
from tdg_tui.model.outcome import outcome_of
from tdg_tui.model.playback import MAX_BACKLOG_SECONDS
from tdg_tui.model.preferences import Preferences
from tdg_tui.model.settings import ClientSettings
from tdg_tui.navigation.listeners import BELL_AFTER_SECONDS, MatchKeeper, TurnBell
from tdg_tui.services.session import ServerSession, client_login
from tests.server.harness import PASSWORD, PATIENCE, expect, hide_extensions, play_out
from tests.tui.scenes import Scene

CLOSED_BOARD = dict.fromkeys(range(1, 7), 2)


def scene_at(mine, theirs, turn=0, length=7, clocks=None, **changes):
    position = Position.from_points(mine, theirs)
    rules = changes.pop("rules", Rules(length))
    match = Match(rules, phase=Phase.ROLLING, turn=turn, position=position, **changes)
    return Scene(match, **clocks or {})


def frames_of(scene):
    playback, frames = scene.live.playback, []
    while playback.frame:
        frames.append(playback.frame)
        playback.advance(playback.frame.seconds)
    return frames


def answer_at_random(session, chance):
    live, match = session.live, session.live.match
    if live.is_between_games:
        live.is_due = False
        session.send(commands.Join())
    elif live.has_offer:
        session.act(actions.Reject(live.seat) if match.cube > 1 else actions.Accept(live.seat))
    elif match.roll:
        play = chance.choice(match.position.legal_plays(match.roll))
        session.act(actions.Move(live.seat, play.steps))
    elif match.may_double and match.cube == 1 and not match.games_played:
        session.act(actions.Double(live.seat))
    else:
        session.act(commands.Roll())


@pytest.mark.parametrize("is_extended", [True, False], ids=["our server", "plain FIBS"])
async def test_a_whole_match_is_rebuilt_and_kept(club, seeded_dice, monkeypatch, is_extended):
    bob, kept, chance = await club.client("bob"), [], random.Random(2)
    await club.add_account("alice")
    login = client_login(Login(club.address, "alice", PASSWORD))
    if not is_extended:
        hide_extensions(monkeypatch)
    session = ServerSession(login, await connect(login))
    assert session.is_extended == is_extended
    session.listeners.append(MatchKeeper(session, lambda *given: kept.append(given)))
    session.listeners.append(
        lambda _: session.live and session.live.is_due and answer_at_random(session, chance)
    )
    reading = asyncio.create_task(session.run())
    async with asyncio.timeout(3 * PATIENCE):
        await session.until(lambda: "alice" in session.lobby.players)
        await session.until(lambda: session.lobby.players["alice"].ready)
        bob.send(commands.Invite("alice", 7))
        await session.until(lambda: session.lobby.offers)
        session.send(commands.Join("bob"))
        finished = await play_out(bob, await expect(bob, extensions.State))
        await session.until(lambda: kept)
    reading.cancel()
    with suppress(asyncio.CancelledError):
        await reading
    await session.close()

    def plays(record):
        moved = [each for each in record.replay() if isinstance(each.action, actions.Move)]
        return [(record.players[each.action.seat], each.after.position) for each in moved]

    [(record, seat, counts_for_pr)] = kept
    assert len(finished.record.games()) > 1
    assert record.players[seat] == "alice"
    assert counts_for_pr
    assert plays(record) == plays(finished.record)
    assert plays(session.live.history.whole_record(session.live.players)) == plays(record)


def test_each_play_is_listed_in_its_movers_numbers():
    scene = Scene()
    scene.play("31 8/5 6/5", "31 8/5 6/5")
    scene.step(actions.Double(0), actions.Reject(1))
    listed = [(move.seat, move.text) for move in listed_moves(scene.live.history.moments)]
    assert listed == [
        (0, "8/5 6/5"),
        (1, "8/5 6/5"),
        (0, "doubles to 2"),
        (1, "passes"),
        (0, "wins 1 point"),
    ]


def test_a_play_that_the_server_refuses_is_not_listed():
    scene = Scene()
    scene.play("31")
    scene.session.act(actions.Move(0, ((24, 21), (24, 23))))
    scene.hear(Refused(Problem.NOT_SAVED, "** The disk is full."))
    scene.step(actions.Move(0, ((8, 5), (6, 5))))
    assert [move.text for move in listed_moves(scene.live.history.moments)] == ["8/5 6/5"]


def test_lines_that_make_no_sense_are_passed_over():
    scene = Scene()
    scene.play("31 8/5 6/5")
    for line in ("bob moves 1-24 .", "You can't move.", "You rolled 0, bob rolled 7"):
        scene.hear(*Decoder().feed(f"{line}\r\n".encode()))
    scene.step()
    assert scene.live.picture().view == scene.match.view(0)


def test_taking_back_shortens_the_list_even_into_the_game_before():
    scene = Scene()
    scene.play("31 8/5 6/5")
    scene.step(actions.Double(1))
    doubled = scene.match
    scene.step(actions.Reject(0))
    scene.play("12 13/10")
    scene.match = doubled
    scene.hear(extensions.TakenBack(1, "alice", 3))
    scene.step()
    assert [move.text for move in listed_moves(scene.live.history.moments)] == [
        "8/5 6/5",
        "doubles to 2",
    ]
    assert scene.live.is_altered
    assert scene.live.playback.frame is None


def test_the_opponents_dice_come_first_and_then_one_checker_at_a_time():
    scene = Scene()
    scene.play("31 8/5 6/5")
    assert frames_of(scene) == []
    scene.play("44 13/9(2) 8/4(2)")
    frames = frames_of(scene)
    assert frames[0].caption == "bob rolls 4-4."
    assert frames[-1].caption == "bob plays 4-4: 13/9(2) 8/4(2)."
    pips = [frame.picture.view.position.pip_counts()[1] for frame in frames]
    assert [count for count, _ in groupby(pips)] == [167, 163, 159, 155, 151]
    assert all(die.is_used for die in frames[-1].picture.dice)
    assert sorted(scene.live.picture().arrived) == [16, 16, 21, 21]


def test_a_roll_that_cannot_be_played_is_seen_whoever_threw_it():
    for seat, caption in enumerate(["You roll 6-5", "bob rolls 6-5"]):
        scene = scene_at({BAR: 1}, CLOSED_BOARD, turn=seat)
        scene.step(actions.Throw(seat, Roll(6, 5)), actions.Move(seat))
        last = frames_of(scene)[-1]
        assert last.caption == scene.live.news == f"{caption} and cannot move."
        assert [die.value for die in last.picture.dice] == [6, 5]
        assert [die.value for die in scene.live.picture().dice] == [6, 5]


def test_an_animation_gets_a_tenth_of_the_free_seconds_and_none_of_the_reserve():
    for delay in (0, 12):
        scene = scene_at({6: 5}, {6: 5}, turn=1, clocks={"reserves": (60, 60), "delay": delay})
        assert scene.live.seconds_for_animation() is None
        scene.play("21 6/3")
        assert scene.live.seconds_for_animation() <= 0.1 * delay


def test_the_animation_never_falls_far_behind():
    scene = scene_at({24: 15}, {24: 15})
    for _ in range(15):
        scene.play("11 24/20", "11 24/20")
    assert 0 < scene.live.playback.seconds_left < MAX_BACKLOG_SECONDS + 3


@pytest.mark.parametrize(
    ("theirs", "changes", "how"),
    [
        ({6: 14}, {}, "You win a single game: 1 point."),
        ({6: 15}, {}, "You win a gammon: 2 points."),
        ({BAR: 15}, {"cube": 2, "cube_owner": 1}, "a backgammon with the cube on 2: 6 points."),
        ({6: 15}, {"rules": Rules(jacoby=True)}, "a gammon, single by the Jacoby rule: 1 point."),
    ],
)
def test_the_result_says_how_a_game_was_won(theirs, changes, how):
    scene = scene_at({1: 1}, theirs, **changes)
    scene.play("21 1/off")
    assert outcome_of(scene.live).headline == "You win the game"
    assert outcome_of(scene.live).how.endswith(how)
    assert scene.live.picture().view.cube == changes.get("cube", 1)
    assert scene.live.picture().view.position.mine[OFF] == 15


def test_a_match_is_not_won_by_more_than_its_length():
    scene = scene_at({1: 1}, {BAR: 15}, turn=1, length=3, cube=2, cube_owner=0)
    scene.play("21 1/off")
    assert outcome_of(scene.live).headline == "bob wins the match 3-0"
    assert outcome_of(scene.live).score == (0, 3)


def test_the_bell_rings_for_a_turn_after_a_wait_unless_it_is_turned_off():
    rung = []
    for waited, is_on in ((0, True), (BELL_AFTER_SECONDS, True), (BELL_AFTER_SECONDS, False)):
        scene, rings = scene_at({6: 5}, {6: 5}, turn=1), []
        settings = ClientSettings(Preferences(bell=is_on), Terminal())
        bell = TurnBell(scene.session, settings, lambda rings=rings: rings.append(1))
        scene.session.last_sent -= waited
        bell(scene.live.state)
        bell(replace(scene.live.state, must_act=True))
        bell(replace(scene.live.state, must_act=True))
        rung.append(len(rings))
    assert rung == [0, 1, 0]
