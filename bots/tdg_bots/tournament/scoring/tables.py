"""Results as rows of text, from their JSON, so that `watch` shows what `run` does."""

from collections.abc import Iterator
from typing import Any

from tdg_engine.runtime.console import columns, printable

Json = dict[str, Any]
Rows = list[list[str]]

_FORFEITS_SHOWN = 5


def stakes(results: Json) -> str:
    kind = f"matches to {results['length']}" if results["length"] else "money games"
    done = f"{results['played']:,}"
    if results["played"] != results["planned"]:
        done += f" of {results['planned']:,}"
    return f"{done} {'cubeless ' * bool(results['cubeless'])}{kind}, seed {results['seed']}"


def standing_rows(results: Json) -> Rows:
    rows = [["agent", "Elo", "±", "matches", "wins", "forfeits"]]
    for rank, row in enumerate(results["standings"], 1):
        counts = [f"{row[key]:,}" for key in ("matches", "wins", "forfeits")]
        rows.append(
            [f"{rank}. {row['agent']}", f"{row['elo']:+.0f}", f"{row['elo_error']:.0f}", *counts]
        )
    return rows if results["forfeits"] else [row[:-1] for row in rows]


def cross_rows(results: Json) -> Rows:
    """Each row's wins and losses against each column."""
    scores = {}
    for pairing in results["pairings"]:
        won, lost = pairing["wins"], pairing["matches"] - pairing["wins"]
        scores[pairing["first"], pairing["second"]] = f"{won}-{lost}"
        scores[pairing["second"], pairing["first"]] = f"{lost}-{won}"
    agents = [row["agent"] for row in results["standings"]]
    rows = [
        [f"{rank}. {agent}", *(scores.get((agent, other), "·") for other in agents)]
        for rank, agent in enumerate(agents, 1)
    ]
    return [["wins against", *map(str, range(1, len(agents) + 1))], *rows]


def pairing_rows(results: Json) -> Rows:
    def share(pairing: Json, key: str) -> str:
        return f"{100 * pairing[key]:.1f}% ± {100 * pairing[key + '_error']:.1f}"

    def points(pairing: Json, key: str) -> str:
        return f"{pairing[key]:+.3f} ± {pairing[key + '_error']:.3f}"

    adjusted = share if results["length"] else points
    raw = [("won", share, "win_rate"), ("points a game", points, "ppg")]
    figures = raw[::-1] if results["length"] else raw
    if results["pairings"][0]["adjusted"] is not None:
        figures.append(("luck-adjusted", adjusted, "adjusted"))
    rows = [
        [
            f"{pairing['first']} v {pairing['second']}",
            *(show(pairing, key) for _, show, key in figures),
        ]
        for pairing in results["pairings"]
    ]
    return [["pairing", *(heading for heading, _, _ in figures)], *rows]


def notes(results: Json, most_forfeits: int = _FORFEITS_SHOWN) -> Iterator[str]:
    if sprt := results["sprt"]:
        verdict = (
            f"the lead is nearer {sprt[sprt['accepted']]:g} Elo" if sprt["accepted"] else "open"
        )
        yield (
            f"SPRT of {sprt['elo0']:g} against {sprt['elo1']:g}: {verdict} "
            f"(log-likelihood ratio {sprt['llr']:+.2f}, bounds ±{sprt['bound']:.2f})."
        )
    shown = results["forfeits"][:most_forfeits]
    for forfeit in shown:
        yield "{agent} forfeited match {match} against {opponent}: {reason}".format(**forfeit)
    if more := sum(row["forfeits"] for row in results["standings"]) - len(shown):
        yield f"matches.csv has {more:,} more forfeits."


def summary(results: Json) -> Iterator[str]:
    for rows in (standing_rows(results), cross_rows(results), pairing_rows(results)):
        yield from columns(rows)
        yield ""
    yield from map(printable, notes(results))
    yield printable(f"{stakes(results)}. Errors are 95% intervals.")
