"""A server in the test's own event loop, and users who speak to it in raw lines."""

import asyncio
import random
from dataclasses import replace

from tdg_engine.rules import Phase, Position, Roll
from tdg_protocol import FairDice, Login, commands, connect, extensions
from tdg_protocol import client as client_module
from tdg_server.net.passwords import hash_password
from tdg_server.play.steps import Progress
from tdg_server.store import accounts

PASSWORD = "secret"
PATIENCE = 60
_HASH = hash_password(PASSWORD, 1)
_MARK = b"** Unknown command: 'zzz'\r\n"


class User:
    """Every answer is read up to a mark, so no test waits for a silence."""

    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer

    @classmethod
    async def open(cls, address, **options):
        return cls(*await asyncio.open_connection(*address, limit=2**24, **options))

    def send(self, line):
        self.writer.write((line if isinstance(line, bytes) else line.encode()) + b"\r\n")

    async def until(self, end):
        return await asyncio.wait_for(self.reader.readuntil(end), PATIENCE)

    async def rest(self):
        """All that comes before the server hangs up."""
        return (await asyncio.wait_for(self.reader.read(), PATIENCE)).decode().splitlines()

    async def raw(self, *lines):
        for line in (*lines, "zzz"):
            self.send(line)
        return (await self.until(_MARK)).removesuffix(_MARK)

    async def all(self, *lines):
        """Send the lines; return all that came since the last call."""
        return (await self.raw(*lines)).decode().split("\r\n")[:-1]

    async def do(self, *lines):
        """The same, without who-lines, and with each board shortened to BOARD."""
        told = [line for line in await self.all(*lines) if line[:2] not in ("5 ", "6")]
        return ["BOARD" if line.startswith("board:") else line for line in told]

    async def board(self):
        return (await self.all("board"))[-1].split(":")

    def drop(self):
        self.writer.transport.abort()


class Club:
    def __init__(self, server):
        self.server, self.services = server, server.services
        self.address, self.tls_address = server.address, server.tls_address
        self.visitor_token = server.services.authenticator.visitor_token
        self.closers = []

    async def add_account(self, name, **values):
        if not self.services.accounts.get(name):
            await self.services.accounts.create(accounts.Account(name, **values), _HASH)

    async def knock(self, **options):
        """A connection at the login prompt."""
        user = await User.open(self.address, **options)
        self.closers.append(user.drop)
        user.banner = await user.until(b"\nlogin: ")
        return user

    async def user(self, name, client="test", **values):
        await self.add_account(name, **values)
        user = await self.knock()
        user.greeting = await user.all(f"login {client} 1008 {name} {PASSWORD}")
        return user

    async def users(self, *names):
        users = [await self.user(name) for name in names]
        await quiet(*users)
        return users

    async def client(self, name, login=None, **extend):
        if not login:
            await self.add_account(name)
            login = Login(self.address, name, PASSWORD, extend=commands.Extend(**extend))
        client = await connect(login)
        client.login = login
        self.closers.append(client.abort)
        return client

    async def gone(self, name):
        if session := self.services.lobby.get(name):
            await asyncio.wait_for(session.ended.wait(), PATIENCE)

    def table(self, name="alice"):
        return self.services.tables.of(self.services.lobby.get(name))

    def place(self, mine, theirs, roll=None, turn=0, **changes):
        """Put alice's match in a position, seen by `turn`, each side in its own numbering."""
        table = self.table()
        match = replace(
            table.match,
            position=Position.from_points(mine, theirs),
            turn=turn,
            roll=roll and Roll(*roll),
            phase=Phase.MOVING if roll else Phase.ROLLING,
            **changes,
        )
        table.progress = Progress.at(match, 1)


class LoadedDice:
    """Rolls by game and index, as the server asks for them. Any that is not set is 3-1."""

    def __init__(self, monkeypatch):
        self._rolls = {}
        monkeypatch.setattr(
            FairDice, "roll", lambda _, game, index: self._rolls.get((game, index), Roll(3, 1))
        )

    def set(self, *rolls, game=0, start=0):
        for index, roll in enumerate(rolls, start):
            self._rolls[game, index] = Roll(*roll)


async def quiet(*users):
    for user in users:
        await user.all()


async def start_match(inviter, joiner, length=5, names=("alice", "bob")):
    await inviter.do(f"invite {names[1]} {length}")
    await joiner.do(f"join {names[0]}")
    await quiet(inviter, joiner)


async def expect(client, kind, test=lambda event: True):
    async with asyncio.timeout(PATIENCE):
        while not (isinstance(event := await client.receive(), kind) and test(event)):
            pass
    return event


async def start_extended(inviter, joiner, terms):
    """Returns each one's first state."""
    inviter.send(commands.Challenge(joiner.name, terms))
    await expect(joiner, extensions.Invitation)
    joiner.send(commands.Join(inviter.name))
    return await asyncio.gather(*(expect(each, extensions.State) for each in (inviter, joiner)))


def any_command(state, chance=random):
    match = state.match
    if state.between_games:
        return commands.Join()
    if match.resignation or match.phase is Phase.DOUBLED:
        return commands.Accept()
    if match.phase is Phase.ROLLING:
        return commands.Double() if chance.random() < 0.03 else commands.Roll()
    play = chance.choice(match.position.legal_plays(match.roll))
    return commands.Move(state.colour.renumber(play.steps))


async def play_out(client, state=None):
    chance = random.Random(1)
    while not isinstance(state, extensions.Finished):
        if state and state.must_act:
            client.send(any_command(state, chance))
        state = await expect(client, extensions.State | extensions.Finished)
    return state


def hide_extensions(monkeypatch):
    """Our clients then take the server for the original FIBS."""
    read_banner = client_module._read_banner

    async def plain_banner(link, login):
        await read_banner(link, login)
        return False

    monkeypatch.setattr(client_module, "_read_banner", plain_banner)
