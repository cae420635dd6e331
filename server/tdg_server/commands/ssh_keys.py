"""`sshkey`, with which a member chooses the keys that log them in without a password."""

import base64
import hashlib
from functools import partial

from tdg_protocol import commands
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_server.commands.handling import charge, handles, require_member
from tdg_server.commands.services import Services
from tdg_server.lobby.session import Session
from tdg_server.net.connection import refuse
from tdg_server.store import ssh_keys
from tdg_server.store.ssh_keys import SshKey

MAX_KEYS = 10
_MAX_COMMENT_LENGTH = 60


@handles(commands.SshKey)
async def ssh_key(server: Services, session: Session, command: commands.SshKey) -> None:
    require_member(session)
    charge(session, 100)
    name = session.name
    keys = await server.store.read(partial(ssh_keys.of_account, name=name))
    match command.text.split():
        case [] | ["list"]:
            rows = [f"  {n}. {key.fingerprint} {key.comment}" for n, key in enumerate(keys, 1)]
            session.send(*["Your SSH keys:", *rows] if keys else [Remark.NO_SSH_KEYS()])
        case ["add", *words]:
            key = SshKey(session.ssh_key) if session.ssh_key and not words else _read_key(words)
            if len(keys) >= MAX_KEYS:
                raise refuse(Problem.LIMIT, f"{MAX_KEYS} SSH keys")
            await server.store.write(partial(ssh_keys.add, name=name, key=key))
            session.send(Remark.SSH_KEY_ADDED(key.fingerprint))
        case ["remove", number]:
            if not (old := {str(n): key for n, key in enumerate(keys, 1)}.get(number)):
                raise refuse(Problem.BAD_SSH_KEY, "'sshkey list' shows no key with that number")
            await server.store.write(partial(ssh_keys.remove, name=name, key=old))
            session.send(Remark.SSH_KEY_REMOVED(old.fingerprint))
        case _:
            raise refuse(
                Problem.USAGE, "sshkey list, sshkey add PUBLIC_KEY or sshkey remove NUMBER"
            )


def _read_key(words: list[str]) -> SshKey:
    """Read the line of a .pub file: the key's type, the key in base 64, and perhaps a comment."""
    if "PRIVATE" in words:
        raise refuse(Problem.BAD_SSH_KEY, "that is a private key; give the line in the .pub file")
    try:
        kind, encoded, *comment = words
        blob = base64.b64decode(encoded, validate=True)
    except ValueError:
        kind, blob, comment = "", b"", []
    fields = _fields(blob)
    if len(fields) < 2 or fields[0] != kind.encode():
        raise refuse(Problem.BAD_SSH_KEY, "give the whole line in its .pub file")
    digest = base64.b64encode(hashlib.sha256(blob).digest()).decode().rstrip("=")
    return SshKey(f"SHA256:{digest}", " ".join(comment)[:_MAX_COMMENT_LENGTH])


def _fields(blob: bytes) -> list[bytes]:
    """Split a key into its fields, each led by its length (RFC 4251). A cut key has none."""
    fields, at = [], 0
    while at < len(blob):
        end = at + 4 + int.from_bytes(blob[at : at + 4])
        fields.append(blob[at + 4 : end])
        at = end
    return fields if at == len(blob) else []
