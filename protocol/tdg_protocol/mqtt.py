"""Publishing to an MQTT broker that may be absent, slow or restarted."""

import asyncio
import json
import logging
import ssl
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, Self
from urllib.parse import quote, unquote, urlsplit

from tdg_engine.runtime.backoff import backoff
from tdg_engine.runtime.errors import InputError
from tdg_protocol.transport.address import Address

if TYPE_CHECKING:
    import aiomqtt

# Some minutes of a busy club. Beyond this the oldest are dropped.
MAX_QUEUED = 10_000
FLUSH_SECONDS = 2
_BROKER_SECONDS = 5
_LONGEST_RETRY_SECONDS = 5
_BATCH = 20
_PORTS = {"mqtt": 1883, "mqtts": 8883}

log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Broker:
    """An MQTT broker's address and account, and the prefix of all our topics on it."""

    address: Address
    prefix: str = "tdgammon"
    tls: bool = False
    username: str | None = None
    password: str | None = field(default=None, repr=False)

    @classmethod
    def parse(cls, url: str) -> "Broker":
        """Read `mqtt[s]://[USER:PASSWORD@]HOST[:PORT][/PREFIX]`. No error repeats the URL."""
        bad = InputError("cannot read the MQTT URL; write mqtt://HOST[:PORT][/PREFIX] or mqtts://")
        try:
            parts = urlsplit(url if "://" in url else f"mqtt://{url}")
            address = Address.parse(parts.netloc.rpartition("@")[2], _PORTS[parts.scheme])
        except (ValueError, KeyError):
            raise bad from None
        prefix = unquote(parts.path).strip("/") or "tdgammon"
        if "#" in url or parts.query or set(prefix) & set("#+") or not prefix.isprintable():
            raise bad
        user, password = (part and unquote(part) for part in (parts.username, parts.password))
        return cls(address, prefix, parts.scheme == "mqtts", user, password)

    def topic(self, *levels: object) -> str:
        """Return the topic with these levels. No text in one can add a level or a wildcard."""
        return "/".join([self.prefix, *(quote(str(level), safe="") for level in levels)])

    def client(self) -> "aiomqtt.Client":
        """Return a client for this broker, which connects when it is entered."""
        import aiomqtt

        return aiomqtt.Client(
            *self.address,
            username=self.username,
            password=self.password,
            tls_context=ssl.create_default_context() if self.tls else None,
            timeout=_BROKER_SECONDS,
            keepalive=15,
            logger=logging.Logger("mqtt", logging.CRITICAL),
        )


class Publisher:
    """A sender of JSON messages that connects, and reconnects, to its broker by itself.

    Use it as `async with Publisher(broker) as publisher`. Messages arrive at least once. Of a
    retained topic only the latest value is sent, and sent again after a reconnection, since the
    broker may have forgotten it.
    """

    def __init__(self, broker: Broker) -> None:
        self.broker = broker
        self._queue: deque[tuple[str, object]] = deque(maxlen=MAX_QUEUED)
        self._retained: dict[str, object] = {}
        self._changed: dict[str, None] = {}  # retained topics still to send, in order
        self._wake = asyncio.Event()
        self._closing = False

    def publish(self, topic: str, payload: object, *, retain: bool = False) -> None:
        """Queue `payload` as JSON, without waiting or raising. A retained None clears the topic."""
        if retain:
            self._retained[topic] = payload
            self._changed[topic] = None
            if payload is None and len(self._retained) > MAX_QUEUED:
                del self._retained[topic], self._changed[topic]
        else:
            self._queue.append((topic, payload))
        self._wake.set()

    async def __aenter__(self) -> Self:
        self._task = asyncio.create_task(self._run())
        return self

    async def __aexit__(self, *_: object) -> None:
        self._closing = True
        self._wake.set()
        with suppress(TimeoutError):
            async with asyncio.timeout(FLUSH_SECONDS):
                await self._task

    async def _run(self) -> None:
        import aiomqtt

        waits, warned = backoff(longest=_LONGEST_RETRY_SECONDS), False
        while True:
            try:
                async with self.broker.client() as client:
                    log.info("publishing to the MQTT broker at %s", self.broker.address)
                    waits, warned = backoff(longest=_LONGEST_RETRY_SECONDS), False
                    self._changed = dict.fromkeys(self._retained)
                    await self._serve(client)
                    return
            except (aiomqtt.MqttError, OSError, UnicodeError) as error:
                if not warned:
                    log.warning("no MQTT broker at %s (%s); retrying", self.broker.address, error)
                warned = True
            if self._closing:
                return
            await asyncio.sleep(next(waits))

    async def _serve(self, client: "aiomqtt.Client") -> None:
        """Send messages as they come, until the publisher closes or the connection is lost."""
        # Nothing is subscribed to, so this ends only by raising, when the connection is lost.
        lost = asyncio.ensure_future(anext(client.messages))
        lost.add_done_callback(lambda _: self._wake.set())
        try:
            while not lost.done():
                self._wake.clear()
                if self._queue or self._changed:
                    await self._send_batch(client)
                elif self._closing:
                    return
                else:
                    await self._wake.wait()
            lost.result()
        finally:
            if not lost.cancel():
                lost.exception()

    async def _send_batch(self, client: "aiomqtt.Client") -> None:
        """Send a few messages at once, and put them back in the queue if any fails."""
        queued = [self._queue.popleft() for _ in range(min(_BATCH, len(self._queue)))]
        topics = list(islice(self._changed, _BATCH))
        sends = [client.publish(topic, _encode(payload), qos=1) for topic, payload in queued]
        for topic in topics:
            del self._changed[topic]
            sends.append(client.publish(topic, _encode(self._retained[topic]), 1, retain=True))
        for outcome in await asyncio.gather(*sends, return_exceptions=True):
            if isinstance(outcome, BaseException):
                self._queue = deque([*queued, *self._queue], maxlen=MAX_QUEUED)
                raise outcome
        for topic in topics:
            if self._retained.get(topic) is None and topic not in self._changed:
                self._retained.pop(topic, None)


def _encode(payload: object) -> str:
    return "" if payload is None else json.dumps(payload, separators=(",", ":"))
