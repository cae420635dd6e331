"""Ending the client when it is told to, or when its terminal has gone."""

import os
import signal
import threading
import time
from collections.abc import Callable

_POLL_SECONDS = 0.3
# Textual cannot finish once a write to the terminal has failed. The server, the bot and the engine
# all end when this process does, and everything worth keeping is on disk already.
_GRACE_SECONDS = 3
_HUNG_UP_STATUS = 128 + signal.SIGHUP


def stop_with_terminal(stop: Callable[[], object]) -> None:
    """Call `stop` on the main thread on SIGTERM or SIGHUP, or once the terminal is gone.

    A terminal can go without a SIGHUP, as when a tmux pane that runs `make` is killed. Textual
    would then read the end of its input again and again, at full speed.
    """
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: stop())
    threading.Thread(target=_watch_terminal, name="terminal watch", daemon=True).start()


def _watch_terminal() -> None:
    keyboard, screen = 0, 2  # Textual draws on standard error.
    while os.isatty(keyboard):
        time.sleep(_POLL_SECONDS)
    os.dup2(os.open(os.devnull, os.O_WRONLY), screen)
    os.kill(os.getpid(), signal.SIGHUP)
    time.sleep(_GRACE_SECONDS)
    os._exit(_HUNG_UP_STATUS)
