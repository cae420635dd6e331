"""Drills: problems that come back when the player is about to forget them, as FSRS reckons."""

from collections.abc import Iterator
from datetime import UTC, datetime, time, timedelta
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from tdg_engine.analysis.decisions import DOUBTFUL
from tdg_engine.library.matches import Library
from tdg_engine.library.openings import opening_problems
from tdg_engine.library.problems import Problem

NEW_PER_DAY = 20
CLOSE_ENOUGH = 0.02  # A smaller loss is within the engine's own error, and counts as right.
_RETRY = (timedelta(minutes=10),)


class Deck(StrEnum):
    """A deck is a set of problems."""

    ERRORS = "errors"  # the player's own
    OPENINGS = "openings"


class Agenda(NamedTuple):
    """An agenda holds the keys of the problems to ask now, and tells what comes later."""

    due: list[str]  # asked before, and due again
    new: list[str]  # as many as are left of today's share
    unseen: list[str]  # all that have never been asked
    next_due: datetime | None  # of those that are not due yet


class _Source(NamedTuple):
    match_id: int
    decision: int
    opponent: str
    played: float


class Drills:
    """These are the problems of one deck, as it was when this was made, and their schedule."""

    def __init__(self, library: Library, deck: Deck | None = None) -> None:
        """Open a deck. By default it is the player's errors, or the openings if there are none."""
        self._library = library
        self._errors = {} if deck is Deck.OPENINGS else self._find_errors()
        self.deck = deck or (Deck.ERRORS if self._errors else Deck.OPENINGS)
        self.keys = list(self._errors if self.deck is Deck.ERRORS else opening_problems())
        self._decisions = lru_cache(maxsize=1)(library.decisions)  # Neighbours share a match.

    def agenda(self, now: datetime | None = None, new_per_day: int = NEW_PER_DAY) -> Agenda:
        """Return what there is to ask. New errors come from the latest match first."""
        now = now or datetime.now(UTC)
        midnight = datetime.combine(now.astimezone().date(), time()).timestamp()
        query = "SELECT problem, first_asked, due FROM cards WHERE deck = ? ORDER BY due"
        keys = set(self.keys)
        cards = [row for row in self._library.database.rows(query, self.deck) if row[0] in keys]
        asked = {key for key, _, _ in cards}
        unseen = [key for key in self.keys if key not in asked]
        begun_today = sum(first_asked >= midnight for _, first_asked, _ in cards)
        later = [due for _, _, due in cards if due > now.timestamp()]
        return Agenda(
            due=[key for key, _, due in cards if due <= now.timestamp()],
            new=unseen[: max(new_per_day - begun_today, 0)],
            unseen=unseen,
            next_due=datetime.fromtimestamp(later[0], UTC) if later else None,
        )

    def problem(self, key: str) -> Problem | None:
        """Return the problem with a key, or None if its match has gone from the library."""
        if self.deck is Deck.OPENINGS:
            return opening_problems()[key]
        source = self._errors[key]
        decisions = self._decisions(source.match_id) or []
        if source.decision >= len(decisions):
            return None
        day = datetime.fromtimestamp(source.played).date()
        return Problem.of(decisions[source.decision], f"Against {source.opponent}, {day}")

    def problems(self) -> Iterator[Problem]:
        """Yield all of the deck's problems."""
        return filter(None, map(self.problem, self.keys))

    def answer(self, key: str, loss: float, now: datetime | None = None) -> datetime:
        """Note that a problem was answered with a loss of equity, and return when it is due."""
        import fsrs  # Only this method needs it, and it would slow the start of every command.

        scheduler = fsrs.Scheduler(
            learning_steps=_RETRY, relearning_steps=_RETRY, enable_fuzzing=False
        )
        rating = fsrs.Rating.Good
        if loss >= CLOSE_ENOUGH:
            rating = fsrs.Rating.Hard if loss < DOUBTFUL else fsrs.Rating.Again
        now, database = (now or datetime.now(UTC)).astimezone(UTC), self._library.database
        with database.transaction():
            query = "SELECT schedule FROM cards WHERE deck = ? AND problem = ?"
            rows = database.rows(query, self.deck, key)
            card = fsrs.Card.from_json(rows[0][0]) if rows else fsrs.Card(card_id=0, due=now)
            card, _ = scheduler.review_card(card, rating, now)
            database.rows(
                "INSERT INTO cards VALUES (?, ?, ?, ?, ?) ON CONFLICT (deck, problem)"
                " DO UPDATE SET due = excluded.due, schedule = excluded.schedule",
                *(self.deck, key, now.timestamp(), card.due.timestamp(), card.to_json()),
            )
        return card.due

    def _find_errors(self) -> dict[str, _Source]:
        rows = self._library.database.rows(
            f"""SELECT problem, id, decision, name, played
            FROM {self._library.player.matches_table()}
                CROSS JOIN errors ON errors.match_id = id AND errors.seat = seat_played
                CROSS JOIN sides ON sides.match_id = id AND sides.seat = 1 - seat_played
            ORDER BY played DESC, id DESC, loss DESC"""
        )
        errors: dict[str, _Source] = {}
        for key, *source in rows:
            errors.setdefault(key, _Source(*source))
        return errors
