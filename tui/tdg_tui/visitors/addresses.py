"""Visitors' addresses, and the limits on connections that have not yet become visits."""

import asyncio
from collections.abc import Callable, Hashable, Iterable
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

# SSH may stop to ask about a new host key or for a passphrase. OpenSSH's server waits as long.
ARRIVAL_SECONDS = 120
# A browser opens up to six connections for one page.
ARRIVALS_PER_ADDRESS = 30
ARRIVALS = 500


def plain_address(text: str) -> str:
    """Return an address without an IPv6 zone, and an IPv4 one as such even on an IPv6 socket."""
    return str(_parsed(text))


def address_group(address: str) -> str:
    """Return what counts as one address for limits: in IPv6, one subscriber has a whole /64."""
    parsed = _parsed(address)
    return str(ip_network((parsed, 64), strict=False) if parsed.version == 6 else parsed)


def is_within(address: str, networks: Iterable[str]) -> bool:
    return any(_parsed(address) in ip_network(network, strict=False) for network in networks)


class Arrivals:
    """The connections that have no visit yet. Their number and their time are limited."""

    def __init__(self) -> None:
        self._waiting: dict[Hashable, tuple[str, asyncio.TimerHandle]] = {}

    def add(
        self, connection: Hashable, address: str, is_trusted: bool, hang_up: Callable[[], object]
    ) -> None:
        """Call `hang_up` now if there are too many, or later unless `remove` is called first."""
        group = address_group(address)
        from_group = [other for other, _ in self._waiting.values()].count(group)
        is_crowded = from_group >= ARRIVALS_PER_ADDRESS and not is_trusted
        loop = asyncio.get_running_loop()
        if is_crowded or len(self._waiting) >= ARRIVALS:
            loop.call_soon(hang_up)
        else:
            self._waiting[connection] = group, loop.call_later(ARRIVAL_SECONDS, hang_up)

    def remove(self, connection: Hashable) -> None:
        if waiting := self._waiting.pop(connection, None):
            waiting[1].cancel()


def _parsed(text: str) -> IPv4Address | IPv6Address:
    address = ip_address(text.partition("%")[0])
    if isinstance(address, IPv6Address) and address.ipv4_mapped:
        return address.ipv4_mapped
    return address
