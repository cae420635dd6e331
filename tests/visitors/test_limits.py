"""The caps on visitors, on their idle time and input, and on their share of the engine."""

import asyncio
from types import SimpleNamespace

import pytest

from tdg_engine import InputError
from tdg_tui.services.engine import Engine
from tdg_tui.visitors import addresses, shared_engine
from tdg_tui.visitors.addresses import Arrivals, address_group, plain_address
from tdg_tui.visitors.messages import (
    EngineAnswer,
    EngineCancel,
    EngineRequest,
    IdleWarning,
    WindowSize,
)
from tdg_tui.visitors.shared_engine import SharedEngine
from tdg_tui.visitors.visit import INPUT_BYTES, Visit
from tdg_tui.visitors.visitor_process import BorrowedEngine
from tests.visitors.harness import STRANGER, visitor_processes


async def test_a_full_club_turns_a_visitor_away_until_one_leaves(entrance):
    await entrance.configure({"at_once": 1})
    first, second = await entrance.at_welcome(), entrance.ssh()
    await second.sees("no room for another visitor")
    assert await second.exit_status() == 1
    first.process.kill()
    await entrance.is_empty()
    await entrance.at_welcome()


async def test_an_address_has_its_own_cap_unless_it_is_trusted(entrance):
    await entrance.configure({"per_address": 1})
    await entrance.at_welcome("-b", STRANGER)
    await entrance.ssh("-b", STRANGER).sees("Your address has as many visits open")
    for _ in range(2):
        await entrance.at_welcome()


async def test_an_idle_visitor_is_sent_away(entrance):
    await entrance.configure({"idle_seconds": 1})
    await entrance.ssh().sees("You were idle for too long.")


async def test_an_idle_visitor_is_warned_and_one_key_keeps_them_in():
    inputs, sent = asyncio.Queue(), asyncio.Queue()

    async def typed():
        while True:
            yield await inputs.get()

    def send(message):
        sent.put_nowait(message)
        if sent.qsize() == 1:
            inputs.put_nowait(b"x")

    channel = SimpleNamespace(send=send, receive=asyncio.Event().wait)
    visitor = SimpleNamespace(inputs=typed())
    assert "idle" in await Visit(visitor, channel, None, lambda: 0.2).run()
    assert [sent.get_nowait() for _ in range(3)] == [IdleWarning(0.1), b"x", IdleWarning(0.1)]


async def test_a_flood_of_input_ends_the_visit(entrance):
    guest = await entrance.at_welcome()
    await guest.type("\x1b[200~" + "x" * INPUT_BYTES)
    await guest.sees("more than anyone can type")


async def test_a_client_that_dies_costs_only_its_own_visitor(entrance):
    first = await entrance.at_welcome()
    (process,) = visitor_processes(entrance.host)
    second = await entrance.at_welcome()
    process.kill()
    await first.sees("The client has failed")
    await second.type("l")
    await second.sees("Password")


@pytest.mark.parametrize(
    ("size", "limited"), [((0, 0), (80, 24)), ((-5, 30), (80, 30)), ((10**9, 10**9), (400, 150))]
)
def test_a_window_has_a_size_that_can_be_drawn(size, limited):
    assert WindowSize.limited(*size) == WindowSize(*limited)


def test_an_ipv6_subscriber_counts_as_one_address():
    assert address_group("2001:db8::1") == address_group("2001:db8::2:2") == "2001:db8::/64"
    assert plain_address("::ffff:192.0.2.7") == address_group("192.0.2.7") == "192.0.2.7"


async def test_connections_that_never_become_visits_are_limited_in_number_and_time(monkeypatch):
    monkeypatch.setattr(addresses, "ARRIVALS_PER_ADDRESS", 2)
    monkeypatch.setattr(addresses, "ARRIVAL_SECONDS", 0.01)
    arrivals, hung_up = Arrivals(), asyncio.Queue()
    for name in ("visits", "lingers", "crowds"):
        arrivals.add(name, "192.0.2.7", False, lambda name=name: hung_up.put_nowait(name))
    arrivals.remove("visits")
    assert [await hung_up.get(), await hung_up.get()] == ["crowds", "lingers"]


class TimedEngine(Engine):
    """Each job takes as many seconds of a made-up clock as its argument says."""

    is_warm, now = True, 0

    def __init__(self):
        self.begun, self.may_finish = asyncio.Queue(), asyncio.Event()
        self.may_finish.set()

    async def run(self, job, seconds, ply):
        self.begun.put_nowait(seconds)
        await self.may_finish.wait()
        self.now += seconds
        return "done"


async def ask(shared, seconds, payer="one", allowance=60, job=min):
    return await shared.answer(EngineRequest(1, job, (seconds,), 1), payer, allowance)


async def test_engine_time_runs_out_for_one_payer_and_comes_back():
    engine = TimedEngine()
    shared = SharedEngine(engine, lambda: engine.now)
    for _ in range(2):
        assert (await ask(shared, 35)).result == "done"
    assert "try again in 9 min" in (await ask(shared, 1)).complaint
    assert (await ask(shared, 0, payer="other")).result == "done"
    engine.now += 9 * 60
    assert (await ask(shared, 1)).result == "done"


async def test_a_host_can_give_visitors_no_engine_time():
    assert "no hints" in (await ask(SharedEngine(TimedEngine()), 1, allowance=0)).complaint


async def test_one_job_cannot_hold_the_engine(monkeypatch):
    monkeypatch.setattr(shared_engine, "JOB_SECONDS", 0)
    engine = TimedEngine()
    engine.may_finish.clear()
    assert "too much work" in (await ask(SharedEngine(engine), 1)).complaint


async def test_a_quick_kind_of_job_overtakes_a_slow_one():
    engine = TimedEngine()
    shared = SharedEngine(engine, lambda: engine.now)
    await asyncio.gather(ask(shared, 10, job=max), ask(shared, 1, job=min))
    await asyncio.gather(ask(shared, 11, job=max), ask(shared, 2, job=min))
    assert [engine.begun.get_nowait() for _ in range(4)] == [10, 1, 2, 11]


async def test_an_abandoned_job_is_paid_for_if_it_has_begun_and_is_dropped_if_not():
    engine = TimedEngine()
    shared = SharedEngine(engine, lambda: engine.now)
    engine.may_finish.clear()
    jobs = [asyncio.create_task(ask(shared, 70)), asyncio.create_task(ask(shared, 5, "other"))]
    await engine.begun.get()
    for job in jobs:
        job.cancel()
    engine.may_finish.set()
    assert (await ask(shared, 0, "third")).result == "done"
    assert engine.now == 70
    assert "used your share" in (await ask(shared, 1)).complaint


async def test_the_answer_to_an_abandoned_job_is_not_taken_for_the_next():
    sent = asyncio.Queue()
    engine = BorrowedEngine(sent.put_nowait)
    abandoned, wanted = (asyncio.create_task(engine.run(job)) for job in (min, max))
    first, second = await sent.get(), await sent.get()
    abandoned.cancel()
    assert await sent.get() == EngineCancel(first.number)
    engine.hear(EngineAnswer("stale", number=first.number))
    engine.hear(EngineAnswer(complaint="no time left", number=second.number))
    with pytest.raises(InputError, match="no time left"):
        await wanted
