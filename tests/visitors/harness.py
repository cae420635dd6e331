"""Visitors who come through the real ports, and whose screens a terminal emulator keeps."""

import asyncio
import os
import re
import signal
import socket
import subprocess
import termios
from contextlib import suppress

import psutil
import pyte

from tdg_protocol.transport.visitor_host import VisitorLimits, VisitorSettings
from tests.peers import need_program
from tests.server.harness import PASSWORD, PATIENCE

STRANGER = "127.0.0.2"


def settings_for(club, limits=None, **settings):
    """Return settings that lead to `club`'s server, or with None to no server."""
    port, token = (
        (club.address.port, club.services.authenticator.visitor_token) if club else (1, "")
    )
    limits = VisitorLimits(**{"niceness": 0} | (limits or {}))
    return VisitorSettings(port, token, trusted=("127.0.0.1",), limits=limits, **settings)


def make_certificate(folder, name):
    request = (
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
        f" -subj /CN={name} -addext subjectAltName=IP:127.0.0.1 -keyout {name}.key -out {name}.pem"
    )
    command = [need_program("openssl"), *request.split()]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return {"tls_cert": str(folder / f"{name}.pem"), "tls_key": str(folder / f"{name}.key")}


async def eventually(condition, describe=lambda: ""):
    """Wait for something that happens in another process, of which no event tells us."""
    try:
        async with asyncio.timeout(PATIENCE):
            while not condition():  # noqa: ASYNC110
                await asyncio.sleep(0.02)
    except TimeoutError:
        raise AssertionError(f"it never happened:\n{describe()}") from None


def visitor_processes(host):
    """Return the processes that the fork server has started and not yet waited for."""
    children = psutil.Process(host.process.pid).children()
    return [visitor for child in children for visitor in child.children()]


class Person:
    """Someone at a terminal. A subclass feeds `receive`, and provides `type` and `click`."""

    def __init__(self, columns=80, rows=24):
        self.screen = pyte.Screen(columns, rows)
        self._stream = pyte.ByteStream(self.screen)
        self.output = b""
        self._lines = None

    def receive(self, data):
        self.output += data
        self._stream.feed(re.sub(rb"\x1b\[[0-9;]*m", b"", data))  # Colours only slow it down.
        self._lines = None

    def resize_screen(self, columns, rows):
        self.screen.resize(rows, columns)
        self._lines = None

    @property
    def lines(self):
        columns, cells = range(self.screen.columns), self.screen.buffer
        self._lines = self._lines or [
            "".join(cells[row][column].data for column in columns)
            for row in range(self.screen.lines)
        ]
        return self._lines

    @property
    def text(self):
        return "\n".join(self.lines)

    async def until(self, condition):
        await eventually(condition, lambda: self.text)

    async def sees(self, words):
        """Wait for some words, however they are wrapped."""
        await self.until(lambda: words in " ".join(re.sub("[│▌]", " ", self.text).split()))

    async def click_on(self, words):
        await self.sees(words)
        row = next(row for row, line in enumerate(self.lines) if words in line)
        await self.click(self.lines[row].index(words), row)

    async def log_in(self, name):
        await self.sees("Log in")
        await self.type("l")
        await self.sees("Password")
        await self.type(f"{name}\r{PASSWORD}\r")


class PersonAtSsh(Person):
    """OpenSSH's client on a terminal of its own."""

    def __init__(self, command, environment):
        super().__init__()
        self._master, terminal = os.openpty()
        termios.tcsetwinsize(self._master, (24, 80))
        self.process = subprocess.Popen(
            command,
            stdin=terminal,
            stdout=terminal,
            stderr=terminal,
            env=environment,
            start_new_session=True,
        )
        self._terminal = terminal  # While it is open, reading never meets the end.
        asyncio.get_running_loop().add_reader(
            self._master, lambda: self.receive(os.read(self._master, 1 << 16))
        )

    async def type(self, keys):
        await asyncio.to_thread(os.write, self._master, keys.encode())

    async def click(self, column, row):
        await self.type("".join(f"\x1b[<0;{column + 1};{row + 1}{end}" for end in "Mm"))

    def resize(self, columns, rows):
        self.resize_screen(columns, rows)
        termios.tcsetwinsize(self._master, (rows, columns))
        self.process.send_signal(signal.SIGWINCH)

    async def exit_status(self):
        await self.until(lambda: self.process.poll() is not None)
        return self.process.returncode

    def close(self):
        asyncio.get_running_loop().remove_reader(self._master)
        self.process.kill()
        self.process.wait()
        os.close(self._master)
        os.close(self._terminal)


class SshPort:
    """An SSH port, to which OpenSSH's client comes with the files in `folder`."""

    def __init__(self, port, folder, cleanup):
        self.port, self._folder, self._cleanup = port, folder, cleanup

    def is_open(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def ssh_options(self, *keys):
        """Return options under which SSH uses none of the user's own files."""
        options = [
            f"Port={self.port}",
            f"UserKnownHostsFile={self._folder / 'known_hosts'}",
            *(f"IdentityFile={key}" for key in keys or ["none"]),
            *("StrictHostKeyChecking=no", "LogLevel=ERROR", "IdentityAgent=none", "SendEnv=*"),
            "KexAlgorithms=curve25519-sha256",  # the cheapest
        ]
        return ["-F", os.devnull, *(f"-o{option}" for option in options)]

    def ssh(self, *flags, keys=(), user="someone", command=(), **environment):
        words = [need_program("ssh"), *flags, *self.ssh_options(*keys), f"{user}@127.0.0.1"]
        person = PersonAtSsh([*words, *command], {"TERM": "xterm-256color"} | environment)
        self._cleanup.callback(person.close)
        return person

    async def at_welcome(self, *flags, **options):
        person = self.ssh(*flags, **options)
        await person.sees("Log in")
        return person

    def make_key(self, name):
        """Return the file of a new private key. The public one is beside it."""
        path = self._folder / name
        command = [need_program("ssh-keygen"), "-q", "-t", "ed25519", "-N", "", "-f", path]
        subprocess.run(command, check=True)
        return path


class Entrance(SshPort):
    """The SSH and web ports of a running visitor host, which lead to `club`."""

    def __init__(self, host, report, club, folder, cleanup):
        super().__init__(report.ssh_port, folder, cleanup)
        self.host, self.club = host, club
        self.url = f"http://127.0.0.1:{report.web_port}/"

    async def configure(self, limits=None, **settings):
        return await self.host.configure(settings_for(self.club, limits, **settings))

    async def is_empty(self):
        def has_no_visitor():
            with suppress(psutil.NoSuchProcess):
                return not visitor_processes(self.host)

        await eventually(has_no_visitor)
