"""Publishing to, and reading from, an MQTT broker that may be absent, slow or restarted."""

import asyncio
import json
import logging
import re
import secrets
import ssl
from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, Self
from urllib.parse import quote, unquote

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
_LOGIN_REFUSALS = ("Bad user name or password", "Not authorized")  # as paho-mqtt names them
# A password may hold a slash and a prefix may hold an @, so what comes before a URL's first slash
# is taken for its whole `USER:PASSWORD@HOST:PORT` only if it ends as a broker's address does.
_WHOLE_AUTHORITY = re.compile(r"[^:]*|.*:[0-9]{4,5}|.*@(localhost|[\w-]+\.[\w.-]+)|(.*@)?\[.*\]")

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
        scheme, account, host, path = _split_url(url.strip())
        try:
            address = Address.parse(host, _PORTS[scheme])
        except (ValueError, KeyError):
            raise bad from None
        prefix = unquote(path).strip("/") or "tdgammon"
        if "?" in path or set(prefix) & set("#+") or not prefix.isprintable():
            raise bad
        user, colon, password = account.partition(":")
        return cls(
            address,
            prefix,
            tls=scheme == "mqtts",
            username=unquote(user) if account else None,
            password=unquote(password) if colon else None,
        )

    def topic(self, *levels: object) -> str:
        """Return the topic with these levels. No text in one can add a level or a wildcard."""
        return "/".join([self.prefix, *(quote(str(level), safe="") for level in levels)])

    def client(self) -> "aiomqtt.Client":
        """Return a client for this broker, which connects when it is entered."""
        import aiomqtt

        return aiomqtt.Client(
            *self.address,
            # A broker may refuse an empty id, and need accept only 23 letters and digits.
            identifier=f"tdgammon{secrets.token_hex(7)}",
            username=self.username,
            password=self.password,
            tls_context=ssl.create_default_context() if self.tls else None,
            timeout=_BROKER_SECONDS,
            keepalive=15,
            logger=logging.Logger("mqtt", logging.CRITICAL),
        )


async def subscribe(
    broker: Broker, topic_filter: str, on_wait: Callable[[str], object]
) -> AsyncIterator[bytes]:
    """Yield the payload of each message on the matching topics, reconnecting for ever.

    If no broker answers at first, `on_wait` is given a sentence that says so. A refused login or
    subscription raises `InputError`, since waiting would not cure it.
    """
    import aiomqtt

    for attempt, wait in enumerate(backoff(longest=_LONGEST_RETRY_SECONDS)):
        try:
            async with broker.client() as client:
                (granted,) = await client.subscribe(topic_filter, qos=1)
                if getattr(granted, "is_failure", False):
                    raise InputError(f"the MQTT broker at {broker.address} refused to be read")
                async for message in client.messages:
                    yield bytes(message.payload)
        except (aiomqtt.MqttError, OSError, UnicodeError) as error:
            if cause := refusal(error):
                raise InputError(f"the MQTT broker at {broker.address} {cause}") from None
            if attempt == 0:
                on_wait(f"No MQTT broker answers at {broker.address}; waiting for it.")
        await asyncio.sleep(wait)


def refusal(error: Exception) -> str | None:
    """Return words to follow "the broker" if `error` is a refused login, and otherwise None."""
    if str(getattr(error, "rc", "")) in _LOGIN_REFUSALS:
        return "refused the user name or password"
    return None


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
                    self._warn_of(error)
                warned = True
            if self._closing:
                return
            await asyncio.sleep(next(waits))

    def _warn_of(self, error: Exception) -> None:
        if cause := refusal(error):
            log.warning("the MQTT broker at %s %s; retrying", self.broker.address, cause)
        else:
            log.warning("no MQTT broker at %s (%s); retrying", self.broker.address, error)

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


def _split_url(url: str) -> tuple[str, str, str, str]:
    """Return a URL's scheme, its `USER:PASSWORD`, its `HOST:PORT` and its path."""
    scheme, separator, rest = url.partition("://")
    if not (separator and scheme.isalnum()):
        scheme, rest = "mqtt", url
    authority, _, path = rest.partition("/")
    if "@" in path and not _WHOLE_AUTHORITY.fullmatch(authority):
        account, _, rest = rest.rpartition("@")
        host, _, path = rest.partition("/")
    else:
        account, _, host = authority.rpartition("@")
    return scheme.lower(), account, host, path


def _encode(payload: object) -> str:
    return "" if payload is None else json.dumps(payload, separators=(",", ":"))
