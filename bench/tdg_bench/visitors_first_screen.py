"""The time from knocking to the first screen, with OpenSSH's client and with Chromium."""

import os
import select
import shutil
import subprocess
import termios
import time
from contextlib import closing

from playwright.sync_api import Page, sync_playwright

from tdg_engine.runtime.errors import InputError

WELCOME = b"Play now"
_PATIENCE_SECONDS = 60
_SSH_OPTIONS = (
    *("IdentityFile=none", "IdentityAgent=none", "LogLevel=ERROR"),
    *(f"UserKnownHostsFile={os.devnull}", "StrictHostKeyChecking=no"),
)
# Chromium is to reach for nothing by itself, and to draw without emulating a graphics card.
_CHROMIUM_FLAGS = (
    *("--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
    *("--disable-gpu", "--disable-software-rasterizer"),
)


def by_ssh(port: int, count: int) -> list[float]:
    """Return the seconds from starting `ssh` until it has written the welcome, `count` times."""
    if not (ssh := shutil.which("ssh")):
        raise InputError("the visitors benchmark needs OpenSSH's client, ssh")
    options = [f"-o{option}" for option in _SSH_OPTIONS]
    command = [ssh, "-F", os.devnull, *options, "-p", str(port), "someone@127.0.0.1"]
    return [_time_command(command) for _ in range(count)]


def in_chromium(url: str, count: int) -> list[float]:
    """Return the seconds from asking for the page until it is sent the welcome, `count` times.

    The browser is already running, and has nothing in its cache. Without Chromium there are none.
    """
    if not (chromium := shutil.which("chromium")):
        return []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_CHROMIUM_FLAGS)
        with closing(browser):
            return [_time_page(browser.new_page(), url) for _ in range(count)]


def _time_page(page: Page, url: str) -> float:
    frames: list[bytes | str] = []
    page.on("websocket", lambda socket: socket.on("framereceived", lambda it: frames.append(it)))
    with closing(page):
        start = time.perf_counter()
        page.goto(url)
        while not any(isinstance(frame, bytes) and WELCOME in frame for frame in frames):
            if time.perf_counter() - start > _PATIENCE_SECONDS:
                raise InputError("Chromium was never sent the first screen")
            page.wait_for_timeout(5)
        return time.perf_counter() - start


def _time_command(command: list[str]) -> float:
    ours, terminal = os.openpty()
    termios.tcsetwinsize(ours, (24, 80))
    start, shown = time.perf_counter(), b""
    process = subprocess.Popen(
        command, stdin=terminal, stdout=terminal, stderr=terminal, env={"TERM": "xterm-256color"}
    )
    try:
        while WELCOME not in shown:
            if not select.select([ours], [], [], _PATIENCE_SECONDS)[0]:
                raise InputError(f"ssh never showed the first screen: {shown[-200:]!r}")
            shown += os.read(ours, 1 << 16)
        return time.perf_counter() - start
    finally:
        process.kill()
        process.wait()
        os.close(ours)
        os.close(terminal)
