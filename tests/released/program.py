"""A program written against release 0.1.0, which uses every name that it exported.

It must run unchanged under every later release: `python program.py`.
"""

import asyncio
import socket
import ssl
import tempfile
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from tdg_protocol.commands import Join, Move
from tdg_protocol.events import Rolled, Said
from tdg_protocol.extensions import Finished, State

from tdg_bots import Results, resume_tournament, run_tournament
from tdg_engine import Agent, Answer, InputError, MatchView, Owner, Play, Position, Roll, load_agent
from tdg_protocol import (
    YOU,
    Address,
    Board,
    Client,
    ClientError,
    Clock,
    Colour,
    ConnectionLostError,
    Decoder,
    FairDice,
    Login,
    Message,
    NameTakenError,
    NoServerError,
    Notice,
    OwnServer,
    Problem,
    Refused,
    Remark,
    ReplacedError,
    RetryableError,
    Terms,
    WrongPasswordError,
    commands,
    connect,
    events,
    extensions,
    keep_connecting,
    register,
    tls_context,
    verify_dice,
)

PASSWORD = "only-for-tests"
PATIENCE = 60  # seconds


class FirstPlay(Agent):
    """An agent that makes the first legal play."""

    def choose_play(self, view, roll):
        return view.position.legal_plays(roll)[0]


@contextmanager
def raises(kind):
    try:
        yield
    except kind:
        return
    raise AssertionError(f"{kind.__name__} was not raised")


def use_the_rules():
    start, roll = Position.start(), Roll.parse("3-1")
    assert (roll, roll.high, roll.low) == (Roll(3, 1), 3, 1)
    play = start.parse_play("8/5 6/5", roll)
    assert isinstance(play, Play)
    assert play in start.legal_plays(roll)
    assert str(play) == "8/5 6/5"
    assert play.result.pip_counts() == (163, 167)
    assert play.result.flipped().theirs[5] == 2
    assert Position.from_counts(start.mine[1:], start.theirs[1:]) == start
    assert Position.from_points({1: 2}, {6: 1}).is_race
    assert Position.from_points({}, {6: 15}).win_level() == 2
    with raises(InputError):
        start.parse_play("24/1", roll)

    view = MatchView(start, cube=2, owner=Owner.ME, length=5, score=(1, 2))
    assert view.away == (4, 3)
    assert view.may_double
    assert view.flipped().owner is Owner.OPPONENT


def use_agents():
    view, own = MatchView(), FirstPlay()
    own.warm_up()
    own.reseed(1)
    assert own.choose_play(view, Roll(6, 5)) in view.position.legal_plays(Roll(6, 5))
    assert not own.choose_double(view)
    assert own.choose_take(view.flipped()) is Answer.TAKE
    assert own.choose_resignation(view) == 0
    assert own.accept_resignation(view, 3)
    own.close()

    net = load_agent("tdg40:ply=2")
    assert str(net.choose_play(view, Roll(6, 1))) == "13/7 8/7"
    hopeless = MatchView(Position.from_points({6: 10}, {1: 2}), on_roll=False)
    assert net.choose_take(hopeless) is Answer.DROP
    with raises(InputError):
        load_agent("no-such-agent")


def use_tournaments():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "event")
        agents = ["random", f"{__file__}:FirstPlay"]
        results = run_tournament(
            agents, matches=2, length=1, luck=False, workers=1, out=folder, quiet=True
        )
        assert isinstance(results, Results)
        assert results.finished
        assert not results.forfeits
        assert sum(standing.wins for standing in results.standings) == 2
        assert results.pairings[0].matches == results.to_json()["played"] == 2
        assert "random" in str(results)
        assert resume_tournament(results.folder, quiet=True) == results


def use_the_wire():
    board = Board(YOU, "black", MatchView(length=3), Colour.X, Roll(3, 1))
    assert Board.parse(str(board)) == board
    assert board.is_mine and board.must_move
    assert Colour.X.renumber([(24, 18)]) == ((1, 7),)
    lines = f"black rolls 6 and 1.\r\n{board}\r\n** You're not playing.\r\nYou are registered.\r\n"
    rolled, shown, refused, notice = Decoder().feed(lines.encode())
    assert rolled == Rolled("black", Roll(6, 1))
    assert shown == board
    assert isinstance(refused, Refused) and refused.problem is Problem.NOT_PLAYING
    assert isinstance(notice, Notice) and notice.remark is Remark.REGISTERED
    assert all(isinstance(message, Message) for message in (rolled, shown))
    assert Address.parse("localhost:4000") == Address("localhost", 4000)
    assert isinstance(tls_context(), ssl.SSLContext)
    assert issubclass(ConnectionLostError, RetryableError)


async def play(client, agent, stop_when=lambda state: False):
    """Play until the match ends or `stop_when` says so, and return the last event."""
    async for event in client:
        if isinstance(event, Finished) or (isinstance(event, State) and stop_when(event)):
            return event
        if isinstance(event, State) and event.must_act:
            client.send(_next_command(event, agent))
    raise AssertionError("the connection closed during the match")


def _next_command(state, agent):
    if state.between_games:
        return Join()
    if state.match.roll is None:
        return commands.Roll()
    chosen = agent.choose_play(state.match.view(state.seat), state.match.roll)
    return Move(state.colour.renumber(chosen.steps))


async def use_a_server():
    async with asyncio.timeout(PATIENCE), OwnServer(seeded_dice=True) as address:
        login = Login(address, "white", PASSWORD)
        await register(login)
        with raises(NameTakenError):
            await register(login)
        with raises(WrongPasswordError):
            await connect(replace(login, password="another"))
        white = await keep_connecting(login)
        async with white, await connect(Login(address, "black", PASSWORD), create=True) as black:
            assert isinstance(white, Client) and white.extended
            await _talk(white, black)
            await _play_a_match(white, black)
            async with await connect(login):
                with raises(ReplacedError):
                    await white.expect(events.Mail)


async def _talk(white, black):
    white.send(commands.Tell("black", "hello"))
    assert await black.expect(Said) == Said(events.Channel.TELL, "white", "hello")
    white.send(commands.Roll())
    with raises(ClientError):
        await white.expect(Rolled)


async def _play_a_match(white, black):
    white.send(commands.Challenge("black", Terms(1, clock=Clock(600, 10), seed="pinned")))
    invitation = await black.expect(extensions.Invitation)
    black.send(Join("white"))
    finished, _ = await asyncio.gather(play(white, FirstPlay()), play(black, FirstPlay()))
    assert finished.result.players == ("white", "black")
    assert finished.result.ending == "played"
    assert finished.dice == FairDice.repeatable("pinned")
    assert verify_dice(finished.record, finished.dice, invitation.commitment).fair
    assert white.verify(finished) is not None


async def miss_a_server():
    with socket.socket() as unlistening, raises(NoServerError):
        unlistening.bind(("127.0.0.1", 0))
        await connect(Login(Address(*unlistening.getsockname()), "white", PASSWORD))


if __name__ == "__main__":
    use_the_rules()
    use_agents()
    use_tournaments()
    use_the_wire()
    asyncio.run(use_a_server())
    asyncio.run(miss_a_server())
    print("Everything works.")
