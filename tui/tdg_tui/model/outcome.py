"""What the result card says of a game or a match that has just ended."""

from typing import NamedTuple

from tdg_engine.rules import Game, actions
from tdg_tui.model.live_match import LiveMatch
from tdg_tui.model.narration import does, how_won

_FORFEITS = {
    "conceded": "conceded",
    "time": "ran out of time",
    "abandoned": "left and did not return",
}


class Outcome(NamedTuple):
    """The result of a game or of a match, in words, with the games that it is the result of."""

    headline: str
    how: str
    score: tuple[int, int]  # by seat, and no higher than the match's length
    games: list[Game]
    remarks: list[str]
    warning: str = ""


def outcome_of(live: LiveMatch) -> Outcome | None:
    """Return the result that is to be shown now, or None while a game is in progress."""
    if live.is_over:
        return _of_match(live)
    if not (game := live.ended_game) or game.winner is None:
        return None
    headline = f"{does(live.subjects[game.winner], 'win')} the game"
    remarks = []
    if not isinstance(game.moments[0].action, actions.OpeningRoll):
        remarks.append("PR and luck cover the moves in the list.")
    if live.match.crawford:
        remarks.append("Next is the Crawford game, without the cube.")
    how = how_won(game.moments[-1], live.subjects)
    return Outcome(headline, how, live.match.score, [game], remarks)


def _of_match(live: LiveMatch) -> Outcome:
    names, length, record = live.subjects, live.match.rules.length, live.record()
    result = live.finished.result if live.finished else None
    score, winner = (
        (result.score, result.winner) if result else (live.match.score, live.match.winner)
    )
    if length:
        score = min(score[0], length), min(score[1], length)
    games = record.games() if record else [game for game in [live.ended_game] if game]
    kind = "match" if length else "session"
    headline = f"The {kind} ends at {score[live.seat]}-{score[1 - live.seat]}"
    how = how_won(games[-1].moments[-1], names) if games else ""
    if how and len(games) > 1:
        how = f"Last game: {how}"
    if winner is not None:
        headline = f"{does(names[winner], 'win')} the {kind} {score[winner]}-{score[1 - winner]}"
        if result and result.ending in _FORFEITS:
            how = f"{names[1 - winner]} {_FORFEITS[result.ending]}."
    remarks, verdict = [], live.dice_verdict
    if result and result.terms.rated and live.opponent:
        remarks.append(f"Rating {result.rating_changes[live.seat]:+.1f}.")
    if verdict and verdict.fair:
        remarks.append("The dice check out.")
    if result and result.altered:
        remarks.append("After a take-back or a set-up, it stays out of your PR graph.")
    warning = f"DICE CHECK FAILED: {verdict.text}" if verdict and not verdict.fair else ""
    return Outcome(headline, how, score, games, remarks, warning)
