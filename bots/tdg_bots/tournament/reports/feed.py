"""Standings over MQTT, retained at PREFIX/tournaments/NAME/standings."""

import asyncio
import json
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager

from tdg_bots.tournament.background import in_background
from tdg_bots.tournament.reports.live import Show
from tdg_bots.tournament.scoring.tables import Json, summary
from tdg_engine.runtime.backoff import backoff
from tdg_engine.runtime.console import say
from tdg_protocol.mqtt import Broker, Publisher

_MAX_PAYLOAD = 4 << 20


@contextmanager
def publishing(broker: Broker, name: str) -> Iterator[Show]:
    topic = broker.topic("tournaments", name, "standings")
    with in_background(Publisher(broker)) as (publisher, loop):

        def publish(results: Json) -> None:
            payload = results | {"name": name}
            loop.call_soon_threadsafe(lambda: publisher.publish(topic, payload, retain=True))

        yield publish


async def standings_from(broker: Broker) -> AsyncIterator[Json]:
    """Of every tournament there, without end. What is not ours is passed over."""
    import aiomqtt

    for attempt, wait in enumerate(backoff(longest=5)):
        try:
            async with broker.client() as client:
                await client.subscribe(f"{broker.topic('tournaments')}/+/standings", qos=1)
                async for message in client.messages:
                    if results := _standings(message.payload):
                        yield results
        except (aiomqtt.MqttError, OSError, UnicodeError):
            if attempt == 0:
                say(f"No MQTT broker answers at {broker.address}; waiting for it.")
        await asyncio.sleep(wait)


def _standings(payload: object) -> Json | None:
    if not isinstance(payload, bytes) or len(payload) > _MAX_PAYLOAD:
        return None
    try:
        results: Json = json.loads(payload)
        list(summary(results))
        counts = (results["played"], results["planned"], results["seconds_left"] or 0)
        is_sound = all(0 <= count < 1e15 for count in counts) and results["standings"]
        return results if is_sound and isinstance(results["name"], str) else None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError):
        return None
