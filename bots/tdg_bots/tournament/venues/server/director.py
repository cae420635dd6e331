"""Playing a tournament through a server, where people can watch it.

Each lane plays one match at a time, with a bot process for each agent. The director orders the
matches, follows them, and gives a forfeit against whoever keeps one from going on.
"""

import asyncio
import secrets
import time
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager
from string import ascii_lowercase

from tdg_bots.bot import orders
from tdg_bots.bot.identity import name_for
from tdg_bots.tournament.background import in_background
from tdg_bots.tournament.play.referee import LUCK_JUDGE, scored
from tdg_bots.tournament.play.supervisor import LOAD_SECONDS
from tdg_bots.tournament.schedule.plan import Batch, MatchResult, Plan
from tdg_bots.tournament.venues.backend import Backend
from tdg_bots.tournament.venues.server.connection import DirectorConnection
from tdg_bots.tournament.venues.server.entrants import Entrant
from tdg_engine.agents.loading import load_analyst
from tdg_engine.agents.specs import AgentSpec
from tdg_engine.runtime.passwords import new_password
from tdg_protocol import Address, Board, Login, OwnServer, Terms, commands
from tdg_protocol.fibs.extensions import Finished

MAX_LANES = 8
_LEAST_PATIENCE = 5  # seconds: a dropped bot needs a moment to come back


class _ForfeitError(Exception):
    def __init__(self, loser: Entrant, reason: str) -> None:
        self.loser, self.reason = loser, reason


@contextmanager
def server_backend(
    plan: Plan, specs: Sequence[AgentSpec], server: str, lanes: int, say: Callable[[str], None]
) -> Iterator[Backend]:
    lanes = min(lanes, MAX_LANES)
    with in_background(_directing(plan, specs, server, lanes, say)) as (director, loop):
        yield Backend(
            lambda batch: asyncio.run_coroutine_threadsafe(director.play(batch), loop), lanes
        )


@asynccontextmanager
async def _directing(
    plan: Plan, specs: Sequence[AgentSpec], server: str, lanes: int, say: Callable[[str], None]
) -> AsyncIterator["_Director"]:
    async with AsyncExitStack() as cleanup:
        # Seeded dice can be foreseen, so no outsider may be playing.
        seeded = server == "own" and all(spec.name != "login" for spec in specs)
        if server == "own":
            address = await cleanup.enter_async_context(OwnServer(seeded_dice=seeded))
        else:
            address = Address.parse(server)
        mark = "".join(secrets.choice(ascii_lowercase) for _ in range(4))
        login = Login(
            address,
            f"Director_{mark}",
            new_password(),
            "tdg-tournament",
            extend=commands.Extend("off"),
        )
        connection = await cleanup.enter_async_context(DirectorConnection.open(login))
        say(f"Playing at {address}. To watch: tdg-tui connect {address}")
        director = _Director(plan, specs, connection, mark, lanes, seeded)
        cleanup.push_async_callback(director.close)
        yield director


class _Director:
    def __init__(
        self,
        plan: Plan,
        specs: Sequence[AgentSpec],
        connection: DirectorConnection,
        mark: str,
        lanes: int,
        seeded: bool,
    ) -> None:
        self._plan, self._connection, self._seeded = plan, connection, seeded
        self._patience = max(plan.move_seconds, _LEAST_PATIENCE)
        remote = {
            at: Entrant(spec.options["name"], None)
            for at, spec in enumerate(specs)
            if spec.name == "login"
        }
        self._lanes: asyncio.Queue[list[Entrant]] = asyncio.Queue()
        self._entrants: list[Entrant] = []
        for lane in ascii_lowercase[:lanes]:
            tags = [
                ascii_lowercase[at // 26] + ascii_lowercase[at % 26] for at in range(len(specs))
            ]
            row = [
                remote.get(at) or Entrant(f"{name_for(spec)[:12]}_{mark}{tags[at]}{lane}", spec)
                for at, spec in enumerate(specs)
            ]
            self._lanes.put_nowait(row)
            self._entrants += row
        self._busy = {entrant: asyncio.Lock() for entrant in self._entrants}
        self._judge = load_analyst(LUCK_JUDGE) if plan.adjusts_for_luck else None
        self._scoring = ThreadPoolExecutor(1)
        self._batches: set[asyncio.Task[object] | None] = set()

    async def play(self, batch: Batch) -> list[MatchResult]:
        self._batches.add(asyncio.current_task())
        lane = await self._lanes.get()
        try:
            pair = [lane[agent] for agent in self._plan.pairings[batch.pairing]]
            async with self._busy[pair[0]], self._busy[pair[1]]:
                return [await self._match(batch.pairing, number, pair) for number in batch.matches]
        finally:
            self._lanes.put_nowait(lane)
            self._batches.discard(asyncio.current_task())

    async def close(self) -> None:
        running = [task for task in self._batches if task and task.cancel()]
        await asyncio.gather(*running, return_exceptions=True)
        await asyncio.gather(*(entrant.stop() for entrant in self._entrants))
        self._scoring.shutdown(cancel_futures=True)

    async def _match(self, pairing: int, number: int, pair: list[Entrant]) -> MatchResult:
        plan, seated = self._plan, pair[::-1] if number % 2 else pair
        seed = plan.dice_seed(pairing, number) if self._seeded else ""
        terms = Terms(
            plan.length, False, None, int(not plan.length), plan.cubeless, plan.jacoby, seed
        )
        try:
            for entrant in pair:
                await self._seat(entrant)
            finished = await self._played(seated, terms)
        except _ForfeitError as forfeit:
            # A hung agent stays hung, and a saved match must not be taken up again.
            for entrant in pair:
                await entrant.stop()
            return MatchResult.forfeited(plan, pair.index(forfeit.loser), forfeit.reason)
        record, names = finished.record, [name.lower() for name in finished.result.players]
        seat = names.index(pair[0].name.lower())
        return await asyncio.get_running_loop().run_in_executor(
            self._scoring, lambda: scored(plan, pairing, record, record.final(), seat, self._judge)
        )

    async def _seat(self, entrant: Entrant) -> None:
        connection, entrant.fault = self._connection, ""
        if entrant.spec is None:
            deadline = time.monotonic() + self._patience
            while not await connection.is_free(entrant.name):
                if time.monotonic() > deadline:
                    raise _ForfeitError(entrant, "was not there and ready to play")
                await connection.until(lambda: False, 1)
        elif not entrant.process or entrant.death:
            await entrant.stop()
            entrant.start(self._plan, connection.login, [rival.name for rival in self._entrants])
        if entrant not in connection.entrants.values():
            connection.entrants[entrant.name.lower()] = entrant
        if entrant.spec and not await connection.until(
            lambda: entrant.is_ready or entrant.death, LOAD_SECONDS
        ):
            raise _ForfeitError(entrant, f"did not log in within {LOAD_SECONDS} s")
        if entrant.death:
            raise _ForfeitError(entrant, entrant.death)

    async def _played(self, seated: list[Entrant], terms: Terms) -> Finished:
        connection = self._connection
        inviter, invited = sorted(seated, key=lambda entrant: entrant.spec is None)
        table = connection.expect(inviter.name, invited.name)
        if inviter.spec:
            connection.send(commands.Tellx(inviter.name, orders.write_order(invited.name, terms)))
        else:
            connection.send(commands.Arrange(inviter.name, invited.name, terms))
        seen: object = ()
        while not await connection.until(
            lambda: table.finished or any(one.death or one.fault for one in seated), self._patience
        ):
            if (board := await connection.look(inviter.name, table)) == seen and not table.finished:
                raise await self._blame(inviter, invited, board, table.id)
            seen = board
        for entrant in seated:
            if entrant.fault or (entrant.death and not table.finished):
                raise _ForfeitError(entrant, entrant.fault or entrant.death)
        assert table.finished
        result = table.finished.result
        if result.ending != "played":
            winner = result.players[result.winner or 0].lower()
            raise _ForfeitError(
                invited if winner == inviter.name.lower() else inviter, result.ending
            )
        return table.finished

    async def _blame(
        self, inviter: Entrant, invited: Entrant, board: Board | None, started: int
    ) -> _ForfeitError:
        if board and board.in_game:
            waits_for_inviter = board.view.on_roll != board.doubled
            slow = inviter if waits_for_inviter else invited
            return _ForfeitError(slow, f"gave no answer in {self._patience:.3g} s")
        is_gone = not (board or await self._connection.is_free(inviter.name))
        reason = "left the match and did not return" if started else "did not accept the match"
        return _ForfeitError(inviter if is_gone else invited, reason)
