"""A tournament in words: the lines that its entrants are sent, and its listings for people."""

from collections.abc import Iterable, Iterator
from datetime import datetime, tzinfo

from tdg_protocol.fibs.tourneys import CANCELLED, FINISHED, OPEN, Tourney, TourneyMatch
from tdg_server.play.abandonment import duration
from tdg_server.tourneys import rounds


def describe(tourney: Tourney, zone: tzinfo) -> str:
    """Return a tournament's format and terms, and how far it has come."""
    terms = tourney.terms
    parts = [tourney.format, f"{terms.length} point matches"]
    if not terms.rated:
        parts.append("unrated")
    if terms.clock:
        parts.append(f"clocks of {terms.clock.reserve:g}+{terms.clock.delay:g} seconds")
    if tourney.status == OPEN and tourney.starts:
        parts.append(f"starts {datetime.fromtimestamp(tourney.starts, zone):%Y-%m-%d %H:%M %Z}")
    elif tourney.status == OPEN:
        parts.append(f"starts when {tourney.director} says")
    elif tourney.winner:
        parts.append(f"won by {tourney.winner}")
    elif tourney.is_over:
        parts.append(tourney.status)
    else:
        parts.append(f"round {len(tourney.rounds)} of {tourney.planned_rounds}")
    return ", ".join(parts)


def list_lines(tourneys: Iterable[Tourney], zone: tzinfo) -> list[str]:
    """Return the answer to `tourney list`."""
    rows = []
    for each in tourneys:
        rows += [f"  #{each.id:<3} {each.name}, {len(each.entrants)} entered"]
        rows += [f"       {describe(each, zone)}"]
    return ["Tournaments:", *rows] if rows else ["There are no tournaments."]


def show_lines(tourney: Tourney, zone: tzinfo) -> Iterator[str]:
    """Yield the answer to `tourney show`."""
    yield f"Tournament {tourney.id}, {tourney.name}"
    yield f"  {describe(tourney, zone)}"
    yield f"  A player who keeps a match waiting for {duration(tourney.wait)} loses it."
    if not tourney.rounds:
        yield f"  Entrants: {', '.join(tourney.entrants) or 'none'}"
        return
    for number, matches in enumerate(tourney.rounds, 1):
        yield f"  Round {number}"
        yield from (f"    {result_of(match)}" for match in matches)
    yield "  Rank  Name                  Won  Lost"
    for row in rounds.standings(tourney):
        note = "  withdrawn" if row.withdrawn else ""
        yield f"  {row.rank:>4}  {row.name:<20} {row.wins:>4} {row.losses:>5}{note}"


def result_of(match: TourneyMatch) -> str:
    """Return one pairing and its result, if it has one."""
    if not match.second:
        return f"{match.first} has a {'walkover' if match.forfeited else 'bye'}"
    if not match.is_over:
        return f"{match.first} plays {match.second}"
    if not match.winner:
        return f"{match.first} and {match.second} both forfeit"
    loser = match.second if match.winner == match.first else match.first
    score = "by forfeit" if match.forfeited else f"{max(match.score)}-{min(match.score)}"
    return f"{match.winner} beats {loser} {score}"


def call_to_play(tourney: Tourney, match: TourneyMatch, name: str) -> str:
    """Return the sentence that tells a player of their match in the current round."""
    opponent = match.second if name == match.first else match.first
    return (
        f"in round {len(tourney.rounds)} you play {opponent}. The match starts by itself when you"
        f" are both free, and waits for a player for {duration(tourney.wait)}."
    )


def how_to_return(tourney: Tourney) -> str:
    """Return the sentence for a player who has left their match."""
    return (
        f"type 'tourney join {tourney.id}' to go on with your match. You lose it once it has"
        f" waited for you for {duration(tourney.wait)} in all."
    )


def news(before: Tourney, after: Tourney) -> Iterator[tuple[str, str]]:
    """Yield what a change means for each entrant, as their name and a sentence."""
    if after.status == CANCELLED:
        reason = ", for lack of entrants" if len(after.entrants) < 2 else ""
        yield from ((name, f"it is cancelled{reason}.") for name in after.entrants)
    elif after.status == FINISHED:
        ending = f"{after.winner} has won." if after.winner else "it has ended without a winner."
        yield from ((name, ending) for name in after.entrants)
    elif after.rounds:
        known = before.rounds[-1] if len(before.rounds) == len(after.rounds) else ()
        for match in set(after.rounds[-1]) - set(known):
            for name in filter(None, (match.first, match.second)):
                is_over = match.is_over
                yield name, f"{result_of(match)}." if is_over else call_to_play(after, match, name)
