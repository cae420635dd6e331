"""One login of a bot: it stays connected, answers invitations and plays one match at a time."""

import asyncio
import logging
from dataclasses import dataclass

from tdg_bots.bot import orders
from tdg_bots.bot.mind import Mind
from tdg_bots.bot.policy import Policy
from tdg_bots.bot.saved import SavedMatches
from tdg_engine.agents.turns import AgentFaultError, seed_for, stopgap
from tdg_protocol import (
    YOU,
    Client,
    Login,
    Message,
    Problem,
    Refused,
    RetryableError,
    commands,
    events,
    keep_connecting,
)
from tdg_protocol.fibs.extensions import Finished, Invitation, MatchInfo, State
from tdg_protocol.fibs.tracker import Tracker, command_for, settings_needed

_RETRY_SECONDS = 5  # after the server's disk refused an action
_RESERVE_SHARE = 0.2  # the most of its clock that the bot spends on one decision
_NETWORK_SHARE = 0.2  # of the free seconds, left for the answer's journey

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Conduct:
    policy: Policy
    move_seconds: float
    director: str = ""  # of the tournament that started this bot


class Seat:
    _client: Client

    def __init__(self, mind: Mind, conduct: Conduct) -> None:
        self._mind, self._conduct = mind, conduct
        self._saved = SavedMatches(conduct.policy, is_directed=bool(conduct.director))
        self._opponent = ""  # while a match runs
        self._would_discard = False  # the invitation now arriving would end a saved match
        self._due: State | None = None  # the decision that the server waits for
        self._thinking: asyncio.Task[None] | None = None
        self._is_leaving, self._done = False, asyncio.Event()
        self._logged_fault = self._logged_wait = False

    def finish(self) -> None:
        """End `run` once the match in hand is over."""
        self._is_leaving = True
        if not self._opponent:
            self._done.set()

    async def run(self, login: Login) -> None:
        """Raises a `ClientError` that trying again cannot cure."""
        tasks = [asyncio.create_task(work) for work in (self._stay(login), self._done.wait())]
        try:
            ended, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            for task in ended:
                task.result()
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)

    async def _stay(self, login: Login) -> None:
        while True:
            self._client = await keep_connecting(login, create=True, on_retry=self._log_wait)
            log.info("%s is logged in at %s", self._client.name, login.address)
            self._logged_wait = False
            polling = asyncio.create_task(self._saved.poll(self._client, lambda: self._is_free))
            try:
                async with self._client:
                    await self._serve(self._client)
            except RetryableError as error:
                log.warning("%s: %s", self._client.name, error)
                self._left_table(interrupted=True)
            finally:
                polling.cancel()
                self._stop_thinking()

    def _log_wait(self, error: RetryableError, seconds: float) -> None:
        if not self._logged_wait:
            log.warning("%s; waiting for it", error)
        self._logged_wait = True

    @property
    def _is_free(self) -> bool:
        return not (self._opponent or self._is_leaving)

    async def _serve(self, client: Client) -> None:
        tracker = None if client.extended else Tracker(client.name, client.send)
        async for event in client:
            if isinstance(event, State):
                self._follow(event)
                continue
            if tracker and (state := tracker.feed(event)):
                self._follow(state)
            self._hear(event, client)

    def _hear(self, event: Message, client: Client) -> None:
        director = self._conduct.director
        match event:
            case events.Rolled() | events.Moved() | events.PleaseMove():
                pass  # by far the commonest, and `State` tells it all
            case events.OwnInfo():
                for command in settings_needed(event):
                    client.send(command)
                if director:
                    client.send(commands.Tellx(director, orders.READY))
            case events.Invited(player, length):
                self._would_discard = False
                if not client.extended:
                    self._invited(player, length, length is not None and player in self._saved)
            case events.SavedMatchWarning(length):
                self._would_discard = length > 0
            case Invitation(inviter, client.name, terms, resume):
                self._invited(inviter, None if resume else terms.length, self._would_discard)
            case events.SavedMatch() if self._is_free:
                self._saved.listed(event, client)
            case events.MatchStarted(opponent):
                self._opponent, self._logged_fault = opponent, False
                self._saved.forget(opponent)
                self._mind.new_match(None)
            case MatchInfo(players=players, terms=terms, resumed=False) if terms.seed:
                self._mind.new_match(seed_for(terms.seed, players.index(client.name)))
            case events.MatchWon(winner, length, (high, low)) if self._opponent:
                verdict, score = ("won", (high, low)) if winner == YOU else ("lost", (low, high))
                log.info(
                    "%s %s %d-%d against %s, to %d",
                    client.name,
                    verdict,
                    *score,
                    self._opponent,
                    length,
                )
                self._left_table(interrupted=False)
            case events.MatchSaved(_, departure) if self._opponent:
                log.info("%s: the match with %s is saved", client.name, self._opponent)
                self._left_table(interrupted=departure is not events.Departure.LEFT)
            case Finished() if (
                verdict_on_dice := client.verify(event)
            ) and not verdict_on_dice.fair:
                log.warning("%s: %s", client.name, verdict_on_dice.text)
            case events.Said(events.Channel.TELL, player, text) if player == director:
                if order := orders.read_order(text):
                    client.send(order)
            case Refused(Problem.NOT_SAVED) if self._due:
                self._thinking = asyncio.create_task(self._try_again(self._due))
            case Refused(_, text) if director:
                client.send(commands.Tellx(director, text))

    def _invited(self, player: str, length: int | None, would_discard: bool) -> None:
        client = self._client
        reason = self._conduct.policy.objection(player, length)
        if self._is_leaving:
            reason = "Sorry, I am about to log out."
        elif self._conduct.director and length is None and not self._saved.awaits(player):
            reason = "The tournament has settled that match."
        elif would_discard and not (reason or self._conduct.director):
            reason = "We have a saved match. Let us finish that first."
            client.send(commands.Invite(player))
        if reason is None:
            client.send(commands.Join(player))
        else:
            client.send((commands.Decline if client.extended else commands.Tellx)(player, reason))

    def _left_table(self, interrupted: bool) -> None:
        if self._opponent:
            self._saved.left(self._opponent, interrupted)
        self._opponent, self._due = "", None
        self._stop_thinking()
        if self._is_leaving:
            self._done.set()

    def _follow(self, state: State) -> None:
        self._stop_thinking()
        self._due = state if state.must_act else None
        if not state.must_act:
            return
        if not state.between_games:
            self._thinking = asyncio.create_task(self._act(state))
        elif self._is_leaving and not state.match.rules.length:
            self._client.send(commands.Leave())
        else:
            self._client.send(commands.Join())

    def _stop_thinking(self) -> None:
        if self._thinking:
            self._thinking.cancel()
        self._thinking = None

    async def _act(self, state: State) -> None:
        client, director = self._client, self._conduct.director
        seconds = self._conduct.move_seconds
        if state.reserves:
            on_clock = (1 - _NETWORK_SHARE) * state.delay + _RESERVE_SHARE * state.reserves[
                state.seat
            ]
            seconds = min(seconds, on_clock)
        try:
            action = await self._mind.decide(state.match, seconds)
        except AgentFaultError as fault:
            if director:
                client.send(commands.Tellx(director, orders.FAULT + str(fault)))
                client.send(commands.Forfeit())
                return
            if not self._logged_fault:
                log.warning("%s: the agent %s; making any legal move", client.name, fault)
            self._logged_fault, action = True, stopgap(state.match)
        client.send(command_for(state, action))

    async def _try_again(self, state: State) -> None:
        await asyncio.sleep(_RETRY_SECONDS)
        self._follow(state)
