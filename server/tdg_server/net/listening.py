"""Listening on a port, in the clear or with TLS."""

import ipaddress
import logging
import os
import ssl
from asyncio import Server
from collections.abc import Awaitable
from contextlib import AsyncExitStack

from tdg_engine.runtime.errors import InputError
from tdg_protocol.transport.address import Address
from tdg_server.config.settings import Config

log = logging.getLogger(__name__)


def read_certificate(config: Config) -> ssl.SSLContext | None:
    """Return the TLS settings for the host's certificate, or None if there is none."""
    if not config.tls_cert:
        if config.tls_key or config.tls_port is not None:
            raise InputError("TLS needs a certificate: give --tls-cert")
        return None
    for path in filter(None, (config.tls_cert, config.tls_key)):
        path.open("rb").close()  # for an error that names the file
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(config.tls_cert, config.tls_key, password=lambda: "")
    except ssl.SSLError:
        key = config.tls_key or "the same file"
        raise InputError(
            f"cannot use {config.tls_cert} with the key in {key}: they must be PEM files that"
            " belong together, and the key must not be encrypted"
        ) from None
    return context


async def listen(
    stack: AsyncExitStack, address: Address, opening: Awaitable[Server]
) -> list[Address]:
    """Wait for a listener to open at `address`, and return where it is bound. `stack` closes it."""
    try:
        listener = await opening
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number).lower() if number > 0 else "there is no such host"
        raise InputError(f"cannot listen on {address}: {cause}") from None
    stack.callback(listener.close)
    return [Address(*socket.getsockname()[:2]) for socket in listener.sockets]


def warn_if_exposed(plain: list[Address]) -> None:
    """Log a warning for each address without TLS that others can reach."""
    for address in plain:
        if not ipaddress.ip_address(address.host).is_loopback:
            log.warning(
                "warning: %s is open to the network without TLS, so passwords travel in the clear",
                address,
            )
