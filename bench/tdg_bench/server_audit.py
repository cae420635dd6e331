"""Holding a server's database to everything that its clients were shown."""

import math
from collections import Counter, defaultdict
from contextlib import closing
from pathlib import Path

from tdg_engine.runtime.errors import InputError
from tdg_protocol.fibs.extensions import Finished, Result, State, TourneyInfo
from tdg_protocol.fibs.tourneys import Tourney
from tdg_server.store import accounts, matches, tourneys
from tdg_server.store.database import DATABASE, check_pages, open_database
from tdg_server.store.matches import StoredMatch


class Shown:
    """What the clients have been shown, and so what no crash may undo."""

    def __init__(self) -> None:
        # The hashes of a match's states, by its number and the viewer's name.
        self.states: dict[tuple[int, str], list[int]] = defaultdict(list)
        self.results: set[Result] = set()
        self.tourneys: set[Tourney] = set()

    def add(self, viewer: str, event: State | Finished | TourneyInfo) -> None:
        if isinstance(event, State):
            self.states[event.id, viewer].append(hash(event.match))
        elif isinstance(event, Finished):
            self.results.add(event.result)
        else:
            self.tourneys.add(event.tourney)


def audit(data: Path, shown: Shown) -> dict[str, int]:
    """Return some counts, or raise `InputError` if anything was lost, changed or counted twice."""
    with closing(open_database(data, create=False)) as db:
        check_pages(db, data / DATABASE, thorough=True)
        stored = {match.header.id: match for match in matches.load_all(db)}
        members = accounts.load_all(db)
        stored_tourneys = {tourney.id: tourney for tourney in tourneys.current(db)}
    for (number, _), seen in shown.states.items():
        _require(
            number in stored and _has_states(stored[number], seen), f"a step of match {number}"
        )
    results = [match.result for match in stored.values() if match.result]
    _require(shown.results <= set(results), "a result")
    _check_ratings(members, results)
    for tourney in shown.tourneys:
        final = stored_tourneys.get(tourney.id)
        _require(final is not None and _leads_to(tourney, final), f"tournament {tourney.id}")
    _check_pairings(list(stored_tourneys.values()), stored)
    return {
        "states_shown": sum(map(len, shown.states.values())),
        "results_shown": len(shown.results),
        "results_stored": len(results),
        "tournaments": len(stored_tourneys),
        "tournament_rounds": sum(len(tourney.rounds) for tourney in stored_tourneys.values()),
    }


def _has_states(stored: StoredMatch, seen: list[int]) -> bool:
    """Return whether all the states seen are in the stored match, in the same order."""
    history = [hash(moment.after) for moment in stored.header.record(stored.actions).replay()]
    place = 0
    for state in seen:
        if state not in history[place:]:
            return False
        place = history.index(state, place)
    return True


def _check_ratings(members: list[accounts.Account], results: list[Result]) -> None:
    changes: dict[str, float] = defaultdict(float)
    experience: Counter[str] = Counter()
    for result in results:
        for name, change in zip(result.players, result.rating_changes, strict=True):
            changes[name] += change
            experience[name] += result.terms.length
    for member in members:
        name = member.name
        _require(math.isclose(member.rating, 1500 + changes[name]), f"the rating of {name}")
        _require(member.experience == experience[name], f"the experience of {name}")


def _leads_to(earlier: Tourney, later: Tourney) -> bool:
    """Return whether a tournament has kept its entrants, its pairings and its results."""
    if not set(earlier.entrants) <= set(later.entrants) or len(earlier.rounds) > len(later.rounds):
        return False
    return (not earlier.is_over or earlier == later) and all(
        then == now if then.is_over else (then.first, then.second) == (now.first, now.second)
        for past, present in zip(earlier.rounds, later.rounds, strict=False)
        for then, now in zip(past, present, strict=True)
    )


def _check_pairings(all_tourneys: list[Tourney], stored: dict[int, StoredMatch]) -> None:
    """Check that each pairing had one match and took its result, and no match went unpaired."""
    unpaired = {number for number, match in stored.items() if match.header.tourney}
    for tourney in all_tourneys:
        what = f"a round of tournament {tourney.id}"
        _require(len(tourney.rounds) <= tourney.planned_rounds, what)
        for pairing in (each for paired in tourney.rounds for each in paired if each.second):
            match = stored.get(pairing.match)
            if match:
                _require(pairing.match in unpaired, what)
                _require(match.header.players == (pairing.first, pairing.second), what)
                unpaired.remove(pairing.match)
            if pairing.is_over:
                result = match.result if match else None
                winner = result.players[result.winner or 0] if result else None
                _require(pairing.winner == winner, what)
    _require(not unpaired, "a tournament's pairing")


def _require(holds: bool, what: str) -> None:
    if not holds:
        raise InputError(f"{what} was lost, changed or counted twice")
