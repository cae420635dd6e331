"""Playing a match. Each step is worked out, then committed, and only then applied and told.

While a step is on its way to the disk the table is busy, and both players' commands wait.
"""

import asyncio
import dataclasses
import time
from collections.abc import Callable
from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from tdg_engine.rules import Match, Phase, actions
from tdg_engine.rules.actions import Action
from tdg_protocol.fibs.events import Departure
from tdg_protocol.fibs.records import write_action
from tdg_protocol.fibs.replies import Problem
from tdg_server.config.settings import Play
from tdg_server.lobby.session import Session
from tdg_server.metrics.counters import Counters
from tdg_server.net.connection import refuse
from tdg_server.play import results, steps
from tdg_server.play.announcements import Announcer
from tdg_server.play.clocks import Clocks
from tdg_server.play.live_match import LiveMatch
from tdg_server.play.plain_steps import PlainStep, plain_step
from tdg_server.play.results import MatchEnd, ResultKeeper
from tdg_server.play.saved import SavedMatches
from tdg_server.play.steps import ChosenBy, Progress, Transition, automatic_action, take_step
from tdg_server.store import matches
from tdg_server.store.matches import ACTION_END, MatchHeader
from tdg_server.store.writer import StepRow, StoreError, Writer

# Some bots act only on boards, and FIBS sends none with the prompt that follows a blocked turn.
_NUDGE_SECONDS = 2
# After the disk refused something that no player asked for, and so none would ask for again.
_RETRY_SECONDS = 2
_PLAYER = ChosenBy.PLAYER  # Looking a member up takes as long as a call.


class PlayServices(Struct, frozen=True):
    """What a match needs in order to be stored, rated and told."""

    settings: Play
    store: Writer
    saved: SavedMatches
    results: ResultKeeper
    announcer: Announcer
    counters: Counters


class _Step(Struct):
    """A step that has been worked out, and is not yet committed."""

    actor: Session | None  # None if the server acts by itself
    header: MatchHeader
    progress: Progress
    transitions: list[Transition]
    ending: str | None = None  # of the match, if the rules did not bring it about
    loser: int | None = None
    # These are filled in when the step is handed to the store.
    text: str = ""  # its actions, as they are stored
    clocks: Clocks | None = None
    end: MatchEnd | None = None
    handed_over: float = 0


class Table(LiveMatch):
    """A live match that takes its players' actions. It starts busy, until `release`.

    `unseat` is called with the table when the match ends or is interrupted.
    """

    def __init__(
        self,
        header: MatchHeader,
        seats: tuple[Session, Session],
        services: PlayServices,
        unseat: Callable[["Table"], None],
    ) -> None:
        super().__init__(header, seats)
        self._services, self._unseat = services, unseat
        self._timers: list[asyncio.TimerHandle] = []
        self._hold()

    def begin(self) -> None:
        """Go on from wherever the match stands, once the players have been told of it."""
        self._since = time.monotonic()
        self.busy = False
        if self.match.phase is not Phase.OPENING:
            self._reset_toggles()
            self._continue()
        elif self.awaited:
            self._after(self._services.settings.nonce_seconds, self._open_game)
        else:
            self._open_game()
        if not self.busy:
            self.release()

    def ready(self, seat: int) -> bool:
        """Note that a player is ready for the next game, and return whether that starts it."""
        if self.awaited - {seat}:
            self.awaited.discard(seat)
            return False
        self._open_game()
        return True

    def act(
        self, actor: Session | None, action: Action, chosen_by: ChosenBy = ChosenBy.PLAYER
    ) -> None:
        """Carry out an action, or raise what `Match.apply` raises."""
        first, second = self.seats
        is_plain = first.takes_plain_steps and second.takes_plain_steps and not self.clocks
        if is_plain and actor and chosen_by is _PLAYER and (plain := plain_step(self, action)):
            self._hold()
            row = self.header.id, self.steps, plain.text, None
            self._services.store.commit(row, None, partial(self._plain_committed, actor, plain))
            return
        header, progress, rolled = self.header, self.progress, None
        is_seeded_move = header.terms.seed and isinstance(action, actions.Move)
        if is_seeded_move and actor and (roll := self.roll_shown_to(actor.seat)):
            throw = actions.Throw(actor.seat, roll)
            rolled = Transition(self.match, throw, *self.match.apply(throw), chosen_by)
            progress = progress.after(throw, rolled.after)
        progress, transitions = take_step(progress, header.dice, self.seats, action, chosen_by)
        if rolled:
            transitions.insert(0, rolled)
        self._commit(_Step(actor, header, progress, transitions))

    def forfeit(self, seat: int, ending: str) -> None:
        """End the match as lost by the player in `seat`."""
        actor = self.seats[seat] if ending == results.CONCEDED else None
        if action := results.forfeit_action(self.match, seat):
            step = take_step(self.progress, self.header.dice, self.seats, action)
            self._commit(_Step(actor, self.header, *step, ending, seat))
        else:
            self._commit(_Step(actor, self.header, self.progress, [], results.PLAYED))

    async def take_back(self, player: Session) -> None:
        """Undo a player's last decision and all that followed it. The match becomes unrated."""
        record = self.header.record(self.played.decode())
        if self.busy or (index := steps.last_decision(record, player.seat)) is None:
            raise refuse(Problem.NO_TAKEBACK, "you have made no choice yet")
        record = dataclasses.replace(record, actions=record.actions[:index])
        played = "".join(write_action(action) + ACTION_END for action in record.actions)
        progress, game = steps.replay(record)
        terms = dataclasses.replace(self.header.terms, rated=False)
        header = replace(self.header, terms=terms, score=progress.match.score, altered=True)
        self._hold()
        try:
            await self._services.store.write(lambda db: matches.rewrite(db, header, played))
            self.header, self.steps, self.awaited = header, 1, set()
            self._services.saved.put(header)
            self.restore(played, progress, game)
            self._services.announcer.taken_back(self, player, index)
            self._services.announcer.open_question(self)
        finally:
            self._since = time.monotonic()
            self._start_clock()
            self.release()

    def interrupt(self, leaver: Session, departure: Departure, is_shutdown: bool = False) -> None:
        """Unseat the players. Each step is saved already, so this adds only the time and blame."""
        header, services = self.header, self._services
        self.close()
        if self.played and (header.terms.rated or header.terms.clock) and not is_shutdown:
            if not header.tourney:  # a tournament keeps its own count of who is absent
                header = replace(header, absent=self._absent_seat(leaver.seat))
                services.saved.put(header)
            row = self._step_row("", self._clocks_now())
            services.store.commit(row, partial(matches.update, header=header), lambda _: None)
        services.announcer.interrupted(self, leaver, departure, is_shutdown)

    def close(self) -> None:
        """Stop the timers and unseat the players, without telling anyone."""
        self._cancel_timers()
        self.is_open = False
        self._unseat(self)

    def release(self, actor: Session | None = None) -> None:
        """Let waiting commands through: first the other player's, so that neither starves."""
        first, second = self.seats
        if actor is first:
            first, second = second, first
        self.busy = first.is_held = second.is_held = False
        if first.connection.is_waiting:
            first.connection.pump()
        if second.connection.is_waiting:
            second.connection.pump()

    def _hold(self) -> None:
        first, second = self.seats
        self.busy = first.is_held = second.is_held = True
        if self._timers:
            self._cancel_timers()

    def _continue(self) -> None:
        player = self.seats[self.match.turn]
        if automatic := automatic_action(self.progress, self.header.dice, player):
            self.act(None, *automatic)
        else:
            self._services.announcer.open_question(self)
            self._start_clock()

    def _open_game(self) -> None:
        self._reset_toggles()
        dice = self.header.dice
        if self.takes_nonces:
            dice = dataclasses.replace(dice, nonces=(self.nonces[0], self.nonces[1]))
        opening = actions.OpeningRoll(self.progress.next_roll(dice))
        step = take_step(self.progress, dice, self.seats, opening)
        self._commit(_Step(None, replace(self.header, dice=dice), *step))

    def _commit(self, step: _Step) -> None:
        match, text = step.progress.match, ""
        for transition in step.transitions:
            text += write_action(transition.action) + ACTION_END
        step.text, step.handed_over = text, time.monotonic()
        if self.clocks:
            step.clocks = self._clocks_now()
        if match.score != step.header.score:
            step.header = replace(step.header, score=match.score)
        has_new_header = step.header is not self.header
        if step.ending or (has_new_header and self._is_complete(match)):
            played, ending = self.played.decode() + text, step.ending or results.PLAYED
            step.end = self._services.results.work_out(step.header, played, ending, step.loser)
        self._hold()
        done = partial(self._committed, step)
        if step.end:
            self._services.store.commit(None, step.end.save, done)
        else:
            update = partial(matches.update, header=step.header) if has_new_header else None
            self._services.store.commit(self._step_row(text, step.clocks), update, done)

    def _is_complete(self, match: Match) -> bool:
        if match.rules.length:
            return match.phase is Phase.OVER
        games = self.header.terms.games or self._services.settings.longest_session
        return match.games_played >= games

    def _step_row(self, text: str, clocks: Clocks | None) -> StepRow:
        return self.header.id, self.steps, text, str(list(clocks.reserves)) if clocks else None

    def _committed(self, step: _Step, failure: StoreError | None) -> None:
        try:
            if failure:
                self._refused(step, failure)
                return
            self._apply(step)
            if step.end:
                self._finish(step.transitions, step.end)
            else:
                self._tell(step.transitions)
        finally:
            self.release(step.actor)

    def _plain_committed(self, actor: Session, step: PlainStep, failure: StoreError | None) -> None:
        """Do for a plain step what `_committed` does for any, and leave the rare cases to that."""
        services, opponent, progress = self._services, self.seats[1 - actor.seat], step.progress
        if failure or actor.watchers or opponent.watchers or services.announcer.has_feed:
            whole = _Step(actor, self.header, progress, step.transitions(self.match))
            whole.text, whole.handed_over = step.text, actor.active
            return self._committed(whole, failure)
        self.progress, self._since = progress, time.monotonic()
        self.played += step.text.encode()
        self.steps += 1
        counters, is_play = services.counters, type(step.action) is actions.Move
        counters.answer_times.observe(self._since - actor.active)
        if is_play:
            counters.moves += 1
        if roll := progress.match.roll:
            counters.throws[roll.first - 1][roll.second - 1] += 1
        actor.write(step.for_actor)
        if is_play or not services.store.is_behind:
            opponent.write(step.for_opponent)
        else:  # An overloaded server saves a packet, by sending the roll together with its play.
            opponent.write_unhurried(step.for_opponent)
        return self.release(actor)

    def _refused(self, step: _Step, error: StoreError) -> None:
        for session in [step.actor] if step.actor else self.seats:
            session.send(Problem.NOT_SAVED(error))
            session.connection.count_refusal(Problem.NOT_SAVED)
        if step.actor:
            # Nobody loses time to the server's trouble.
            self._since = time.monotonic()
            self._start_clock()
        else:
            self._after(_RETRY_SECONDS, partial(self._commit, step))

    def _apply(self, step: _Step) -> None:
        header, transitions, before = step.header, step.transitions, self.progress.match
        if before.phase is Phase.OPENING and transitions:
            self.game, self.resignations = (before, len(self.played)), [0, 0]
        if header is not self.header:
            self.header = header
            self._services.saved.put(header)
        self.progress = step.progress
        self.played += step.text.encode()
        self.steps += 1
        self._since = time.monotonic()
        if (clocks := step.clocks) and header.terms.clock:
            same_turn = len(transitions) == 1 and isinstance(transitions[0].action, actions.Throw)
            self.clocks = clocks if same_turn else clocks._replace(delay=header.terms.clock.delay)
        if step.progress.match.phase is Phase.OPENING:
            self.awaited = {0, 1}
        elif self.awaited:
            self.awaited = set()
        counters = self._services.counters
        counters.answer_times.observe(self._since - step.handed_over)
        for transition in transitions:
            action = transition.action
            if type(action) is actions.Throw:
                counters.throws[action.roll.first - 1][action.roll.second - 1] += 1
            elif type(action) is actions.Move and action.steps:
                counters.moves += 1

    def _tell(self, transitions: list[Transition]) -> None:
        self._services.announcer.stepped(self, transitions)
        if self.clocks:
            self._start_clock()
        last = transitions[-1].action
        if type(last) is actions.Move and not last.steps:
            self._after(_NUDGE_SECONDS, self._nudge)

    def _finish(self, transitions: list[Transition], end: MatchEnd) -> None:
        services = self._services
        self.awaited = set()
        self.close()
        services.counters.finished_matches += 1
        services.announcer.last_step(self, transitions)
        services.results.apply(end)
        services.announcer.ended(self, transitions, end)

    def _nudge(self) -> None:
        player = self.seats[self.match.turn]
        if player.client and not player.extend and player.style.autoboard:
            player.send(*self.narrator(player, player.seat).board(self.match))

    def _absent_seat(self, leaver: int) -> int:
        """Return who is to blame. Without clocks, one who will not move must not win by that."""
        other, waited = 1 - leaver, time.monotonic() - self._since
        slow = not self.clocks and waited > self._services.settings.stalling_seconds
        return other if slow and (self.match.to_act == other or self.awaited == {other}) else leaver

    def _reset_toggles(self) -> None:
        for session in self.seats:
            session.asked_to_double, session.greedy = True, False

    def _start_clock(self) -> None:
        if not self.clocks:
            return
        if (seat := self.match.to_act) is None:
            self._after(self._services.settings.next_game_seconds, self._open_game)
        else:
            self._after(self.clocks.time_left(seat), partial(self.forfeit, seat, results.TIME))

    def _after(self, seconds: float, callback: Callable[[], None]) -> None:
        self._timers.append(asyncio.get_running_loop().call_later(seconds, callback))

    def _cancel_timers(self) -> None:
        while self._timers:
            self._timers.pop().cancel()
