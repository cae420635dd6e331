"""A Textual driver for a terminal that is at the other end of a connection."""

import asyncio
import codecs
from collections.abc import Callable, Iterable
from typing import Any

from textual import events

# Textual has no public parser of keys. If this one moves, the visitor host fails as it starts.
from textual._xterm_parser import XTermParser
from textual.app import App
from textual.constants import ESCAPE_DELAY
from textual.driver import Driver
from textual.geometry import Size
from textual.message import Message

from tdg_tui.visitors.messages import WindowSize
from tdg_tui.visitors.terminal_modes import TAKE_TERMINAL

_ACCEPTED = (events.Key, events.MouseEvent, events.Paste)


class RemoteTerminal:
    """Joins an app to a stream of keys and a function that takes what it draws."""

    def __init__(self, size: WindowSize, show: Callable[[bytes], object]) -> None:
        self.size, self.show = size, show
        self._driver: Driver | None = None
        self._parser = XTermParser()
        self._decoder = codecs.getincrementaldecoder("utf-8")(errors="ignore")

    def driver_class(self, app: App[Any], **options: Any) -> Driver:
        """Make the driver. Give this method to the app in place of a class."""
        return _RemoteDriver(self, app, **options)

    def attach(self, driver: Driver) -> None:
        """Start to hand events to the driver of an app that has begun to run."""
        self._driver = driver
        self.resize(self.size)

    def resize(self, size: WindowSize) -> None:
        self.size = size
        if self._driver:
            cells = Size(size.columns, size.rows)
            self._driver.send_message(events.Resize(cells, cells))

    def type(self, data: bytes) -> None:
        """Take in what the visitor's terminal has sent. Before the app runs, it is dropped."""
        if text := self._decoder.decode(data):
            self._deliver(self._parser.feed(text))
        # Only a pause tells the Escape key from the start of a longer sequence.
        asyncio.get_running_loop().call_later(
            1.1 * ESCAPE_DELAY, lambda: self._deliver(self._parser.tick())
        )

    def _deliver(self, messages: Iterable[Message]) -> None:
        for message in messages:
            # A terminal can also report a size among its keys, which would evade the limit on it.
            if self._driver and isinstance(message, _ACCEPTED):
                self._driver.process_message(message)


class _RemoteDriver(Driver):
    """The visitor host restores the terminal, since it can do so even after a crash."""

    def __init__(self, terminal: RemoteTerminal, app: App[Any], **options: Any) -> None:
        options["size"] = terminal.size.columns, terminal.size.rows
        super().__init__(app, **options)
        self._terminal = terminal

    def write(self, data: str) -> None:
        self._terminal.show(data.encode(errors="replace"))

    def start_application_mode(self) -> None:
        self.write(TAKE_TERMINAL)
        self._terminal.attach(self)

    def disable_input(self) -> None:
        pass

    def stop_application_mode(self) -> None:
        pass

    def open_url(self, url: str, new_tab: bool = True) -> None:
        """Do nothing, where Textual's own drivers start a browser on the host's machine."""
