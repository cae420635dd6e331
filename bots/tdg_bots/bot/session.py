"""One login of a bot: it stays connected, answers invitations and plays one match at a time."""

import asyncio
import logging
from collections.abc import Callable
from dataclasses import dataclass

from tdg_bots.bot.agent_runner import AgentRunner
from tdg_bots.bot.options import BotOptions
from tdg_bots.bot.responder import Responder
from tdg_bots.bot.saved_matches import SavedMatchInviter
from tdg_bots.bot.tournaments import TournamentEntries
from tdg_engine.agents.turns import seed_for
from tdg_protocol import (
    YOU,
    Client,
    Login,
    Message,
    Notice,
    Problem,
    Refused,
    RetryableError,
    commands,
    events,
    keep_connecting,
)
from tdg_protocol.fibs.extensions import (
    Finished,
    Invitation,
    MatchInfo,
    State,
    TakenBack,
    TourneyInfo,
)
from tdg_protocol.fibs.tracker import Tracker, settings_needed

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PlayedMatch:
    """A match that a bot finished on a server."""

    name: str  # the bot's
    opponent: str
    length: int
    score: tuple[int, int]  # the bot's points first
    substitutions: int  # the decisions that were made for an agent that failed or was too slow

    @property
    def won(self) -> bool:
        return self.score[0] > self.score[1]


class BotSession:
    """A bot under one name. Sessions share nothing, so one event loop can run many.

    `on_change` is called when it logs in, and whenever `is_busy` may have changed.
    """

    _client: Client

    def __init__(
        self,
        runner: AgentRunner,
        options: BotOptions,
        on_change: Callable[[], object] = lambda: None,
        on_result: Callable[[PlayedMatch], object] = lambda result: None,
    ) -> None:
        self._runner, self._options = runner, options
        self._on_change, self._on_result = on_change, on_result
        self._responder = Responder(runner, options, self.send)
        self._saved = SavedMatchInviter(options.policy)
        self._tournaments = TournamentEntries(options.tournaments)
        self._opponent = ""  # while a match runs
        self._would_discard = False  # whether the invitation now arriving would end a saved match
        self._is_leaving = False
        self._has_left = asyncio.Event()
        self._has_logged_wait = False

    @property
    def is_busy(self) -> bool:
        """Whether it is playing, or keeps itself free for a tournament."""
        return bool(self._opponent) or self._tournaments.is_needed

    @property
    def has_saved_matches(self) -> bool:
        return self._saved.has_any

    async def run(self, login: Login) -> None:
        """Play until `finish`. Raise a `ClientError` if one comes that reconnecting cannot cure."""
        tasks = [
            asyncio.create_task(self._stay_connected(login)),
            asyncio.create_task(self._has_left.wait()),
        ]
        try:
            ended, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            for task in ended:
                task.result()
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)

    def finish(self) -> None:
        """Make `run` return once the match in hand is over."""
        self._is_leaving = True
        if not self._opponent:
            self._has_left.set()

    def send(self, command: commands.Command) -> None:
        """Send a command as this bot, which must have logged in."""
        self._client.send(command)

    def _is_free(self) -> bool:
        return not (self.is_busy or self._is_leaving)

    async def _stay_connected(self, login: Login) -> None:
        while True:
            self._client = await keep_connecting(login, create=True, on_retry=self._log_wait)
            log.info("%s is logged in at %s", self._client.name, login.address)
            self._has_logged_wait = False
            polling = asyncio.create_task(self._saved.poll(self._client, self._is_free))
            try:
                async with self._client:
                    await self._read_events(self._client)
            except RetryableError as error:
                log.warning("%s: %s", self._client.name, error)
                self._match_stopped(was_interrupted=True)
            finally:
                polling.cancel()
                self._responder.cancel()

    def _log_wait(self, error: RetryableError, seconds: float) -> None:
        if not self._has_logged_wait:
            log.warning("%s; waiting for it", error)
        self._has_logged_wait = True

    async def _read_events(self, client: Client) -> None:
        tracker = None if client.extended else Tracker(client.name, client.send)
        while True:
            event = await client.receive()
            if isinstance(event, State):
                self._on_state(event)
                continue
            if tracker and (state := tracker.feed(event)):
                self._on_state(state)
            self._on_event(event, client)

    def _on_state(self, state: State) -> None:
        if state.must_act and not state.between_games:
            self._responder.respond(state)
            return
        self._responder.cancel()
        if state.must_act:
            is_endless = not state.match.rules.length
            self.send(commands.Leave() if self._is_leaving and is_endless else commands.Join())

    def _on_event(self, event: Message, client: Client) -> None:
        match event:
            case events.Rolled() | events.Moved() | events.PleaseMove():
                pass  # These come first because they are by far the commonest.
            case events.OwnInfo():
                self._on_login(event)
            case events.Invited(player, length):
                self._would_discard = False
                if not client.extended:  # otherwise an `Invitation` follows
                    has_saved = player in self._saved.opponents
                    self._answer_invitation(player, length, has_saved and length is not None)
            case events.SavedMatchWarning(length):
                self._would_discard = length > 0
            case Invitation(inviter, client.name, terms, resume):
                length = None if resume else terms.length
                self._answer_invitation(inviter, length, self._would_discard)
            case events.SavedMatch() if self._is_free():
                self._saved.match_listed(event, client)
            case events.MatchStarted(opponent, length):
                self._match_started(opponent, is_resumed=length is None)
            case MatchInfo(players=players, terms=terms, resumed=False) if terms.seed:
                self._runner.reseed(seed_for(terms.seed, players.index(client.name)))
            case events.MatchWon() if self._opponent:
                self._match_ended(event)
            case events.MatchSaved(_, departure) if self._opponent:
                self._log_end(f"{client.name}: the match with {self._opponent} is saved")
                self._match_stopped(was_interrupted=departure is not events.Departure.LEFT)
            case Finished():
                verdict = client.verify(event)
                if verdict and not verdict.fair:
                    log.warning("%s: %s", client.name, verdict.text)
            case Refused(Problem.NOT_SAVED) if self._opponent:
                self._responder.respond_again()
            case TakenBack():
                self._responder.cancel()
            case TourneyInfo() | Notice() | Refused():
                self._tournaments.notice(event, client.name)
                if isinstance(event, TourneyInfo):
                    self._on_change()

    def _on_login(self, account: events.OwnInfo) -> None:
        for command in settings_needed(account):
            self.send(command)
        self._tournaments.enter(self._client)
        self._on_change()

    def _answer_invitation(self, player: str, length: int | None, would_discard: bool) -> None:
        """Join `player`, or say why not. A `length` of None is an offer to resume."""
        reason = self._options.policy.reason_to_decline(player, length)
        if self._is_leaving:
            reason = "Sorry, I am about to log out."
        elif self._tournaments.is_needed:
            reason = "Sorry, I am playing in a tournament."
        elif would_discard and not reason:
            reason = "We have a saved match. Let us finish that first."
            self.send(commands.Invite(player))
        if reason is None:
            self.send(commands.Join(player))
        elif self._client.extended:
            self.send(commands.Decline(player, reason))
        else:
            self.send(commands.Tellx(player, reason))

    def _match_started(self, opponent: str, is_resumed: bool) -> None:
        if not (is_resumed and opponent == self._saved.interrupted_opponent):
            self._responder.substitutions = 0
        self._opponent = opponent
        self._saved.match_started(opponent)
        self._runner.start_match()
        self._on_change()

    def _match_stopped(self, was_interrupted: bool) -> None:
        if self._opponent:
            self._saved.match_stopped(self._opponent, was_interrupted)
            self._on_change()
        self._opponent = ""
        self._responder.cancel()
        if self._is_leaving:
            self._has_left.set()

    def _match_ended(self, end: events.MatchWon) -> None:
        name, opponent, (high, low) = self._client.name, self._opponent, end.score
        outcome, score = ("won", (high, low)) if end.winner == YOU else ("lost", (low, high))
        self._log_end(f"{name} {outcome} {score[0]}-{score[1]} against {opponent}, to {end.length}")
        self._match_stopped(was_interrupted=False)
        substitutions = self._responder.substitutions
        self._on_result(PlayedMatch(name, opponent, end.length, score, substitutions))

    def _log_end(self, line: str) -> None:
        """Log how a match ended, with the number of moves that were made for the agent."""
        if count := self._responder.substitutions:
            log.warning(
                "%s, with %d substituted %s", line, count, "move" if count == 1 else "moves"
            )
        else:
            log.info("%s", line)
