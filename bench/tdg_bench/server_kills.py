"""Killing a busy server again and again, with a tournament in progress."""

import asyncio
import multiprocessing
import os
import random
import sys
from collections.abc import Callable
from contextlib import closing, suppress
from multiprocessing.connection import Connection
from pathlib import Path

from tdg_bench.server_audit import Shown, audit
from tdg_bench.server_players import any_play, player_name
from tdg_engine.rules import Phase
from tdg_engine.runtime.console import progress
from tdg_engine.runtime.errors import InputError
from tdg_protocol import Address, Client, ConnectionLostError, Login, Problem, Refused, commands
from tdg_protocol import connect as log_in
from tdg_protocol.fibs.events import Invited
from tdg_protocol.fibs.extensions import Finished, State, TourneyInfo, TourneyList
from tdg_protocol.fibs.tourneys import FORMATS, OPEN
from tdg_protocol.transport.own_server import LISTENING
from tdg_server.config.settings import Config
from tdg_server.net.passwords import hash_password
from tdg_server.service.process import run_server
from tdg_server.store import accounts
from tdg_server.store.database import open_database

_PASSWORD = "benchmark"
_DIRECTOR = "director"
_ENTRANTS = [f"entrant_{letter}" for letter in "abcdefg"]  # an odd number, so that there are byes
_RUN_SECONDS = 120
_MOST_STALLED = 30  # lives of the server, one after another, in which no tournament changes
_EXTEND = commands.Extend(lobby="off", boards=False, club=True)


def kill_repeatedly(data: Path, kills: int, pairs: int, seed: int) -> dict[str, int]:
    """Return the counts of what was shown and stored, or raise `InputError` if any was lost."""
    partners = [(player_name(2 * number), player_name(2 * number + 1)) for number in range(pairs)]
    with closing(open_database(data, create=True, fsync=False)) as db:
        for name in (_DIRECTOR, *_ENTRANTS, *(name for pair in partners for name in pair)):
            accounts.create(db, accounts.Account(name), hash_password(_PASSWORD, 1))
    # Each server is forked from a process that has loaded its code, which takes most of a start.
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload([__name__, "uvloop"])
    chance, shown, stalled = random.Random(seed), Shown(), 0
    with progress("kills", kills) as advance:
        for _ in range(kills):
            changes = len(shown.tourneys)
            reading, writing = processes.Pipe(duplex=False)
            server = processes.Process(target=_serve, args=(data, writing), daemon=True)
            with reading, writing:
                server.start()
                writing.close()
                line = os.read(reading.fileno(), 1000).decode()
            try:
                if LISTENING not in line:
                    raise InputError("the server did not start again")
                address = Address.parse(line.partition(LISTENING)[2])
                asyncio.run(_Crowd(partners, shown, chance, server.kill).play(address))
            finally:
                server.kill()
                server.join()
                server.close()
            stalled = stalled + 1 if len(shown.tourneys) == changes else 0
            if stalled == _MOST_STALLED:
                raise InputError(f"the tournament stood still through {stalled} kills")
            advance(1)
    return {"kills": kills, **audit(data, shown)}


def _serve(data: Path, output: Connection) -> None:
    sys.stdout = os.fdopen(output.fileno(), "w")
    run_server(lambda: Config(port=0, data=data, directors=(_DIRECTOR,)), exit_with_parent=False)


class _Crowd:
    """The clients of one life of the server, which ends after a random number of events."""

    def __init__(
        self,
        partners: list[tuple[str, str]],
        shown: Shown,
        chance: random.Random,
        kill: Callable[[], None],
    ) -> None:
        self._invites = dict(partners)
        self._shown, self._chance, self._kill = shown, chance, kill
        self._events_left = chance.randint(1, 25 * (2 * len(partners) + len(_ENTRANTS)))
        self._clients: dict[str, Client] = {}
        self._sent: set[tuple[str, str]] = set()

    async def play(self, address: Address) -> None:
        """Log everyone in, and play until the server has been killed."""
        names = [_DIRECTOR, *_ENTRANTS, *self._invites, *self._invites.values()]
        logins = [Login(address, name, _PASSWORD, extend=_EXTEND) for name in names]
        try:
            async with asyncio.timeout(_RUN_SECONDS):
                clients = await asyncio.gather(*map(log_in, logins))
                self._clients = dict(zip(names, clients, strict=True))
                self._clients[_DIRECTOR].send(commands.Tourney("list"))
                for name, partner in self._invites.items():
                    self._clients[name].send(commands.Invite(partner))
                await asyncio.gather(*map(self._follow, clients))
        except TimeoutError:
            raise InputError("the server stalled") from None

    async def _follow(self, client: Client) -> None:
        with suppress(ConnectionLostError):
            async for event in client:
                if isinstance(event, State | Finished | TourneyInfo):
                    self._shown.add(client.name, event)
                    self._events_left -= 1
                    if not self._events_left:
                        # The delay spreads the kills over the server's work on a step.
                        asyncio.get_running_loop().call_later(
                            self._chance.random() / 200, self._kill
                        )
                if client.name == _DIRECTOR:
                    self._direct(event)
                if command := self._answer(client.name, event):
                    client.send(command)

    def _answer(self, name: str, event: object) -> commands.Command | None:
        if isinstance(event, Refused) and event.problem is not Problem.NO_SAVED_MATCH:
            raise InputError(f"the server refused {name}: {event.text}")
        if isinstance(event, Refused | Finished) and name in self._invites:
            return commands.Invite(self._invites[name], self._chance.choice([1, 2]))
        if isinstance(event, Invited):
            return commands.Join(event.player)
        return self._decide(event) if isinstance(event, State) and event.must_act else None

    def _decide(self, state: State) -> commands.Command:
        match = state.match
        if state.between_games:
            return commands.Join()
        if match.resignation or match.phase is Phase.DOUBLED:
            return commands.Accept()
        if not match.roll:
            return commands.Double() if self._chance.random() < 0.05 else commands.Roll()
        if self._chance.random() < 0.2:  # Short games make kills fall on results too.
            return commands.Resign()
        return commands.Move(state.colour.renumber(any_play(match.position, match.roll)))

    def _direct(self, event: object) -> None:
        """Keep one tournament going, in each format by turns."""
        if isinstance(event, TourneyList) and event.tourneys:
            self._send_once(_DIRECTOR, f"show {event.tourneys[0].id}")
        elif isinstance(event, TourneyList):
            self._create(1)
        elif isinstance(event, TourneyInfo) and event.tourney.is_over:
            self._create(event.tourney.id + 1)
        elif isinstance(event, TourneyInfo) and event.tourney.status == OPEN:
            missing = [name for name in _ENTRANTS if name not in event.tourney.entrants]
            for name in missing:
                self._send_once(name, f"join {event.tourney.id}")
            if not missing:
                self._send_once(_DIRECTOR, f"start {event.tourney.id}")

    def _create(self, number: int) -> None:
        self._send_once(_DIRECTOR, f"create {FORMATS[number % len(FORMATS)]} 1 pause=0 Cup{number}")

    def _send_once(self, name: str, text: str) -> None:
        if (name, text) not in self._sent:
            self._sent.add((name, text))
            self._clients[name].send(commands.Tourney(text))
