"""The one object that talks to the server. It reconnects by itself, and resumes the match."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import count

from tdg_engine.rules import actions
from tdg_protocol import (
    YOU,
    Client,
    ClientError,
    Login,
    Message,
    Problem,
    Refused,
    RetryableError,
    commands,
    events,
    keep_connecting,
)
from tdg_protocol.fibs.command_line import COMMAND_WORDS
from tdg_protocol.fibs.extensions import Finished, MatchInfo, Results, State
from tdg_protocol.fibs.tracker import Tracker, command_for, settings_needed
from tdg_tui.model.lobby import Lobby
from tdg_tui.model.narrator import GAME, TROUBLE, Line, Narrator
from tdg_tui.model.table import Table

MAX_LOG_LINES = 500
_EVENTS_PER_TURN = 100  # then keys get a turn
# Both players may offer to resume at once, and then one of them is too late.
_HARMLESS_WHEN_RESUMING = (Problem.TWO_GAMES, Problem.ALREADY_PLAYING, Problem.INVITER_BUSY)


class Session:
    def __init__(self, login: Login, client: Client) -> None:
        self.login, self._client = login, client
        self.lobby = Lobby()
        self.table: Table | None = None
        self.log: deque[Line] = deque(maxlen=MAX_LOG_LINES)
        self.logged = 0  # lines ever
        self.trouble = ""  # while there is no connection
        self.listeners: list[Callable[[Message | None], None]] = []  # None: the connection changed
        self._narrator = Narrator()
        self._has_asked_to_resume = self._has_said_bye = False

    @property
    def name(self) -> str:
        return self._client.name

    @property
    def is_extended(self) -> bool:
        return self._client.extended

    def send(self, command: commands.Command) -> None:
        if self.trouble:
            self.note(Line(TROUBLE, "Not sent: there is no connection."))
            self._tell(None)
        elif isinstance(command, commands.Raw):
            kind = COMMAND_WORDS.get(command.line.strip().partition(" ")[0].lower())
            self._has_said_bye = kind is commands.Bye
            self._narrator.lists_players |= kind in (commands.Who, commands.RawWho)
        self._client.send(command)

    def act(self, action: actions.Action | None) -> None:
        """Answer what the server waits for. None is a roll."""
        table = self.table
        if table and table.state:
            table.is_due = False
            self.send(command_for(table.state, action))
            if isinstance(action, actions.Move):
                table.played()
                self.note(self._narrator.play_line(YOU, action.steps, table.blots_against(YOU)))

    def note(self, line: Line) -> None:
        self.log.append(line)
        self.logged += 1

    async def run(self) -> None:
        """Raises a `ClientError` that reconnecting cannot cure."""
        while True:
            with suppress(RetryableError):
                await self._read()
            if self._has_said_bye:
                raise ClientError("you logged out")
            self.trouble = f"The connection to {self.login.address} is lost. Reconnecting..."
            self.lobby = Lobby(version=self.lobby.version + 1)
            self._interrupt()
            self._tell(None)
            self._client = await keep_connecting(self.login)
            self.trouble = ""
            if self.table and not self.table.opponent:
                self.send(commands.Watch(self.table.names[0]))
            elif self.table and self.table.state and self.is_extended and not self.table.is_over:
                self.send(commands.History())  # the match may have been forfeited meanwhile
            self._tell(None)

    async def close(self) -> None:
        with suppress(ClientError):
            await self._client.close()

    async def _read(self) -> None:
        client = self._client
        tracker = None if client.extended else Tracker(client.name, client.send)
        for number in count():
            event = await client.receive()
            self._hear(event)
            if tracker and (state := tracker.feed(event)):
                self._hear(state)
            if number % _EVENTS_PER_TURN == 0:
                await asyncio.sleep(0)

    def _hear(self, event: Message) -> None:
        self.lobby.hear(event, self.name)
        self._keep_table(event)
        table = self.table
        if table:
            table.hear(event)
            if self._resumes(table, event):
                return
        for line in self._narrator.lines(event, table):
            self.note(line)
            if table and line.kind == GAME:
                table.news = line.text
        self._tell(event)

    def _keep_table(self, event: Message) -> None:
        table = self.table
        match event:
            case events.OwnInfo():
                for command in settings_needed(event):
                    self.send(command)
            case events.MatchStarted(opponent):
                self.table = Table(self.name, opponent)
            case events.Watching(name, started):
                self.table = Table(name) if started else None
            case MatchInfo(terms=terms) if table:
                table.terms, table.finished, table.dice_verdict = terms, None, None
            case State() if table:
                table.follow(event)
            case Finished(result) if table and table.state and result.id == table.state.id:
                table.finished, table.dice_verdict = event, self._client.verify(event)
                table.is_due = table.is_interrupted = False
            case Results(_, results) if table and table.state and table.is_interrupted:
                if any(result.id == table.state.id for result in results):
                    self.send(commands.Fetch(table.state.id))
            case events.MatchSaved(player, departure) if table:
                self._interrupt()
                # Whoever chose to leave is not asked straight back.
                self._has_asked_to_resume = departure is events.Departure.LEFT
                self.table = None if player == "You" and not table.finished else table
            case events.WhoInfo(name, "") | events.LoggedOut(name) if (
                table and table.state and not table.opponent and name == table.me
            ):
                self._interrupt()  # a watcher is told in no other way
            case Refused() if table and table.state and not table.is_interrupted:
                table.is_due = table.state.must_act and not table.is_over

    def _interrupt(self) -> None:
        self._has_asked_to_resume = False
        if self.table and not self.table.is_over:
            self.table.is_interrupted, self.table.is_due = True, False

    def _resumes(self, table: Table, event: Message) -> bool:
        """Whether `event` was only a part of getting an interrupted match going again."""
        match event:
            case Refused(problem) if (
                problem in _HARMLESS_WHEN_RESUMING and self._has_asked_to_resume
            ):
                return True
            case events.Invited(table.opponent, None) if table.is_interrupted:
                self._has_asked_to_resume = True
                self.send(commands.Join(table.opponent))
                return True
            case events.WhoInfo(table.opponent, "", ready=True) if table.is_interrupted:
                if not self._has_asked_to_resume:
                    self._has_asked_to_resume = True
                    self.send(commands.Invite(table.opponent))
        return False

    def _tell(self, event: Message | None) -> None:
        for listener in list(self.listeners):
            listener(event)
