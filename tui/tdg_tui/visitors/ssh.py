"""The way in by SSH. Anyone may come in, and a member's key says who they are.

Whatever these classes do not grant, asyncssh refuses: forwarding of every kind, and subsystems.
"""

import asyncio
from collections.abc import AsyncIterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import asyncssh

from tdg_engine.runtime.atomic import write_atomically
from tdg_engine.runtime.errors import InputError
from tdg_tui.board.terminal import Terminal
from tdg_tui.visitors.addresses import plain_address
from tdg_tui.visitors.logins import Identity, key_owners
from tdg_tui.visitors.messages import WindowSize
from tdg_tui.visitors.visit import Visitor
from tdg_tui.visitors.visits import Visits

GUEST_USER = "guest"  # This user name is asked for no key, so it suits any SSH client.
MOST_KEYS = 20  # that one connection may have looked up
_KEEP_ALIVE_SECONDS = 30  # A dead connection is noticed after three of these.
_HANG_UP_SECONDS = 5
_NO_COMMANDS = "This club runs no commands. Come in with plain ssh to play."
_NO_TERMINAL = "This club needs a terminal. Come in with ssh -t."


class SshEntry:
    """The SSH port, with the host key that the settings name."""

    def __init__(self, visits: Visits) -> None:
        self._visits = visits
        self._host_key = _host_key(Path(visits.settings.host_key))
        self.fingerprint = self._host_key.get_fingerprint()
        self._acceptor: asyncssh.SSHAcceptor | None = None

    async def listen(self, port: int) -> int:
        """Start to listen, and return the port."""
        self._acceptor = await asyncssh.listen(
            self._visits.settings.host,
            port,
            server_factory=lambda: _Connection(self._visits),
            server_host_keys=[self._host_key],
            server_version="tdgammon",
            config=None,
            encoding=None,
            line_editor=False,
            agent_forwarding=False,
            x11_forwarding=False,
            gss_host=None,
            compression_algs=["none", "zlib@openssh.com"],
            keepalive_interval=_KEEP_ALIVE_SECONDS,
        )
        return self._acceptor.get_port()

    def close(self) -> None:
        if self._acceptor:
            self._acceptor.close()


class _Connection(asyncssh.SSHServer):
    """Finds out who a visitor is, and grants them one session.

    Only members' keys are accepted, so that SSH goes on through the visitor's other keys. With
    none left, it falls back on keyboard-interactive login, which here asks no question.
    """

    _connection: asyncssh.SSHServerConnection

    def __init__(self, visits: Visits) -> None:
        self._visits = visits
        self._identity = Identity("")
        self._lookups = 0
        self._claim = ("", "")  # a member and their key's fingerprint, until the login succeeds
        self._has_session = False

    def connection_made(self, conn: asyncssh.SSHServerConnection) -> None:
        self._connection = conn
        self._identity = Identity(plain_address(conn.get_extra_info("peername")[0]))
        self._visits.note_arrival(conn, self._identity.address, conn.abort)

    def connection_lost(self, exc: Exception | None) -> None:
        self._visits.arrivals.remove(self._connection)

    def begin_auth(self, username: str) -> bool:
        self._claim = ("", "")
        return username != GUEST_USER

    def public_key_auth_supported(self) -> bool:
        return True

    async def validate_public_key(self, username: str, key: asyncssh.SSHKey) -> bool:
        """Return whether a member has this key. The visitor has yet to prove that it is theirs."""
        self._lookups += 1
        if self._lookups > MOST_KEYS:
            return False
        owners = await key_owners(
            key.get_fingerprint(), self._identity.address, self._visits.settings
        )
        if not owners:
            text = key.export_public_key().decode().strip()
            offered = dict.fromkeys([*self._identity.offered_keys, text])
            self._identity = replace(self._identity, offered_keys=tuple(offered))
            return False
        named = [owner for owner in owners if owner.lower() == username.lower()]
        self._claim = (named or owners)[0], key.get_fingerprint()
        return True

    def kbdint_auth_supported(self) -> bool:
        return True

    def get_kbdint_challenge(self, username: str, lang: str, submethods: str) -> bool:
        self._claim = ("", "")
        return True

    def auth_completed(self) -> None:
        # Every way to log in without a signature drops the claim, so one that is left is true.
        member, fingerprint = self._claim
        self._identity = replace(self._identity, member=member, fingerprint=fingerprint)

    def session_requested(self) -> "_Session | bool":
        if self._has_session:
            return False
        self._has_session = True
        return _Session(self._visits, self._connection, self._identity)


class _Session(asyncssh.SSHServerSession[bytes]):
    """Gives a terminal the client, and anything else a refusal."""

    _channel: asyncssh.SSHServerChannel[bytes]

    def __init__(
        self, visits: Visits, connection: asyncssh.SSHServerConnection, identity: Identity
    ) -> None:
        self._visits, self._connection, self._identity = visits, connection, identity
        self._inputs: asyncio.Queue[bytes | WindowSize | None] = asyncio.Queue()
        self._may_write = asyncio.Event()
        self._may_write.set()
        self._task: asyncio.Task[None] | None = None

    def connection_made(self, chan: asyncssh.SSHServerChannel[bytes]) -> None:
        self._channel = chan

    def connection_lost(self, exc: Exception | None) -> None:
        self._inputs.put_nowait(None)
        self._may_write.set()

    def shell_requested(self) -> bool:
        return True

    def exec_requested(self, command: str) -> bool:
        return True  # only so that `session_started` can say why it will not be run

    def session_started(self) -> None:
        if self._task:
            return
        if self._channel.get_command() is not None:
            self._refuse(_NO_COMMANDS)
        elif self._channel.get_terminal_type() is None:
            self._refuse(_NO_TERMINAL)
        else:
            self._task = asyncio.create_task(self._serve())

    def data_received(self, data: bytes, datatype: int | None) -> None:
        self._take(data)

    def terminal_size_changed(self, width: int, height: int, pixwidth: int, pixheight: int) -> None:
        self._take(WindowSize.limited(width, height))

    def eof_received(self) -> bool:
        self._inputs.put_nowait(None)
        return True

    def pause_writing(self) -> None:
        self._may_write.clear()

    def resume_writing(self) -> None:
        self._may_write.set()

    def _take(self, received: bytes | WindowSize) -> None:
        if self._task and not self._task.done():
            self._inputs.put_nowait(received)

    async def _serve(self) -> None:
        self._visits.arrivals.remove(self._connection)
        size = WindowSize.limited(*self._channel.get_terminal_size()[:2])
        terminal = Terminal.described_by(self._environment())
        visitor = Visitor(self._identity, "SSH", terminal, size, self._received(), self._show)
        went_well = False
        try:
            went_well = await self._visits.serve(visitor)
        finally:
            self._exit(0 if went_well else 1)

    def _environment(self) -> Mapping[str, str]:
        """Return the visitor's variables. They describe a terminal, and reach no process."""
        variables = {
            name.decode(errors="replace"): value.decode(errors="replace")
            for name, value in self._channel.get_environment_bytes().items()
        }
        return variables | {"TERM": self._channel.get_terminal_type() or ""}

    async def _received(self) -> AsyncIterator[bytes | WindowSize]:
        while (received := await self._inputs.get()) is not None:
            yield received

    async def _show(self, data: bytes) -> None:
        with suppress(OSError):  # The visitor has gone, which their input shows.
            self._channel.write(data)
            await self._may_write.wait()

    def _refuse(self, reason: str) -> None:
        line_end = "\n" if self._channel.get_terminal_type() is None else "\r\n"
        self._channel.write_stderr(f"{reason}{line_end}".encode())
        self._exit(1)

    def _exit(self, status: int) -> None:
        self._channel.exit(status)
        # SSH hangs up by itself once it has the status, unless it was told to stay.
        asyncio.get_running_loop().call_later(_HANG_UP_SECONDS, self._connection.abort)


def _host_key(path: Path) -> asyncssh.SSHKey:
    """Return the key in `path`, after making one if there is no such file."""
    try:
        if not path.exists():
            key = asyncssh.generate_private_key("ssh-ed25519")
            write_atomically(path, key.export_private_key(), private=True)
        return asyncssh.read_private_key(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except asyncssh.KeyImportError:
        raise InputError(
            f"{path} is not an SSH private key without a passphrase; "
            "restore it, or delete it to have a new one made"
        ) from None
