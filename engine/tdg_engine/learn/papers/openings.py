"""The opening plays, which TD-Gammon changed experts' minds about."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

from tdg_engine.agents.loading import load_analyst, load_net_agent
from tdg_engine.analysis.rollouts import RolloutSettings, roll_out_plays
from tdg_engine.evaluate.strength import Estimate
from tdg_engine.learn.papers.charts import estimates_chart
from tdg_engine.learn.papers.experiment import Conditions, Findings, Row
from tdg_engine.rules import MatchView, Roll

_OPENING = MatchView(cubeless=True)
# The plays for 43 and 64 are too close for any to be the accepted one.
_ACCEPTED = {
    "21": "13/11 6/5 or 24/23 13/11",
    "31": "8/5 6/5",
    "32": "24/21 13/11",
    "41": "24/23 13/9",
    "42": "8/4 6/4",
    "43": "",
    "51": "24/23 13/8",
    "52": "24/22 13/8",
    "53": "8/3 6/3",
    "54": "24/20 13/8 or 13/9 13/8",
    "61": "13/7 8/7",
    "62": "24/18 13/11",
    "63": "24/18 13/10",
    "64": "",
    "65": "24/13",
}
_AGREES, _DIFFERS, _TOO_CLOSE = "the accepted play", "not the accepted play", "no play is accepted"
_COLOURS = {_AGREES: "C0", _DIFFERS: "C1", _TOO_CLOSE: "silver"}


def opening_41(conditions: Conditions) -> Findings:
    """Roll out the two plays of an opening 4-1 that the 1995 paper compares."""
    published = {"24/23 13/9": Estimate(0.005, 0.01), "13/9 6/5": Estimate(-0.04, 0.01)}
    plays = [_OPENING.position.parse_play(text, Roll(4, 1)) for text in published]
    rollout = RolloutSettings(
        load_net_agent("tdg21").net, conditions.size(1296, 10_000), conditions.seed
    )
    with (
        ThreadPoolExecutor(conditions.workers) as pool,
        conditions.progress("Trials", 2 * rollout.trials) as advance,
    ):
        outcomes = roll_out_plays(rollout, _OPENING, plays, pool, advance)
    rows = [
        Row(text, outcome.equity, f"{figure.mean:+.3f} ± {figure.error}", figure)
        for (text, figure), outcome in zip(published.items(), outcomes, strict=True)
    ]
    title = f"Cubeless equity of the opening 4-1, rolled out by tdg21, {rollout.trials:,} trials"
    return Findings(title, rows, estimates_chart(rows, "equity"))


def opening_table(conditions: Conditions) -> Findings:
    """Compare tdg21's play of each opening roll with the one that experts accept."""
    name = f"tdg21:ply={3 if conditions.is_paper_size else 2}"
    analyst, rows, equities = load_analyst(name), [], {}
    with conditions.progress("Rolls", len(_ACCEPTED)) as advance:
        for dice, accepted in _ACCEPTED.items():
            best = analyst.rank_plays(_OPENING, Roll.parse(dice))[0]
            rows.append(Row(dice, str(best.play), accepted))
            equities[f"{dice}: {best.play}"] = best.equity
            advance(1)
    verdicts = [_verdict(row) for row in rows]
    agreed, compared = verdicts.count(_AGREES), len(rows) - verdicts.count(_TOO_CLOSE)
    rows.append(Row("agreed", f"{agreed} of {compared}"))

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        for verdict, colour in _COLOURS.items():
            bars = [
                (at, equity)
                for at, equity in enumerate(equities.values())
                if verdicts[at] == verdict
            ]
            if bars:
                axes.barh(*zip(*bars, strict=True), color=colour, label=verdict)
        axes.set_yticks(range(len(equities)), list(equities))
        axes.legend(loc="lower right")
        axes.invert_yaxis()
        axes.set_xlabel("cubeless equity")

    return Findings(f"Opening plays of {name}", rows, draw, {"equities": equities})


def _verdict(row: Row) -> str:
    if not row.published:
        return _TOO_CLOSE
    return _AGREES if row.ours in row.published.split(" or ") else _DIFFERS
