"""The visitor host's program. `VisitorHostProcess` starts it, and describes what it reads."""

import asyncio
import logging
import signal
import sys
import warnings

import msgspec

from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.file_limit import raise_file_limit
from tdg_protocol.transport.visitor_host import VisitorReport, VisitorSettings
from tdg_tui.visitors.host import VisitorHost

_OPEN_FILES = 1 << 15  # two for each visitor, and one for each who is arriving


async def _follow_settings(host: VisitorHost) -> None:
    """Answer each line of settings, until standard input closes."""
    lines = asyncio.StreamReader(limit=1 << 20)
    protocol = asyncio.StreamReaderProtocol(lines)
    await asyncio.get_running_loop().connect_read_pipe(lambda: protocol, sys.stdin)
    async for line in lines:
        try:
            report = await host.configure(msgspec.json.decode(line, type=VisitorSettings))
        except (InputError, msgspec.DecodeError) as error:
            report = VisitorReport(error=str(error))
        print(msgspec.json.encode(report).decode(), flush=True)


async def _serve() -> int:
    """Serve visitors until told to stop, or until that cannot go on. Return the exit status."""
    async with VisitorHost() as host:
        following = asyncio.create_task(_follow_settings(host))
        failing = asyncio.create_task(host.has_failed.wait())
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, following.cancel)
        await asyncio.wait([following, failing], return_when=asyncio.FIRST_COMPLETED)
        return 1 if host.has_failed.is_set() else 0


def main() -> None:
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    logging.getLogger(__package__).setLevel(logging.INFO)
    # Its libraries warn of their own deprecations, about which a host can do nothing.
    warnings.filterwarnings("ignore", module="asyncssh")
    raise_file_limit(_OPEN_FILES)
    sys.exit(asyncio.run(_serve()))


if __name__ == "__main__":
    main()
