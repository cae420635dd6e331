"""Results as rows of text. They are made from the JSON, so `watch` shows what `run` does."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from tdg_engine.runtime.console import columns, printable

Json = dict[str, Any]
Rows = list[list[str]]  # The first is the headings.

_FORFEITS_SHOWN, _ERRORS_SHOWN = 5, 3
_NOTHING = "·"


def description(results: Json) -> str:
    """Return a phrase such as "12 of 60 matches to 5, seed 1"."""
    kind = f"matches to {results['length']}" if results["length"] else "money games"
    if results["cubeless"]:
        kind = f"cubeless {kind}"
    done = f"{results['played']:,}"
    if not results["finished"]:
        done += f" of {'at most ' if results['sprt'] else ''}{results['planned']:,}"
    event = {"swiss": " in a Swiss", "knockout": " in a knockout"}.get(
        results.get("format", ""), ""
    )
    return f"{done} {kind}{event}, seed {results['seed']}"


def standing_rows(results: Json) -> Rows:
    """Return the standings, without the columns that this tournament has nothing for."""
    cells = [_standing_cells(results, row) for row in results["standings"]]
    headings = [heading for heading in cells[0] if any(row[heading] for row in cells)]
    rows = [
        [f"{rank}. {standing['agent']}", *(row[heading] or _NOTHING for heading in headings)]
        for rank, (standing, row) in enumerate(zip(results["standings"], cells, strict=True), 1)
    ]
    return [["agent", *headings], *rows]


def wins_by_opponent(results: Json) -> Counter[tuple[str, str]]:
    """Return the matches that each agent won against each other agent."""
    wins: Counter[tuple[str, str]] = Counter()
    for pairing in results["pairings"]:
        wins[pairing["first"], pairing["second"]] += pairing["wins"]
        wins[pairing["second"], pairing["first"]] += pairing["matches"] - pairing["wins"]
    return wins


def cross_rows(results: Json) -> Rows:
    """Return the cross table: each row's wins and losses against each column."""
    wins, agents = wins_by_opponent(results), [row["agent"] for row in results["standings"]]

    def cell(agent: str, other: str) -> str:
        return f"{wins[agent, other]}-{wins[other, agent]}" if (agent, other) in wins else _NOTHING

    rows = [
        [f"{rank}. {agent}", *(cell(agent, other) for other in agents)]
        for rank, agent in enumerate(agents, 1)
    ]
    return [["wins against", *map(str, range(1, len(agents) + 1))], *rows]


def pairing_rows(results: Json) -> Rows:
    """Return each pairing's figures, for its first agent."""
    figures = [("points a game", _points, "ppg"), ("won", _share, "win_rate")]
    if results["length"]:
        figures.reverse()
    if results["pairings"][0]["adjusted"] is not None:
        figures.append(("luck-adjusted", figures[0][1], "adjusted"))
    rows = [["pairing", *(heading for heading, _, _ in figures)]]
    for pairing in results["pairings"]:
        name = f"{pairing['first']} v {pairing['second']}"
        if "round" in pairing:
            name = f"round {pairing['round']}: {name}"
        cells = [show(pairing, key) if pairing["matches"] else _NOTHING for _, show, key in figures]
        rows.append([name, *cells])
    return rows


def error_rows(errors: list[Json]) -> Rows:
    """Return some of one agent's worst errors."""
    rows = [
        [one["position"], one["roll"] or "cube", one["made"], one["best"], f"{one['loss']:.3f}"]
        for one in errors
    ]
    return [["position", "roll", "chose", "best", "loss"], *rows]


def errors_by_agent(results: Json) -> dict[str, list[Json]]:
    """Return the worst errors of each agent that made any, in the order of the standings."""
    errors: dict[str, list[Json]] = {row["agent"]: [] for row in results["standings"]}
    for error in results.get("worst_errors", ()):
        errors[error["agent"]].append(error)
    return {agent: made for agent, made in errors.items() if made}


def remarks(results: Json, most_forfeits: int = _FORFEITS_SHOWN) -> Iterator[str]:
    """Yield a sentence for each thing that the tables do not show."""
    if sprt := results["sprt"]:
        accepted = sprt["accepted"]
        verdict = f"the lead is nearer {sprt[accepted]:g} Elo" if accepted else "open"
        yield (
            f"SPRT of {sprt['elo0']:g} against {sprt['elo1']:g}: {verdict} "
            f"(log-likelihood ratio {sprt['llr']:+.2f}, bounds ±{sprt['bound']:.2f})."
        )
    for number, one in enumerate(results.get("rounds", ()), 1):
        if one["bye"]:
            yield f"{one['bye']} had the bye in round {number}."
    yield from results.get("notes", ())
    shown = results["forfeits"][:most_forfeits]
    for forfeit in shown:
        yield "{agent} forfeited match {match} against {opponent}: {reason}".format(**forfeit)
    if more := sum(row["forfeits"] for row in results["standings"]) - len(shown):
        yield f"matches.csv has {more:,} more forfeits."


def summary(results: Json) -> Iterator[str]:
    """Yield the lines that a terminal shows."""
    for rows in (standing_rows(results), cross_rows(results), pairing_rows(results)):
        yield from columns(rows)
        yield ""
    for agent, errors in errors_by_agent(results).items():
        yield printable(f"The worst errors of {agent}:")
        yield from columns(error_rows(errors[:_ERRORS_SHOWN]), left=range(4))
        yield ""
    yield from map(printable, remarks(results))
    yield printable(f"{description(results)}. Errors are 95% intervals.")


def _standing_cells(results: Json, row: Json) -> dict[str, str]:
    adjusted = _share if results["length"] else _points
    # Only in a round-robin do all agents meet the same field, so that their averages compare.
    agents = len(results["standings"])
    meets_all = "rounds" not in results and len(results["pairings"]) == agents * (agents - 1) // 2
    has_adjusted = meets_all and row.get("adjusted") is not None and row["matches"]
    pr = f"{row['pr']:.1f}" if "pr" in row else ""
    return {
        "score": f"{row['score']:g}" if "score" in row else "",
        "Elo": f"{round(row['elo']):+}",
        "±": f"{row['elo_error']:.0f}",
        "matches": f"{row['matches']:,}",
        "wins": f"{row['wins']:,}",
        "luck-adjusted": adjusted(row, "adjusted") if has_adjusted else "",
        "PR": f"{pr} ± {row['pr_error']:.1f}" if "pr_error" in row else pr,
        "forfeits": f"{row['forfeits']:,}" if results["forfeits"] else "",
    }


def _share(row: Json, key: str) -> str:
    error = max(100 * row[f"{key}_error"], 0.1)  # Rounding must not make a figure look exact.
    return f"{100 * row[key]:.1f}% ± {error:.1f}"


def _points(row: Json, key: str) -> str:
    return f"{row[key]:+.3f} ± {max(row[f'{key}_error'], 0.001):.3f}"
