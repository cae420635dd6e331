"""The process that loads the client once, and copies itself for each visitor.

Each order to it is one signed number. A positive one comes with a socket, and starts a process
under that number. The negative of the number kills that process.
"""

import asyncio
import gc
import os
import signal
import socket
import struct
import sys
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from itertools import count

from tdg_engine.runtime.children import Child, exit_report, python_module
from tdg_engine.runtime.errors import InputError
from tdg_tui.visitors.messages import Channel

_ORDER = struct.Struct("q")
_OBJECTS_BETWEEN_COLLECTIONS = 10_000  # At the usual 700, each frame would start several.


class ForkServer:
    """The visitor host's handle on the fork server, which it starts as a child."""

    def __init__(self) -> None:
        self._orders, theirs = socket.socketpair()
        with theirs:
            command = python_module(__name__, theirs.fileno())
            self._child = Child(command, keep_errors=True, pass_fds=[theirs.fileno()])
        self._numbers = count(1)

    async def ready(self) -> None:
        """Wait until the client is loaded, or raise `InputError`."""
        if not await asyncio.to_thread(self._orders.recv, 1):
            raise InputError(f"cannot load the client for visitors: {await self.ended()}")

    async def ended(self) -> str:
        """Wait for the fork server to end, and return why it did."""
        return self._child.last_error(f"it {exit_report(await self._child.ended())}")

    @asynccontextmanager
    async def visitor_process(self) -> AsyncIterator[Channel]:
        """Yield the channel to a new process, which is killed when the block ends."""
        ours, theirs = socket.socketpair()
        number = next(self._numbers)
        # If the fork server has gone, the channel shows that by closing.
        with theirs, suppress(OSError):
            socket.send_fds(self._orders, [_ORDER.pack(number)], [theirs.fileno()])
        try:
            channel = Channel(*await asyncio.open_connection(sock=ours))
            try:
                yield channel
            finally:
                channel.abort()
        finally:
            with suppress(OSError):
                self._orders.sendall(_ORDER.pack(-number))

    def stop(self) -> None:
        """End the fork server and every visitor's process."""
        self._orders.close()
        self._child.stop()


def _follow_orders(orders: socket.socket, visit: Callable[[socket.socket], None]) -> None:
    """Start and kill processes until the visitor host has gone, and then kill all that are left."""
    processes: dict[int, int] = {}
    try:
        while True:
            order, descriptors, _, _ = socket.recv_fds(orders, _ORDER.size, 1)
            if not order:
                return
            (number,) = _ORDER.unpack(order)
            if descriptors:
                # If the machine has no room for a process, only this visitor is turned away.
                with socket.socket(fileno=descriptors[0]) as channel, suppress(OSError):
                    processes[number] = _fork(orders, channel, visit)
            elif -number in processes:
                _kill(processes.pop(-number))
    finally:
        for process in processes.values():
            _kill(process)


def _fork(
    orders: socket.socket, channel: socket.socket, visit: Callable[[socket.socket], None]
) -> int:
    """Run `visit` in a copy of this process, and return the copy's id."""
    if process := os.fork():
        return process
    try:
        orders.close()
        visit(channel)
    finally:
        os._exit(0)


def _kill(process: int) -> None:
    # Only this function waits for a process, so its id cannot yet belong to another.
    os.kill(process, signal.SIGKILL)
    os.waitpid(process, 0)


def main() -> None:
    # Textual reads its own variables on import, and none of the host's may reach a visitor.
    os.environ.clear()
    from tdg_tui.visitors.visitor_process import visit, warm_up

    warm_up()
    sys.dont_write_bytecode = True
    # The collector writes to each object that it visits, which would unshare the memory.
    gc.collect()
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    with socket.socket(fileno=int(sys.argv[1])) as orders, suppress(ConnectionError):
        orders.sendall(b"!")
        _follow_orders(orders, visit)


if __name__ == "__main__":
    main()
