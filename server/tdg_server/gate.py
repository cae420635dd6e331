"""Who gets in, and how fast: connection counts, throttles and password hashes."""

import asyncio
import hashlib
import hmac
import ipaddress
import os
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from tdg_server.config import Config
from tdg_server.rate import Throttle

_BLOCK_SIZE = 8
# More would take every core from the games during a rush of logins.
_HASHING_THREADS = max(1, min(4, (os.cpu_count() or 2) - 1))


def hash_password(password: str, cost: int, salt: bytes | None = None) -> str:
    """`scrypt$COST$SALT$DIGEST`. Slow on purpose: keep it off the event loop."""
    salt = salt or os.urandom(16)
    memory = 256 * _BLOCK_SIZE * 2**cost + 2**20
    digest = hashlib.scrypt(
        password.encode(), salt=salt, n=2**cost, r=_BLOCK_SIZE, p=1, maxmem=memory, dklen=32
    )
    return f"scrypt${cost}${salt.hex()}${digest.hex()}"


def password_matches(password: str, stored: str) -> bool:
    _, cost, salt, _ = stored.split("$")
    return hmac.compare_digest(hash_password(password, int(cost), bytes.fromhex(salt)), stored)


class Origin(NamedTuple):
    address: str
    network: str  # what limits count by: an IPv6 user has a whole /64 to choose from
    trusted: bool


class Gate:
    def __init__(self, config: Config) -> None:
        self._limits = limits = config.limits
        self._cost = config.password_cost
        self._trusted = [ipaddress.ip_network(text, strict=False) for text in config.trusted]
        self._open: Counter[str] = Counter()
        self._total = 0
        self._logins = Throttle(limits.logins_per_minute, 60)
        self._guesses = Throttle(limits.wrong_passwords_per_minute, 60)
        self._registrations = {
            False: Throttle(limits.registrations_per_hour, 3600),
            True: Throttle(limits.trusted_registrations_per_hour, 3600),
        }
        self._hasher = ThreadPoolExecutor(_HASHING_THREADS, "scrypt")

    def origin(self, host: str) -> Origin:
        address = ipaddress.ip_address(host.partition("%")[0])
        address = getattr(address, "ipv4_mapped", None) or address
        network = ipaddress.ip_network((address, 64), False) if address.version == 6 else address
        return Origin(str(address), str(network), any(address in net for net in self._trusted))

    def admit(self, origin: Origin) -> bool:
        crowded = self._open[origin.network] >= self._limits.connections_per_address
        if self._total >= self._limits.connections or (crowded and not origin.trusted):
            return False
        self._open[origin.network] += 1
        self._total += 1
        return True

    def release(self, origin: Origin) -> None:
        self._total -= 1
        self._open[origin.network] -= 1
        if not self._open[origin.network]:
            del self._open[origin.network]

    def wait_to_log_in(self, origin: Origin) -> float:
        return 0 if origin.trusted else self._logins[origin.network].take()

    def wait_to_register(self, origin: Origin) -> float:
        return self._registrations[origin.trusted][origin.network].take()

    def wait_to_guess(self, origin: Origin, name: str) -> float:
        """Charged before the check, so that guesses made all at once count too."""
        return self._guesses[origin.network, name].take()

    async def check(self, origin: Origin, name: str, password: str, stored: str) -> bool:
        loop = asyncio.get_running_loop()
        if right := await loop.run_in_executor(self._hasher, password_matches, password, stored):
            self._guesses[origin.network, name].adjust(1)
        return right

    async def hash(self, password: str) -> str:
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._hasher, hash_password, password, self._cost)

    def close(self) -> None:
        self._hasher.shutdown(cancel_futures=True)
