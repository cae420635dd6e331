"""Playing one match of a tournament through a server.

The worker logs in for each of its own agents. If both players are remote bots, it logs in as a
director, who arranges their match and follows it.
"""

import time
from typing import NamedTuple

from tdg_bots.bot.identity import name_for
from tdg_bots.tournament.play.jobs import ForfeitError, PlayJob
from tdg_bots.tournament.play.referee import Referee
from tdg_bots.tournament.play.server.logins import OUTAGE_SECONDS, Logins
from tdg_engine import InputError
from tdg_engine.rules import Phase, Record, actions
from tdg_engine.rules.actions import Choice
from tdg_engine.rules.plays import is_blocked
from tdg_protocol import (
    Board,
    Client,
    Message,
    Problem,
    Refused,
    RetryableError,
    Terms,
    commands,
    events,
)
from tdg_protocol.fibs.extensions import Declined, Finished, Invitation, MatchInfo, State
from tdg_protocol.fibs.tracker import command_for

MAX_ATTEMPTS = 10  # at one match, whose connection keeps being lost

_LEAST_PATIENCE = 5  # seconds: a remote bot that was dropped needs a moment to come back
_LOOK_SECONDS = 1  # of silence, after which we look at the board
# These refusals are ours to put right, so no agent should forfeit over them.
_OUR_FAULTS = (Problem.NOT_A_DIRECTOR, Problem.BAD_TERMS, Problem.LIMIT)


class PlayedMatch(NamedTuple):
    """A finished match, its score by seat, and the seat of the pairing's first agent."""

    record: Record
    score: tuple[int, int]
    first_seat: int


def play_on_server(job: PlayJob, referee: Referee, logins: Logins) -> PlayedMatch:
    """Play a match, or raise `ForfeitError`. A match whose connection is lost starts again."""
    match = _ServerMatch(job, referee, logins)
    for attempt in range(MAX_ATTEMPTS):
        try:
            return match.play(after_outage=attempt > 0)
        except RetryableError as error:
            failure = error
            logins.log_out()
    raise InputError(f"{failure}, {MAX_ATTEMPTS} times in one match")


class _ServerMatch:
    def __init__(self, job: PlayJob, referee: Referee, logins: Logins) -> None:
        assert job.server
        self._job, self._referee, self._logins = job, referee, logins
        plan = job.plan
        self._terms = Terms(
            plan.length,
            rated=False,
            games=0 if plan.length else 1,
            cubeless=plan.cubeless,
            jacoby=plan.jacoby,
            seed=referee.dice_seed if job.server.is_seeded else "",
        )
        self._patience = max(plan.move_seconds, _LEAST_PATIENCE)
        self._names = [entrant.remote_name for entrant in job.entrants]  # by side
        self._remote_sides = [side for side in referee.sides if self._names[side]]
        self._sides: dict[Client, int] = {}  # of our own agents
        self._id = 0  # the server's number for the match, once it has started
        self._board: Board | None = None
        self._deadline = 0.0

    def play(self, after_outage: bool) -> PlayedMatch:
        first_wait = OUTAGE_SECONDS if after_outage else self._patience
        client = self._log_in()
        try:
            if self._sides or not self._id:  # Two remote bots play on without their director.
                self._start(client, first_wait)
            finished = self._play_to_the_end(client, first_wait)
        except ForfeitError as forfeit:
            self._leave(forfeit.side)
            raise
        result = finished.result
        first_seat = [name.lower() for name in result.players].index(self._names[0].lower())
        if result.ending != "played":
            raise ForfeitError(1 if result.winner == first_seat else 0, result.ending)
        return PlayedMatch(finished.record, result.score, first_seat)

    def _log_in(self) -> Client:
        """Log our agents in, and return the one that invites, or else a director."""
        self._sides.clear()
        for side in self._referee.sides:
            if side not in self._remote_sides:
                stem = name_for(self._job.entrants[side].spec)
                client = self._logins.client(self._job.batch.agents[side], stem)
                self._sides[client], self._names[side] = side, client.name
        if self._sides:
            return next(iter(self._sides))
        director = self._logins.client("director", "Director")
        director.send(commands.Follow(" ".join(self._names)))
        return director

    def _start(self, client: Client, seconds: float) -> None:
        self._id, self._board = 0, None
        for side in self._remote_sides:
            self._wait_until_free(client, side, seconds)
        self._referee.prepare_agents()
        if self._sides:
            client.send(commands.Challenge(self._names[1 - self._sides[client]], self._terms))
        else:
            first, second = (self._names[side] for side in self._referee.sides)
            client.send(commands.Arrange(first, second, self._terms))

    def _wait_until_free(self, client: Client, side: int, seconds: float) -> None:
        name, deadline = self._names[side], time.monotonic() + seconds
        while True:
            client.send(commands.RawWho(name))
            answers = self._logins.catch_up(client)
            rows = [row for row in answers if isinstance(row, events.WhoInfo)]
            if any(
                row.name.lower() == name.lower() and row.ready and not row.playing for row in rows
            ):
                return
            if time.monotonic() > deadline:
                raise ForfeitError(side, "was not there and ready to play")
            time.sleep(_LOOK_SECONDS)

    def _play_to_the_end(self, observer: Client, first_wait: float) -> Finished:
        self._allow(first_wait)
        while True:
            if (arrival := self._logins.receive(_LOOK_SECONDS)) is None:
                self._look(observer)
                continue
            client, event = arrival
            if isinstance(event, State):
                if event.must_act and event.id == self._id and client in self._sides:
                    self._act(client, event)
                    self._allow(self._patience)
            elif isinstance(event, Finished) and event.result.id == self._id:
                return event
            elif client is observer or client in self._sides:
                self._hear(client, event)

    def _act(self, client: Client, state: State) -> None:
        if state.between_games:
            client.send(commands.Join())
            return
        side, match, roll = self._sides[client], state.match, state.next_roll
        choice: Choice = actions.RollRequest(state.seat)
        if match.phase is not Phase.ROLLING or match.may_double or match.resignation:
            choice = self._referee.decide(side, match)
        # A server with seeded dice shows them in advance, and takes the play without a `roll`.
        # The agent sees them only once it has decided not to double.
        if (
            roll
            and isinstance(choice, actions.RollRequest)
            and not is_blocked(match.position, roll)
        ):
            rolled, _ = match.apply(actions.Throw(state.seat, roll))
            choice = self._referee.decide(side, rolled)
            if not isinstance(choice, actions.Move):
                client.send(commands.Roll())
                self._logins.catch_up(client)
        client.send(command_for(state, choice))

    def _hear(self, client: Client, event: Message) -> None:
        match event:
            case Invitation(inviter, client.name, _, resume) if self._is_player(inviter):
                if resume == bool(self._id):
                    client.send(commands.Join(inviter))
            case MatchInfo(number, players) if all(map(self._is_player, players)):
                self._id = number
                self._allow(self._patience)
            case Board() if event != self._board:
                self._board = event
                self._allow(self._patience)
            case Declined(player, reason) if self._is_player(player):
                raise ForfeitError(self._side_of(player), f"declined the match: {reason}"[:200])
            case Refused(Problem.NOT_SAVED, text):
                time.sleep(_LEAST_PATIENCE)  # The server's disk may recover.
                raise RetryableError(f"the server says: {text.removeprefix('** ')}")
            case Refused(problem, text) if problem in _OUR_FAULTS or not self._remote_sides:
                raise InputError(f"the server says: {text.removeprefix('** ')}")

    def _look(self, observer: Client) -> None:
        """After a silence, ask for the board, or give up on whoever holds the match up."""
        if time.monotonic() > self._deadline:
            raise self._blame(observer)
        if self._remote_sides and self._id:
            observer.send(commands.Fetch(self._id))  # Its end may have been missed in an outage.
            observer.send(commands.Look(self._names[self._remote_sides[0]]))

    def _blame(self, observer: Client) -> Exception:
        if not self._remote_sides:
            return RetryableError(f"the server at {self._logins.address} stopped answering")
        side = self._remote_sides[0]
        observer.send(commands.Look(self._names[side]))
        answers = self._logins.catch_up(observer)
        if boards := [event for event in answers if isinstance(event, Board)]:
            if not self._sides and boards[-1].view.on_roll == boards[-1].doubled:
                side = 1 - side
            return ForfeitError(side, f"gave no answer in {self._patience:.3g} s")
        if not self._sides:  # The first is to blame if it is away, and otherwise the second.
            self._wait_until_free(observer, side, seconds=0)
            side = 1 - side
        reason = "left the match and did not return" if self._id else "did not accept the match"
        return ForfeitError(side, reason)

    def _leave(self, loser: int) -> None:
        """End a forfeited match on the server, so that the players are free for their next."""
        conceding = [client for client, side in self._sides.items() if side == loser]
        if not conceding:
            self._logins.log_out()
        elif self._id:
            conceding[0].send(commands.Forfeit())
            try:
                self._logins.catch_up(conceding[0])
            except RetryableError:
                self._logins.log_out()

    def _allow(self, seconds: float) -> None:
        """Let the match stand still for so long from now, or longer if no remote bot is in it."""
        self._deadline = time.monotonic() + (seconds if self._remote_sides else OUTAGE_SECONDS)

    def _is_player(self, name: str) -> bool:
        return name.lower() in (known.lower() for known in self._names)

    def _side_of(self, name: str) -> int:
        return [known.lower() for known in self._names].index(name.lower())
