"""How a visitor gets into the game server: as a guest, with a password, or with an SSH key."""

import asyncio
import secrets
import string
from contextlib import suppress
from dataclasses import dataclass, replace

from tdg_protocol import Address, ClientError, Login, Problem, Refused, commands, extensions
from tdg_protocol.fibs.events import Prompt
from tdg_protocol.transport.connection import ServerConnection
from tdg_protocol.transport.visitor_host import VisitorSettings
from tdg_tui.services.access import Club

_GUEST_LETTERS = 5  # Twelve million names make a clash rare, and the server refuses one.
_LOOKUP_SECONDS = 10


@dataclass(frozen=True)
class Identity:
    """What is known of a visitor before their first screen."""

    address: str
    member: str = ""  # the member whose SSH key they have proved to hold
    fingerprint: str = ""  # of that key
    offered_keys: tuple[str, ...] = ()  # public keys that their SSH offered, and no member has


def club_for(identity: Identity, settings: VisitorSettings) -> Club:
    """Return one visitor's ways into the club. Each of them states the visitor's own address."""
    extend = commands.Extend(token=settings.token, address=identity.address)
    server, guest, member = _server(settings), None, None
    if settings.limits.guests:
        letters = "".join(secrets.choice(string.ascii_lowercase) for _ in range(_GUEST_LETTERS))
        temporary = replace(extend, temporary=True)
        guest = Login(server, f"Guest_{letters}", secrets.token_hex(16), extend=temporary)
    if identity.member:
        with_key = replace(extend, ssh_key=identity.fingerprint)
        member = Login(server, identity.member, "-", extend=with_key)
    return Club(
        settings.club_name,
        Login(server, "", "", extend=extend),
        guest,
        member,
        settings.registration,
        identity.offered_keys,
    )


async def key_owners(fingerprint: str, address: str, settings: VisitorSettings) -> tuple[str, ...]:
    """Return the members who have added the SSH key that a visitor at `address` offers."""
    answer = await _look_up(fingerprint, address, settings)
    return answer.names if isinstance(answer, extensions.KeyOwners) else ()


async def is_banned(address: str, settings: VisitorSettings) -> bool:
    """Return whether the server refuses an address, which it says before it looks any key up."""
    return await _look_up("-", address, settings) == Problem.ADDRESS_BANNED()


async def _look_up(
    fingerprint: str, address: str, settings: VisitorSettings
) -> extensions.KeyOwners | Refused | None:
    """Ask the server whose a key is, on behalf of `address`. Return None if it does not answer."""
    with suppress(ClientError, TimeoutError):
        async with asyncio.timeout(_LOOKUP_SECONDS):
            connection = await ServerConnection.open(_server(settings), None)
            try:
                while await connection.receive() is not Prompt.LOGIN:
                    pass
                connection.send(commands.Extend(token=settings.token, address=address))
                connection.send(commands.KeyOwners(settings.token, fingerprint))
                while True:
                    event = await connection.receive()
                    if isinstance(event, extensions.KeyOwners | Refused):
                        return event
            finally:
                connection.abort()
    return None


def _server(settings: VisitorSettings) -> Address:
    return Address(settings.server_host, settings.server_port)
