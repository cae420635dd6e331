"""Password hashes, which are slow on purpose and so are worked out beside the event loop."""

import asyncio
import hashlib
import hmac
import os
from concurrent.futures import ThreadPoolExecutor

_BLOCK_SIZE = 8
# More would take every core from the games during a rush of logins.
_HASHING_THREADS = max(1, min(4, (os.cpu_count() or 2) - 1))


def hash_password(password: str, cost: int, salt: bytes | None = None) -> str:
    """Return a password's hash, in the form `scrypt$COST$SALT$DIGEST`."""
    salt = salt or os.urandom(16)
    memory = 256 * _BLOCK_SIZE * 2**cost + 2**20
    digest = hashlib.scrypt(
        password.encode(), salt=salt, n=2**cost, r=_BLOCK_SIZE, p=1, maxmem=memory, dklen=32
    )
    return f"scrypt${cost}${salt.hex()}${digest.hex()}"


def password_matches(password: str, stored: str) -> bool:
    _, cost, salt, _ = stored.split("$")
    return hmac.compare_digest(hash_password(password, int(cost), bytes.fromhex(salt)), stored)


class PasswordHasher:
    """The hasher makes and checks password hashes, on threads of its own."""

    def __init__(self, cost: int) -> None:
        self._cost = cost
        self._threads = ThreadPoolExecutor(_HASHING_THREADS, "scrypt")

    async def hash(self, password: str) -> str:
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._threads, hash_password, password, self._cost)

    async def matches(self, password: str, stored: str) -> bool:
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._threads, password_matches, password, stored)

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)
