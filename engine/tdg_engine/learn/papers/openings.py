"""The opening plays, which TD-Gammon changed experts' minds about."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

from tdg_engine.agents.loading import load_analyst, load_net_agent
from tdg_engine.analysis.rollouts import Rollout, roll_out_plays
from tdg_engine.learn.papers.lab import Findings, Lab, Row, bar_chart
from tdg_engine.rules import MatchView, Roll
from tdg_engine.runtime.console import progress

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


def opening_41(lab: Lab) -> Findings:
    published = {"24/23 13/9": "+0.005 ± 0.01", "13/9 6/5": "-0.040 ± 0.01"}
    plays = [_OPENING.position.parse_play(text, Roll(4, 1)) for text in published]
    rollout = Rollout(load_net_agent("tdg21").net, lab.size(1296, 10_000), lab.seed)
    with ThreadPoolExecutor(lab.workers) as pool, progress("Trials", 2 * rollout.trials) as advance:
        outcomes = roll_out_plays(rollout, _OPENING, plays, pool, advance)
    rows = [
        Row(text, outcome.equity, figure)
        for (text, figure), outcome in zip(published.items(), outcomes, strict=True)
    ]
    title = f"Cubeless equity of the opening 4-1, rolled out by tdg21, {rollout.trials:,} trials"
    return Findings(title, rows, bar_chart(rows, "equity"))


def opening_table(lab: Lab) -> Findings:
    name = f"tdg21:ply={3 if lab.is_full else 2}"
    analyst, rows, equities = load_analyst(name), [], {}
    agreed = 0
    with progress("Rolls", len(_ACCEPTED)) as advance:
        for dice, accepted in _ACCEPTED.items():
            best = analyst.rank_plays(_OPENING, Roll.parse(dice))[0]
            rows.append(Row(dice, str(best.play), accepted))
            equities[f"{dice}: {best.play}"] = best.equity
            agreed += str(best.play) in accepted.split(" or ")
            advance(1)
    rows.append(Row("agreed", f"{agreed} of {sum(map(bool, _ACCEPTED.values()))}"))

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        axes.barh(list(equities), list(equities.values()))
        axes.invert_yaxis()
        axes.set_xlabel("cubeless equity")

    return Findings(f"Opening plays of {name}", rows, draw, {"equities": equities})
