"""How a tournament changes. Each function returns a new `Tourney`, and stores or tells nothing."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import cast

from tdg_engine import pairing
from tdg_protocol.fibs.tourneys import (
    CANCELLED,
    FINISHED,
    OPEN,
    RUNNING,
    Standing,
    Tourney,
    TourneyMatch,
)


def started(tourney: Tourney, seeded: Sequence[str]) -> Tourney:
    """Close the entries, given the entrants best first. With fewer than two it is cancelled."""
    if len(seeded) < 2:
        return replace(tourney, status=CANCELLED)
    count = pairing.round_count(_format(tourney), len(seeded), tourney.planned_rounds or None)
    return replace(tourney, status=RUNNING, entrants=tuple(seeded), planned_rounds=count)


def without(tourney: Tourney, name: str) -> Tourney:
    """Withdraw an entrant. After the start, they keep their results and their row in the table."""
    if tourney.status == OPEN:
        return replace(tourney, entrants=tuple(each for each in tourney.entrants if each != name))
    return replace(tourney, withdrawn=(*tourney.withdrawn, name))


def active_entrants(tourney: Tourney) -> list[str]:
    """Return the entrants who have not withdrawn."""
    return [name for name in tourney.entrants if name not in tourney.withdrawn]


def is_still_in(tourney: Tourney, name: str) -> bool:
    """Return whether a player has entered, and has neither withdrawn nor been knocked out."""
    if name not in tourney.entrants or name in tourney.withdrawn:
        return False
    return not (tourney.format == "knockout" and _losses(tourney)[name])


def undecided(tourney: Tourney) -> list[TourneyMatch]:
    """Return the matches of the current round that have no result yet."""
    return [match for match in tourney.rounds[-1] if not match.is_over] if tourney.rounds else []


def with_result(tourney: Tourney, result: TourneyMatch) -> Tourney:
    """Put a decided match in the place of its pairing in the current round."""
    *earlier, current = tourney.rounds
    current = tuple(result if match.first == result.first else match for match in current)
    return replace(tourney, rounds=(*earlier, current))


def with_next_round(tourney: Tourney, match_ids: Iterator[int]) -> Tourney:
    """Pair the next round, or finish the tournament if none is left."""
    paired = pairing.next_round(
        _format(tourney),
        tourney.entrants,
        [_as_played(matches) for matches in tourney.rounds],
        tourney.withdrawn,
        tourney.planned_rounds,
    )
    if paired is None:
        return replace(tourney, status=FINISHED, winner=_winner(tourney))
    matches = [TourneyMatch(first, second, next(match_ids)) for first, second in paired.pairs]
    if paired.bye:
        matches.append(TourneyMatch(paired.bye, "", is_over=True, winner=paired.bye))
    for name in paired.walkovers:
        matches.append(TourneyMatch(name, "", is_over=True, winner=name, forfeited=True))
    return replace(tourney, rounds=(*tourney.rounds, tuple(matches)))


def standings(tourney: Tourney) -> tuple[Standing, ...]:
    """Return the table: by wins, then by the opponents' wins, then by seed."""
    losses = _losses(tourney)
    places = pairing.standings(tourney.entrants, [_as_played(each) for each in tourney.rounds])
    places.sort(key=lambda place: place.name != tourney.winner)
    return tuple(
        Standing(rank, name, int(wins), losses[name], name in tourney.withdrawn)
        for rank, (name, wins, _) in enumerate(places, 1)
    )


def _winner(tourney: Tourney) -> str:
    """Return the best of those still in, who must have won something. There may be nobody."""
    for row in standings(tourney):
        if row.wins and is_still_in(tourney, row.name):
            return row.name
    return ""


def _losses(tourney: Tourney) -> Counter[str]:
    decided = (match for matches in tourney.rounds for match in matches if match.is_over)
    return Counter(
        name for match in decided for name in (match.first, match.second) if name != match.winner
    )


def _as_played(matches: Iterable[TourneyMatch]) -> pairing.Round:
    """Return a round as the pairing functions take it, leaving out its undecided matches."""
    decided = [match for match in matches if match.is_over]
    pairs = [match for match in decided if match.second]
    alone = [match for match in decided if not match.second]
    return pairing.Round(
        tuple((match.first, match.second) for match in pairs),
        next((match.first for match in alone if not match.forfeited), None),
        tuple(match.first for match in alone if match.forfeited),
        tuple(map(_scores, pairs)),
    )


def _scores(match: TourneyMatch) -> pairing.Scores:
    if not match.winner:
        return pairing.BOTH_LOST
    return pairing.FIRST_WON if match.winner == match.first else pairing.SECOND_WON


def _format(tourney: Tourney) -> pairing.Format:
    return cast(pairing.Format, tourney.format)
