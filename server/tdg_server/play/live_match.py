"""The state of a running match, and how each viewer sees it."""

import time
from collections.abc import Iterator
from dataclasses import replace

from tdg_engine.rules import Match, Phase, Record, Roll
from tdg_protocol.fibs.extensions import GameSoFar, MatchInfo, State
from tdg_protocol.fibs.records import write_action
from tdg_protocol.fibs.turn_lines import TurnLines
from tdg_server.lobby.session import Session
from tdg_server.play.clocks import Clocks
from tdg_server.play.narration import Narrator
from tdg_server.play.steps import Progress
from tdg_server.store.matches import ACTION_END, MatchHeader


class LiveMatch:
    """A match with both players seated, as its last committed step left it."""

    def __init__(self, header: MatchHeader, seats: tuple[Session, Session]) -> None:
        self.header = header
        self.seats = seats
        self.is_open = False  # false until the match has been created or loaded
        self.progress = Progress.at(header.start)
        self.played = bytearray()  # every action, as stored
        self.game = (self.match, 0)  # the start of this game, and its place in `played`
        self.steps = 0
        clock = header.terms.clock
        self.clocks = Clocks((clock.reserve, clock.reserve), clock.delay) if clock else None
        self.awaited: set[int] = set()  # the seats that a game waits for: for a join, or a nonce
        self.nonces = list(header.dice.nonces)
        self.resignations = [0, 0]  # offered in this game, by seat
        self.forfeit_seconds: list[float] = [0, 0]  # how long each seat may be absent; 0 for ever
        self.turn_lines: TurnLines | None = None  # kept from one roll or play to the next
        self._since = time.monotonic()  # when the players were last told to act

    @property
    def match(self) -> Match:
        return self.progress.match

    @property
    def takes_nonces(self) -> bool:
        """Whether the players may still add to the dice, which only the first roll fixes."""
        return not (self.played or self.header.terms.seed or self.header.position)

    def restore(self, played: str, progress: Progress, game: Record) -> None:
        """Take up the state after the actions in `played`, as `steps.replay` gives it."""
        self.progress, self.played = progress, bytearray(played.encode())
        game_length = sum(len(write_action(action) + ACTION_END) for action in game.actions)
        self.game = game.start, len(self.played) - game_length

    def viewers(self) -> Iterator[Session]:
        """Yield the players, and then their watchers."""
        yield from self.seats
        for player in self.seats:
            yield from player.watchers

    def narrator(self, viewer: Session, seat: int) -> Narrator:
        return Narrator(self.header, seat, viewer is self.seats[seat], viewer.style)

    def game_record(self) -> Record:
        """Return the record of the current game alone."""
        start, offset = self.game
        return replace(self.header.record(self.played[offset:].decode()), start=start)

    def send_game_so_far(self, viewer: Session) -> None:
        """Send the record of the current game, if the viewer's client can show it."""
        if viewer.style.club and not viewer.style.brief and self.played:
            viewer.send(GameSoFar(self.header.id, self.game_record()))

    def info(self, resumed: bool, seat: int | None = None) -> MatchInfo:
        """Return the match's terms, for the player in `seat` or else for an onlooker."""
        header = self.header
        return MatchInfo(
            header.id, header.players, header.terms, header.dice.commitment, resumed,
            seat in self.awaited, None if seat is None else self.forfeit_seconds[seat],
        )  # fmt: skip

    def must_act(self, seat: int) -> bool:
        return seat == self.match.to_act or seat in self.awaited

    def state(self, seat: int, playing: bool, running: bool = False) -> State:
        """Return the match as seen from `seat`. With `running`, the clocks are read as of now."""
        match, header = self.match, self.header
        clocks = self._clocks_now() if running else self.clocks
        reserves, delay = clocks or (None, 0)
        return State(
            header.id, header.players, seat, header.colour(match, seat), match,
            playing and self.must_act(seat), reserves, delay,
            self.roll_shown_to(seat) if playing else None,
        )  # fmt: skip

    def roll_shown_to(self, seat: int) -> Roll | None:
        """Return the roll that a player is told in advance, and so may play without `roll`.

        This is only for a `brief` client with seeded dice, which it could work out anyway.
        """
        if not (self.header.terms.seed and self.seats[seat].style.brief):
            return None
        match = self.match
        is_to_roll = match.phase is Phase.ROLLING and match.turn == seat and not match.resignation
        return self.progress.next_roll(self.header.dice) if is_to_roll else None

    def _clocks_now(self) -> Clocks | None:
        if not self.clocks or (seat := self.match.to_act) is None:
            return self.clocks
        return self.clocks.after(seat, time.monotonic() - self._since)
