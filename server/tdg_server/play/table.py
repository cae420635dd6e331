"""A running match. Each step is worked out, then committed, and only then applied and told.

While a step is on its way to the disk the table is busy, and both players' commands wait.
"""

import asyncio
import json
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from tdg_engine.rules import Match, Phase, Record, actions
from tdg_engine.rules.actions import Action
from tdg_protocol.fibs.events import Departure
from tdg_protocol.fibs.extensions import MatchInfo, State
from tdg_protocol.fibs.records import write_action
from tdg_protocol.fibs.replies import Problem
from tdg_server.play import outcome as endings
from tdg_server.play import telling
from tdg_server.play.clocks import Clocks
from tdg_server.play.narration import Narrator
from tdg_server.play.outcome import Outcome
from tdg_server.play.steps import Beat, Manner, Progress, automatic_action, take_step
from tdg_server.session import Session
from tdg_server.store import matches
from tdg_server.store.matches import ACTION_END, Sheet
from tdg_server.store.writer import StoreError

if TYPE_CHECKING:
    from tdg_server.hall import Hall

# Some bots act only on boards, and FIBS sends none with the prompt that follows a blocked turn.
_NUDGE_SECONDS = 2
# After the disk refused something that no player asked for, and so none would ask for again.
_RETRY_SECONDS = 2


class _Step(NamedTuple):
    """Worked out, and not yet committed."""

    actor: Session | None  # None if the server acts by itself
    sheet: Sheet
    progress: Progress
    beats: list[Beat]
    ending: str | None = None  # of the match, if the rules did not bring it about
    loser: int | None = None


class Table:
    def __init__(self, hall: "Hall", sheet: Sheet, seats: tuple[Session, Session]) -> None:
        """Seats the players. The table is busy until `release`."""
        self.hall = hall
        self.sheet = sheet
        self.seats = seats
        self.busy = True
        self.progress = Progress(Match.start(sheet.rules))
        self.played = bytearray()  # every action, as stored
        self.game = (self.match, 0)  # the start of this game, and its place in `played`
        self.steps = 0
        clock = sheet.terms.clock
        self.clocks = Clocks((clock.reserve, clock.reserve), clock.delay) if clock else None
        self.awaited: set[int] = set()  # the seats that a game waits for: for a join, or a nonce
        self.nonces = list(sheet.dice.nonces)
        self.resignations = [0, 0]  # offered in this game, by seat
        self._since = time.monotonic()
        self._timers: list[asyncio.TimerHandle] = []
        for seat, session in enumerate(seats):
            session.table, session.seat = self, seat

    @property
    def match(self) -> Match:
        return self.progress.match

    @property
    def is_open(self) -> bool:
        """False while the match is still being created or loaded."""
        return self.sheet.id in self.hall.tables

    def viewers(self) -> Iterator[Session]:
        yield from self.seats
        for player in self.seats:
            yield from player.watchers

    def narrator(self, viewer: Session, seat: int) -> Narrator:
        return Narrator(self.sheet, seat, viewer is self.seats[seat], viewer.style)

    def game_record(self) -> Record:
        start, offset = self.game
        return replace(self.sheet.record(self.played[offset:].decode()), start=start)

    def info(self, resumed: bool, nonce_wanted: bool = False) -> MatchInfo:
        sheet = self.sheet
        return MatchInfo(
            sheet.id, sheet.players, sheet.terms, sheet.dice.commitment, resumed, nonce_wanted
        )

    def state(self, seat: int, playing: bool, running: bool = False) -> State:
        """With `running`, the clocks are read as they stand now, not as the last step left them."""
        match, sheet = self.match, self.sheet
        must_act = playing and (seat == match.to_act or seat in self.awaited)
        clocks = self._clocks_now() if running else self.clocks
        return State(
            sheet.id, sheet.players, seat, sheet.colour(match, seat), match, must_act, *clocks or ()
        )

    def begin(self) -> None:
        """Go on from wherever the match stands, once the players have been told of it."""
        self._since = time.monotonic()
        if self.match.phase is not Phase.OPENING:
            self._reset_toggles()
            self._continue()
        elif self.awaited:
            self._after(self.hall.config.play.nonce_seconds, self.open_game)
        else:
            self.open_game()

    def _continue(self) -> None:
        habits = self.seats[self.match.turn]
        if automatic := automatic_action(self.progress, self.sheet.dice, habits):
            self.act(None, *automatic)
        else:
            telling.tell_open_question(self)
            self._start_clock()

    def ready(self, seat: int) -> bool:
        """A player is ready for the next game. True if that starts it."""
        if self.awaited - {seat}:
            self.awaited.discard(seat)
            return False
        self.open_game()
        return True

    def open_game(self) -> None:
        self._reset_toggles()
        dice = self.sheet.dice
        if not (self.played or self.sheet.terms.seed):
            dice = replace(dice, nonces=(self.nonces[0], self.nonces[1]))
        opening = actions.OpeningRoll(self.progress.next_roll(dice))
        step = take_step(self.progress, dice, self.seats, opening)
        self._commit(_Step(None, replace(self.sheet, dice=dice), *step))

    def act(self, actor: Session | None, action: Action, manner: Manner = Manner.PLAYER) -> None:
        """Raises what `Match.apply` raises."""
        progress, beats = take_step(self.progress, self.sheet.dice, self.seats, action, manner)
        self._commit(_Step(actor, self.sheet, progress, beats))

    def forfeit(self, seat: int, ending: str) -> None:
        actor = self.seats[seat] if ending == endings.CONCEDED else None
        if action := endings.forfeit_action(self.match, seat):
            step = take_step(self.progress, self.sheet.dice, self.seats, action)
            self._commit(_Step(actor, self.sheet, *step, ending, seat))
        else:
            self._commit(_Step(actor, self.sheet, self.progress, [], endings.PLAYED))

    def _commit(self, step: _Step) -> None:
        match, clocks, outcome = step.progress.match, self._clocks_now(), None
        text = ""
        for beat in step.beats:
            text += write_action(beat.action) + ACTION_END
        if match.score != step.sheet.score:
            step = step._replace(sheet=replace(step.sheet, score=match.score))
        if step.ending or (step.sheet is not self.sheet and self._is_complete(match)):
            played, ending = self.played.decode() + text, step.ending or endings.PLAYED
            outcome = Outcome(self.hall, step.sheet, played, ending, step.loser)
        self.busy = True
        self._cancel_timers()
        done = partial(self._committed, step, text, clocks, outcome)
        if outcome:
            self.hall.store.commit(None, outcome.save, done)
        else:
            update = None if step.sheet is self.sheet else partial(matches.update, sheet=step.sheet)
            self.hall.store.commit(self._step_row(text, clocks), update, done)

    def _is_complete(self, match: Match) -> bool:
        if match.rules.length:
            return match.phase is Phase.OVER
        return match.games_played >= (
            self.sheet.terms.games or self.hall.config.play.longest_session
        )

    def _committed(
        self, step: _Step, text: str, clocks: Clocks | None, outcome: Outcome | None, result: object
    ) -> None:
        try:
            if isinstance(result, StoreError):
                self._refused(step, result)
            else:
                self._apply(step, text, clocks)
                self._tell(step.beats, outcome)
        finally:
            self.release(step.actor)

    def _step_row(self, text: str, clocks: Clocks | None) -> tuple[int, int, str, str | None]:
        return self.sheet.id, self.steps, text, json.dumps(clocks.reserves) if clocks else None

    def _refused(self, step: _Step, error: StoreError) -> None:
        for session in [step.actor] if step.actor else self.seats:
            session.send(Problem.NOT_SAVED(error))
        if step.actor:
            # Nobody loses time to the server's trouble.
            self._since = time.monotonic()
            self._start_clock()
        else:
            self._after(_RETRY_SECONDS, partial(self._commit, step))

    def _apply(self, step: _Step, text: str, clocks: Clocks | None) -> None:
        before, sheet, progress, beats = self.progress.match, step.sheet, step.progress, step.beats
        if before.phase is Phase.OPENING and beats:
            self.game, self.resignations = (before, len(self.played)), [0, 0]
        if sheet is not self.sheet:
            self.sheet = sheet
            self.hall.shelf.put(sheet)
        self.progress = progress
        self.played += text.encode()
        self.steps += 1
        self._since = time.monotonic()
        if clocks and sheet.terms.clock:
            same_turn = len(beats) == 1 and isinstance(beats[0].action, actions.Throw)
            self.clocks = clocks if same_turn else clocks._replace(delay=sheet.terms.clock.delay)
        if progress.match.phase is Phase.OPENING:
            self.awaited = {0, 1}
        elif self.awaited:
            self.awaited = set()
        for beat in beats:
            if isinstance(beat.action, actions.Throw):
                self.hall.rolls[beat.action.roll] += 1

    def _tell(self, beats: list[Beat], outcome: Outcome | None) -> None:
        self.hall.feed.step(self.sheet, beats, self.clocks)
        if outcome:
            self.awaited = set()
            outcome.settle()
            telling.tell_end(self, beats, outcome)
            return
        telling.tell_step(self, beats)
        self._start_clock()
        last = beats[-1].action
        if isinstance(last, actions.Move) and not last.steps:
            self._after(_NUDGE_SECONDS, self._nudge)

    def _nudge(self) -> None:
        player = self.seats[self.match.turn]
        if player.client and not player.extend and player.style.autoboard:
            player.send(*self.narrator(player, player.seat).board(self.match))

    def release(self, actor: Session | None = None) -> None:
        """Let waiting commands through: first the other player's, so that neither starves."""
        self.busy = False
        for session in self.seats[::-1] if actor is self.seats[0] else self.seats:
            session.connection.pump()

    def interrupt(self, leaver: Session, departure: Departure) -> None:
        """Every step is saved already. What remains is the time used, and who is to blame."""
        hall, sheet = self.hall, self.sheet
        self.clear()
        if self.played and (sheet.terms.rated or sheet.terms.clock) and not hall.closing:
            sheet = replace(sheet, absent=self._absent_seat(leaver.seat))
            hall.shelf.put(sheet)
            row = self._step_row("", self._clocks_now())
            hall.store.commit(row, partial(matches.update, sheet=sheet), lambda _: None)
        telling.tell_interruption(self, leaver, departure)

    def _absent_seat(self, leaver: int) -> int:
        """Without clocks, a player who will not move must not win by outlasting the other."""
        other, waited = 1 - leaver, time.monotonic() - self._since
        slow = not self.clocks and waited > self.hall.config.play.stalling_seconds
        return other if slow and (self.match.to_act == other or self.awaited == {other}) else leaver

    def clear(self) -> None:
        """Unseat the players."""
        self._cancel_timers()
        self.hall.tables.pop(self.sheet.id, None)
        for session in self.seats:
            session.table = None

    def _reset_toggles(self) -> None:
        for session in self.seats:
            session.asked_to_double, session.greedy = True, False

    def _clocks_now(self) -> Clocks | None:
        if not self.clocks or (seat := self.match.to_act) is None:
            return self.clocks
        return self.clocks.after(seat, time.monotonic() - self._since)

    def _start_clock(self) -> None:
        if not self.clocks:
            return
        if (seat := self.match.to_act) is None:
            self._after(self.hall.config.play.next_game_seconds, self.open_game)
        else:
            self._after(self.clocks.time_left(seat), partial(self.forfeit, seat, endings.TIME))

    def _after(self, seconds: float, callback: Callable[[], None]) -> None:
        self._timers.append(self.hall.switchboard.loop.call_later(seconds, callback))

    def _cancel_timers(self) -> None:
        while self._timers:
            self._timers.pop().cancel()
