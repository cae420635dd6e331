"""The one object that talks to the server. It reconnects by itself, and resumes the match."""

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import count

from tdg_engine.rules import actions
from tdg_protocol import (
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
from tdg_protocol.fibs.extensions import Finished, MatchInfo, Pong, Results
from tdg_protocol.fibs.tracker import Tracker, command_for, settings_needed
from tdg_tui.model.live_match import LiveMatch
from tdg_tui.model.lobby import LobbyState
from tdg_tui.model.log import LineKind, LogLine, LogWriter, MessageLog

_POLL_SECONDS = 0.2  # for conditions that no event announces, such as the death of a process
_EVENTS_PER_TURN = 100  # then keys get a turn
# Both players may offer to resume at once, and then one of them is too late.
_HARMLESS_WHEN_RESUMING = (Problem.TWO_GAMES, Problem.ALREADY_PLAYING, Problem.INVITER_BUSY)


@dataclass(frozen=True)
class ConnectionChanged:
    """The connection was lost or mended, or a command could not be sent."""


SessionEvent = Message | ConnectionChanged
Choice = actions.Action | commands.Roll  # whatever a player can do when it is their turn


def client_login(login: Login) -> Login:
    """Return `login` with this client's name, and asking for the lines that it reads."""
    extend = replace(login.extend or commands.Extend(), lobby="all", boards=False, club=True)
    return replace(login, client="tdg-tui", extend=extend)


class ServerSession:
    """A player's stay on a server: the lobby, the log, and the match being played or watched.

    Each of `listeners` is called with every event, once the session has taken it in.
    """

    def __init__(self, login: Login, client: Client) -> None:
        self.login, self._client = login, client
        self.lobby = LobbyState()
        self.live: LiveMatch | None = None
        self.log = MessageLog()
        self.trouble = ""  # what to tell the player while there is no connection
        self.listeners: list[Callable[[SessionEvent], None]] = []
        self.last_sent = time.monotonic()  # when the last command went out
        self._writer = LogWriter()
        self._has_asked_to_resume = self._has_said_bye = False
        self._pings = count()

    @property
    def name(self) -> str:
        return self._client.name

    @property
    def is_extended(self) -> bool:
        return self._client.extended

    @property
    def is_guest(self) -> bool:
        """Whether the account, with its saved matches, ends when this session does."""
        return bool(self.login.extend and self.login.extend.temporary)

    def send(self, command: commands.Command) -> None:
        """Send a command, or say in the log that there is no connection."""
        if self.trouble:
            self.log.add(LogLine(LineKind.TROUBLE, "Not sent: there is no connection."))
            self._tell(ConnectionChanged())
        elif isinstance(command, commands.Raw):
            kind = COMMAND_WORDS.get(command.line.strip().partition(" ")[0].lower())
            self._has_said_bye = kind is commands.Bye
            self._writer.lists_players |= kind in (commands.Who, commands.RawWho)
        self.last_sent = time.monotonic()
        self._client.send(command)

    def act(self, choice: Choice, is_by_hand: bool = True) -> None:
        """Give the answer that the match is waiting for."""
        live = self.live
        if not (live and live.state):
            return
        live.is_due = False
        self.send(choice if isinstance(choice, commands.Roll) else command_for(live.state, choice))
        if not isinstance(choice, commands.Roll):
            live.chose(choice, is_by_hand)

    def leave_match(self) -> None:
        """Stop watching or playing. The server saves an unfinished match."""
        live, self.live = self.live, None
        if live and not live.opponent:
            self.send(commands.Unwatch())
        elif live and not (live.is_over or live.is_interrupted):
            self.send(commands.Leave())

    async def answered(self, *requests: commands.Command) -> None:
        """Send `requests`, and wait until an extended server has answered all sent so far."""
        pong = Pong(f"answered-{next(self._pings)}")
        arrival = asyncio.Event()

        def listen(event: SessionEvent) -> None:
            if event == pong:
                arrival.set()

        for command in (*requests, commands.Ping(pong.token)):
            self.send(command)
        with self.listening(listen):
            await arrival.wait()

    async def until(self, condition: Callable[[], object]) -> None:
        """Wait until `condition` holds, looking after each event and a few times a second."""
        news = asyncio.Event()
        with self.listening(lambda _: news.set()):
            while not condition():
                news.clear()
                with suppress(TimeoutError):
                    async with asyncio.timeout(_POLL_SECONDS):
                        await news.wait()

    @contextmanager
    def listening(self, listener: Callable[[SessionEvent], None]) -> Iterator[None]:
        """Keep `listener` among the listeners for as long as the block lasts."""
        self.listeners.append(listener)
        try:
            yield
        finally:
            self.listeners.remove(listener)

    async def run(self) -> None:
        """Read from the server until a `ClientError` that reconnecting cannot cure is raised."""
        while True:
            with suppress(RetryableError):
                await self._read()
            if self._has_said_bye:
                raise ClientError("you logged out")
            self.trouble = "The connection is lost. Reconnecting..."
            self.lobby = LobbyState(version=self.lobby.version + 1)
            self._interrupt()
            self._tell(ConnectionChanged())
            self._client = await keep_connecting(self.login)
            self.trouble = ""
            if self.live and not self.live.opponent:
                self.send(commands.Watch(self.live.names[0]))
            elif self.live and self.live.state and self.is_extended and not self.live.is_over:
                self.send(commands.History())  # The match may have been forfeited meanwhile.
            self._tell(ConnectionChanged())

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
        self._follow_match(event)
        live = self.live
        if live:
            live.hear(event)
            if self._resumes(live, event):
                return
        for line in self._writer.lines(event):
            self.log.add(line)
        self._tell(event)

    def _follow_match(self, event: Message) -> None:
        live = self.live
        match event:
            case events.OwnInfo():
                for command in settings_needed(event):
                    self.send(command)
            case events.MatchStarted(opponent, None) if live and live.opponent == opponent:
                self.live = LiveMatch(self.name, opponent, history=live.history)
            case events.MatchStarted(opponent):
                self.live = LiveMatch(self.name, opponent)
            case events.Watching(name, started):
                self.live = LiveMatch(name) if started else None
            case MatchInfo(terms=terms) if live:
                if live.is_over:  # Whoever is being watched has begun another match.
                    live = self.live = LiveMatch(live.me, live.opponent)
                live.terms, live.is_altered = terms, bool(terms.start)
                live.forfeit_seconds = event.forfeit_seconds
            case Finished(result) if live and live.state and result.id == live.state.id:
                live.finished, live.dice_verdict = event, self._client.verify(event)
                live.is_due = live.is_interrupted = False
            case Results(_, results) if live and live.state and live.is_interrupted:
                if any(result.id == live.state.id for result in results):
                    self.send(commands.Fetch(live.state.id))
            case events.MatchSaved(player, departure) if live:
                self._interrupt()
                # Whoever chose to leave is not asked straight back.
                self._has_asked_to_resume = departure is events.Departure.LEFT
                self.live = None if player == "You" and not live.finished else live
            case events.WhoInfo(name, "") | events.LoggedOut(name) if (
                live and live.state and not live.opponent and name == live.me
            ):
                self._interrupt()  # a watcher is told in no other way
            case Refused() if live and live.state and not live.is_interrupted:
                live.is_due = live.state.must_act and not live.is_over

    def _interrupt(self) -> None:
        self._has_asked_to_resume = False
        if self.live and not self.live.is_over:
            self.live.is_interrupted, self.live.is_due = True, False

    def _resumes(self, live: LiveMatch, event: Message) -> bool:
        """Get an interrupted match going again. Return whether `event` was only a part of that."""
        match event:
            case Refused(problem) if (
                problem in _HARMLESS_WHEN_RESUMING and self._has_asked_to_resume
            ):
                return True
            case events.Invited(live.opponent, None) if live.is_interrupted:
                self._has_asked_to_resume = True
                self.send(commands.Join(live.opponent))
                return True
            case events.WhoInfo(live.opponent, "", ready=True) if live.is_interrupted:
                if not self._has_asked_to_resume:
                    self._has_asked_to_resume = True
                    self.send(commands.Invite(live.opponent))
        return False

    def _tell(self, event: SessionEvent) -> None:
        for listener in list(self.listeners):
            listener(event)
