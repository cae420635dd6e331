"""Several users send random commands, often at once, drop, and meet restarts."""

import asyncio
import logging
import random
import tempfile
from contextlib import AsyncExitStack
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from tdg_protocol import Decoder, Problem, Refused
from tdg_protocol.fibs.command_line import COMMAND_WORDS, write_command
from tdg_protocol.fibs.commands import Bye, Encoding, Password, Wave
from tdg_server.config.settings import Config, Play
from tdg_server.service.server import serving
from tdg_server.store import accounts, matches
from tests.server.harness import Club, any_command

NAMES = ["alice", "bob", "carol", "dave"]
# These would hide the mark that ends an answer, or lock the user out.
WORDS = sorted(
    {kind.__name__ for kind in set(COMMAND_WORDS.values()) - {Bye, Wave, Password, Encoding}}
)
names = st.sampled_from(NAMES)
arguments = names | st.sampled_from(
    ["1", "3", "unlimited", "n", "b", "saved", "automove", "double", "greedy", "8-5", "\x1b"]
)
likely = st.sampled_from(
    ["leave", "forfeit", "resign n", "resign b", "accept", "reject", "join", "double", "rematch"]
) | st.builds("{} {}".format, st.sampled_from(["watch", "invite", "join", "forfeit"]), names)
lines = likely | st.builds(
    lambda word, rest: " ".join([word, *rest]),
    st.sampled_from(WORDS),
    st.lists(arguments, max_size=2),
)


class Faults(logging.Handler):
    def __init__(self):
        super().__init__(logging.ERROR)
        self.records = []

    def emit(self, record):
        self.records.append(self.format(record))


class Crowd(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.runner = asyncio.Runner()
        self.run = self.runner.run
        self.folder = tempfile.TemporaryDirectory()
        self.faults = Faults()
        logging.getLogger().addHandler(self.faults)
        self.run(self.open())

    async def open(self):
        self.stack = AsyncExitStack()
        play = Play(nonce_seconds=0)
        config = Config(
            port=0, data=Path(self.folder.name), fsync=False, directors=("*",), play=play
        )
        self.club = Club(await self.stack.enter_async_context(serving(config)))
        self.services = self.club.services
        self.users = {name: await self.club.user(name) for name in NAMES}

    async def close(self):
        await self.stack.aclose()
        for close in self.club.closers:
            close()

    def teardown(self):
        self.run(self.close())
        self.runner.close()
        self.folder.cleanup()
        logging.getLogger().removeHandler(self.faults)
        assert self.faults.records == []

    async def say(self, *said):
        for name, line in said:
            self.users[name].send(line)
        for user in [*self.users.values()] * 2:
            for event in Decoder().feed(await user.raw()):
                assert not (isinstance(event, Refused) and event.problem is Problem.FAILED)

    @initialize()
    def first_match(self):
        self.match("alice", "bob", "3")

    @rule(inviter=names, invited=names, length=st.sampled_from(["", "1", "3", "unlimited"]))
    def match(self, inviter, invited, length):
        self.run(self.say((inviter, f"invite {invited} {length}")))
        self.run(self.say((invited, f"join {inviter}")))

    @rule(said=st.lists(st.tuples(names, lines), min_size=1, max_size=6))
    def commands(self, said):
        self.run(self.say(*said))

    @rule(seed=st.integers(0, 999))
    def play_on(self, seed):
        chance = random.Random(seed)
        for _ in range(3):
            seated = [session for session in self.services.lobby if session.opponent]
            states = [
                (each.name, self.services.tables.of(each).state(each.seat, playing=True))
                for each in seated
            ]
            due = [(name, any_command(state, chance)) for name, state in states if state.must_act]
            self.run(self.say(*((name, write_command(command)) for name, command in due)))

    @rule(name=names, last_words=lines, hangs_up=st.booleans())
    def reconnect(self, name, last_words, hangs_up):
        self.users[name].send(last_words)
        if hangs_up:
            self.users[name].writer.close()
        self.users[name] = self.run(self.club.user(name))
        self.run(self.say())

    @rule(restart=st.booleans())
    def a_long_time_passes(self, restart):
        self.run(self.club.server.do_chores(10**6))
        if restart:
            self.run(self.close())
            self.run(self.open())

    @invariant()
    def seats_and_watchers_agree(self):
        seated = {session for table in self.services.tables for session in table.seats}
        assert seated == {session for session in self.services.lobby if session.opponent}
        for session in self.services.lobby:
            assert (
                not session.opponent
                or self.services.tables.of(session).seats[session.seat] is session
            )
            assert not (session.opponent and session.watching)
            assert all(watcher.watching is session for watcher in session.watchers)
            assert not session.watching or session in session.watching.watchers

    @invariant()
    def the_database_holds_what_the_server_does(self):
        def everything(db):
            stored = [matches.load(db, number) for number in range(1, matches.next_id(db))]
            return list(filter(None, stored)), accounts.load_all(db)

        async def compare():
            stored, people = await self.services.store.read(everything)
            assert {each.header.id for each in stored if not each.result} == {
                header.id for header in self.services.saved
            }
            for each in stored:
                match = each.header.record(each.actions).final()
                assert match.score == each.header.score
                assert sum(match.position.mine) == sum(match.position.theirs) == 15
                if table := self.services.tables.get(each.header.id):
                    assert table.match == match
            rated = [
                each.result for each in stored if each.result and any(each.result.rating_changes)
            ]
            for account in people:
                live = self.services.accounts.get(account.name)
                assert (live.rating, live.settings) == (account.rating, account.settings)
                played = [result.terms.length for result in rated if account.name in result.players]
                assert live.experience == account.experience == sum(played)

        self.run(compare())


TestCrowd = Crowd.TestCase
TestCrowd.settings = settings(max_examples=12, stateful_step_count=30)
