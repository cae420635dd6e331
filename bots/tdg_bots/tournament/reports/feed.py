"""Standings over MQTT, retained at PREFIX/tournaments/NAME/standings."""

import json
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager

from tdg_bots.tournament.reports.background import in_background
from tdg_bots.tournament.reports.live import Show
from tdg_bots.tournament.scoring.tables import Json, summary
from tdg_engine.runtime.console import say
from tdg_protocol.mqtt import Broker, Publisher, subscribe

_MAX_PAYLOAD = 4 << 20


@contextmanager
def publishing(broker: Broker, name: str) -> Iterator[Show]:
    """Yield a function that publishes the results of the tournament called `name`."""
    topic = broker.topic("tournaments", name, "standings")
    with in_background(Publisher(broker)) as (publisher, loop):

        def publish(results: Json) -> None:
            payload = results | {"name": name}
            loop.call_soon_threadsafe(lambda: publisher.publish(topic, payload, retain=True))

        yield publish


async def standings_from(broker: Broker) -> AsyncIterator[Json]:
    """Yield the results of every tournament on a broker, for ever. Other messages are skipped."""
    async for payload in subscribe(broker, f"{broker.topic('tournaments')}/+/standings", say):
        if results := _standings(payload):
            yield results


def _standings(payload: bytes) -> Json | None:
    if len(payload) > _MAX_PAYLOAD:
        return None
    try:
        results: Json = json.loads(payload)
        list(summary(results))
        counts = (results["played"], results["planned"], results["seconds_left"] or 0)
        is_sound = all(0 <= count < 1e15 for count in counts) and results["standings"]
        return results if is_sound and isinstance(results["name"], str) else None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError):
        return None
