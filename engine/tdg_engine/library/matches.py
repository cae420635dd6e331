"""The library: a player's matches, and the analysis of each."""

import time
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple, Self

from tdg_engine.analysis.decisions import ERROR, Decision
from tdg_engine.library import packing
from tdg_engine.library.database import Database
from tdg_engine.library.identity import MatchIdentity
from tdg_engine.library.player import Player
from tdg_engine.library.problems import Problem
from tdg_engine.library.tallies import OVERALL, Tally, tally_by_category
from tdg_engine.rules import Phase, Record, actions
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.folders import data_folder

_LARGEST_ID = 2**63 - 1


class EmptyMatchError(InputError):
    """A match has no move in it, so there is nothing to keep."""


class Entry(NamedTuple):
    """An entry is what a list of matches shows of one. Pairs are by seat."""

    id: int
    played: datetime  # in local time
    players: tuple[str, str]
    length: int  # 0 is a money session
    score: tuple[int, int]
    winner: int | None
    pr: tuple[float | None, float | None]  # None until analysed, or with no decision to judge
    luck: tuple[float | None, float | None]
    own_seat: int | None  # where the library's player sat, if they played
    counts_for_pr: bool
    agent: str | None  # that analysed it, or None while it waits
    failure: str | None  # why it could not be analysed


class Added(NamedTuple):
    """This tells which entry a match has, and whether the library lacked any of it before."""

    id: int
    is_new: bool


class _Facts(NamedTuple):
    """This is what is known of a match besides its moves."""

    played: float
    own_seat: int | None
    counts_for_pr: bool

    def merged_with(self, other: "_Facts", is_swapped: bool) -> "_Facts":
        """Add what another copy tells, in which the players may have each other's seats."""
        counts = bool(self.counts_for_pr and other.counts_for_pr)
        if self.own_seat is not None:
            return self._replace(counts_for_pr=counts)
        if other.own_seat is not None:
            seat = 1 - other.own_seat if is_swapped else other.own_seat
            return _Facts(other.played, seat, counts)
        # A file that states no date is dated by its last change, which can only be later.
        return _Facts(min(self.played, other.played), None, counts)


def default_library_path() -> Path:
    """Return where the user's own library is kept."""
    return data_folder() / "library.db"


class Library:
    """A library keeps matches in one file, which several threads and processes may use at once.

    A match waits for its analysis from when it is added, so interrupted work can always go on.
    Every method raises `InputError` if the file cannot be used.
    """

    def __init__(self, path: Path | str | None = None) -> None:
        """Open the library at `path`, or else the user's own. It is created if need be."""
        self.database = Database(Path(path) if path else default_library_path())
        self.player = Player(self.database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()

    def add(
        self,
        record: Record,
        played: datetime | None = None,
        own_seat: int | None = None,
        counts_for_pr: bool = True,
    ) -> Added:
        """Keep a match, unless it is here already. One that goes further replaces a shorter copy.

        Without `own_seat`, the player is looked for by name. A match in which a position was set
        up never counts for their PR.
        """
        identity, when = MatchIdentity(record), played.timestamp() if played else time.time()
        if not identity.turns:
            raise EmptyMatchError("nobody has made a move in this match")
        facts = _Facts(when, own_seat, counts_for_pr and not _is_set_up(record))
        with self.database.transaction():
            if found := self._copy_of(identity):
                known_id, known = found
                query = "SELECT played, own_seat, counts_for_pr FROM matches WHERE id = ?"
                known_facts = _Facts(*self.database.rows(query, known_id)[0])
                is_swapped = not identity.has_same_seats(known)
                if not identity.goes_beyond(known):
                    self.database.rows(
                        "UPDATE matches SET (played, own_seat, counts_for_pr) = (?, ?, ?)"
                        " WHERE id = ?",
                        *known_facts.merged_with(facts, is_swapped),
                        known_id,
                    )
                    return Added(known_id, is_new=False)
                facts = facts.merged_with(known_facts, is_swapped)
                self.remove(known_id)
            return Added(self._insert(record, identity.fingerprint, facts), is_new=True)

    def find(self, record: Record) -> int | None:
        """Return the number of the entry that holds exactly this record, if there is one."""
        query = "SELECT id FROM matches WHERE fingerprint = ?"
        rows = self.database.rows(query, MatchIdentity(record).fingerprint)
        return next((match_id for (match_id,) in rows if self.record(match_id) == record), None)

    def remove(self, *match_ids: int) -> None:
        """Forget matches, their analysis and their drills. If one is unknown, none is removed."""
        with self.database.transaction():
            for match_id in set(match_ids):
                self._require(match_id)
                self.database.rows("DELETE FROM matches WHERE id = ?", match_id)

    def entries(self) -> list[Entry]:
        """Return every match, the latest first."""
        rows = self.database.rows(
            f"""SELECT id, played, a.name, b.name, length, a.score, b.score, winner, a.pr, b.pr,
                a.luck, b.luck, seat_played, counts_for_pr, agent, failure
            FROM {self.player.matches_table()}
                JOIN sides a ON a.match_id = id AND a.seat = 0
                JOIN sides b ON b.match_id = id AND b.seat = 1
            ORDER BY played DESC, id DESC"""
        )
        return [
            Entry(
                id=row[0],
                played=datetime.fromtimestamp(row[1]),
                players=row[2:4],
                length=row[4],
                score=row[5:7],
                winner=row[7],
                pr=row[8:10],
                luck=row[10:12],
                own_seat=row[12],
                counts_for_pr=bool(row[13]),
                agent=row[14],
                failure=row[15],
            )
            for row in rows
        ]

    def record(self, match_id: int) -> Record:
        """Return a match's moves."""
        return packing.unpack_record(self._require(match_id))

    def decisions(self, match_id: int) -> list[Decision] | None:
        """Return both players' decisions in a match, or None if it has never been analysed."""
        rows = self.database.rows("SELECT decisions FROM analyses WHERE match_id = ?", match_id)
        return packing.unpack_decisions(rows[0][0]) if rows else None

    def waiting(self) -> list[int]:
        """Return the numbers of the matches that wait for analysis, the latest first."""
        query = (
            "SELECT id FROM matches WHERE agent IS NULL AND failure IS NULL"
            " ORDER BY played DESC, id DESC"
        )
        return [match_id for (match_id,) in self.database.rows(query)]

    def is_waiting(self, match_id: int) -> bool:
        query = "SELECT 1 FROM matches WHERE id = ? AND agent IS NULL AND failure IS NULL"
        return bool(self.database.rows(query, match_id))

    def analyst(self, match_id: int) -> str | None:
        """Return the name of the agent that analysed a match, or None if the match waits."""
        rows = self.database.rows("SELECT agent FROM matches WHERE id = ?", match_id)
        return rows[0][0] if rows else None

    def analyse_again(self, *match_ids: int) -> None:
        """Make matches wait for analysis again. The old figures stand until the new ones come."""
        with self.database.transaction():
            for match_id in match_ids:
                self._require(match_id)
                query = "UPDATE matches SET agent = NULL, failure = NULL WHERE id = ?"
                self.database.rows(query, match_id)

    def store_analysis(self, match_id: int, decisions: Sequence[Decision], agent: str) -> None:
        """Keep the analysis that `agent` made of a match, unless that was removed meanwhile."""
        packed, run = packing.pack_decisions(decisions), self.database.rows
        with self.database.transaction():
            query = "UPDATE matches SET agent = ?, failure = NULL WHERE id = ? RETURNING id"
            if not run(query, agent, match_id):
                return
            run("INSERT OR REPLACE INTO analyses VALUES (?, ?)", match_id, packed)
            run("DELETE FROM tallies WHERE match_id = ?", match_id)
            run("DELETE FROM errors WHERE match_id = ?", match_id)
            for seat in (0, 1):
                self._store_side(match_id, seat, [one for one in decisions if one.seat == seat])
            for index, decision in enumerate(decisions):
                if decision.loss >= ERROR:
                    values = decision.seat, index, Problem.of(decision).key, float(decision.loss)
                    run("INSERT INTO errors VALUES (?, ?, ?, ?, ?)", match_id, *values)

    def store_failure(self, match_id: int, cause: str) -> None:
        """Note why a match cannot be analysed, so that it no longer holds up the others."""
        self.database.rows("UPDATE matches SET failure = ? WHERE id = ?", cause, match_id)

    def _store_side(self, match_id: int, seat: int, decisions: list[Decision]) -> None:
        tallies = tally_by_category(decisions)
        for category, (loss, count) in tallies.items():
            query = "INSERT INTO tallies VALUES (?, ?, ?, ?, ?)"
            self.database.rows(query, match_id, seat, category, float(loss), count)
        self.database.rows(
            "UPDATE sides SET pr = ?, luck = ? WHERE match_id = ? AND seat = ?",
            tallies.get(OVERALL, Tally()).pr,
            float(sum(decision.luck for decision in decisions)),
            match_id,
            seat,
        )

    def _copy_of(self, identity: MatchIdentity) -> tuple[int, MatchIdentity] | None:
        """Find the entry for the same match, which may stop earlier or later."""
        query = "SELECT id FROM matches WHERE fingerprint = ?"
        for (match_id,) in self.database.rows(query, identity.fingerprint):
            known = MatchIdentity(self.record(match_id))
            if identity.is_start_of(known) or known.is_start_of(identity):
                return match_id, known
        return None

    def _insert(self, record: Record, fingerprint: bytes, facts: _Facts) -> int:
        final, run = record.final(), self.database.rows
        match_id: int = run(
            "INSERT INTO matches (fingerprint, length, winner, played, own_seat, counts_for_pr)"
            " VALUES (?, ?, ?, ?, ?, ?) RETURNING id",
            *(fingerprint, final.rules.length, final.winner, *facts),
        )[0][0]
        run("INSERT INTO records VALUES (?, ?)", match_id, packing.pack_record(record))
        for side, name in enumerate(record.players):
            query = "INSERT INTO sides VALUES (?, ?, ?, ?, ?, NULL, NULL)"
            run(query, match_id, side, name, name.casefold(), final.score[side])
        return match_id

    def _require(self, match_id: int) -> bytes:
        """Return a match's packed record, or raise `InputError` if there is no such match."""
        query = "SELECT record FROM records WHERE match_id = ?"
        if abs(match_id) > _LARGEST_ID or not (rows := self.database.rows(query, match_id)):
            raise InputError(f"the library has no match number {match_id}")
        return bytes(rows[0][0])


def _is_set_up(record: Record) -> bool:
    is_mid_game = record.start.phase is not Phase.OPENING
    return is_mid_game or any(isinstance(one, actions.SetPosition) for one in record.actions)
