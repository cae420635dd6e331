"""Where a server is."""

import re
from typing import NamedTuple

from tdg_engine.runtime.errors import InputError, quoted

DEFAULT_PORT = 4321

_ADDRESS = re.compile(r"(?:\[([0-9A-Za-z:.%]+)\]|([\w.-]+))(?::([0-9]{1,5}))?")
_BARE_IPV6 = re.compile(r"[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:.]*")


class Address(NamedTuple):
    """A host and a TCP port. It prints in the form that `parse` reads."""

    host: str = "localhost"
    port: int = DEFAULT_PORT

    @classmethod
    def parse(cls, text: str, default_port: int = DEFAULT_PORT) -> "Address":
        """Read `HOST`, `HOST:PORT` or `[IPV6]:PORT`."""
        text = text.strip()
        if _BARE_IPV6.fullmatch(text):
            return cls(text, default_port)
        if not (found := _ADDRESS.fullmatch(text)):
            raise InputError(f"cannot read {quoted(text)} as a server; write HOST or HOST:PORT")
        port = int(found[3] or default_port)
        if not 0 < port < 2**16:
            raise InputError(f"there is no port {port}; ports run from 1 to 65535")
        return cls(found[1] or found[2], port)

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"
