"""How well raw nets learn: by size, over a long run, and by lambda."""

from collections.abc import Sequence
from typing import NamedTuple

from tdg_engine.evaluate.net import Net
from tdg_engine.evaluate.strength import Estimate, against_pubeval
from tdg_engine.learn.history import CurvePoint, TrainingProgress
from tdg_engine.learn.papers.charts import curves_chart
from tdg_engine.learn.papers.experiment import Advance, Conditions, Findings, Row
from tdg_engine.learn.recipes import TdRecipe
from tdg_engine.learn.td import TdTrainer
from tdg_engine.learn.training import train_recipe

_FINAL_RATE = 0.002
_CURVE_POINTS = 10
# For each number of hidden units: its games, and the published score, if there is one.
_RUNS_OF_1991 = {
    0: (50_000, None),
    10: (50_000, 0.033),
    20: (100_000, 0.202),
    40: (200_000, 0.297),
    80: (200_000, None),
}
_RUN_OF_2007 = CurvePoint(16_000_000, 0.535, 0)
_VERDICTS_ON_LAMBDA = {
    0: "as good as 0.7",
    0.3: "",
    0.7: "the 1992 choice",
    0.9: "worse",
    1: "worse",
}


class _Entry(NamedTuple):
    """An entry is one net to train, with what the paper says of it."""

    name: str
    recipe: TdRecipe
    published: CurvePoint | str = ""

    @property
    def label(self) -> str:
        return f"{self.name}, {self.recipe.games:,} games"


def hidden_units(conditions: Conditions) -> Findings:
    """Train raw nets of five sizes, and score each against Pubeval."""
    entries = []
    for hidden, (games, score) in _RUNS_OF_1991.items():
        recipe = TdRecipe("raw", hidden, conditions.size(games // 5, games), final_rate=_FINAL_RATE)
        published = "" if score is None else CurvePoint(games, score, 0)
        entries.append(_Entry(f"{hidden} hidden", recipe, published))
    return _compare(conditions, entries)


def effect_of_lambda(conditions: Conditions) -> Findings:
    """Train one design with five values of lambda, and score each net against Pubeval."""
    games = conditions.size(20_000, 100_000)
    entries = [
        _Entry(f"lambda {decay}", TdRecipe("raw", 20, games, trace_decay=decay), verdict)
        for decay, verdict in _VERDICTS_ON_LAMBDA.items()
    ]
    return _compare(conditions, entries)


def long_run(conditions: Conditions) -> Findings:
    """Train the raw 80-unit net for a long time. Checkpoints in the folder let it resume."""
    games = conditions.size(200_000, _RUN_OF_2007.games)
    recipe = TdRecipe("raw", 80, games, final_rate=_FINAL_RATE, trace_decay=0.0)
    out, shown = conditions.folder / "long-run.npz", 0
    with conditions.progress("Games", games) as advance:

        def show(now: TrainingProgress[CurvePoint]) -> None:
            nonlocal shown
            advance(now.games - shown)
            shown = now.games

        result = train_recipe(
            "long-run", recipe, {}, out, seed=conditions.seed, overwrite=True, on_progress=show
        )
    entry = _Entry("80 hidden", recipe, _RUN_OF_2007)
    findings = _findings(conditions, [entry], [_score(result.net, conditions)], [result.curve])
    findings.files.append(out)
    return findings


def _compare(conditions: Conditions, entries: list[_Entry]) -> Findings:
    curve_sample = max(_sample(conditions) // 20, 4)

    def learn(entry: _Entry, advance: Advance) -> tuple[Estimate, list[CurvePoint]]:
        trainer, curve = TdTrainer(entry.recipe, conditions.seed), list[CurvePoint]()
        while (before := trainer.games) < entry.recipe.games:
            trainer.advance()
            advance(trainer.games - before)
            if trainer.games * _CURVE_POINTS // entry.recipe.games > len(curve):
                score = against_pubeval(trainer.net(), curve_sample, 0, exact=False)
                curve.append(CurvePoint(trainer.games, *score))
        return _score(trainer.net(), conditions), curve

    total = sum(entry.recipe.games for entry in entries)
    scores, curves = zip(*conditions.run_all("Games", total, learn, entries), strict=True)
    return _findings(conditions, entries, scores, curves)


def _sample(conditions: Conditions) -> int:
    return conditions.size(10_000, 100_000)


def _score(net: Net, conditions: Conditions) -> Estimate:
    return against_pubeval(net, _sample(conditions), conditions.seed, exact=False)


def _findings(
    conditions: Conditions,
    entries: list[_Entry],
    scores: Sequence[Estimate],
    curves: Sequence[list[CurvePoint]],
) -> Findings:
    rows, plotted, stars = [], {}, {}
    for entry, score, curve in zip(entries, scores, curves, strict=True):
        label, published = entry.label, entry.published
        if isinstance(published, CurvePoint):
            text = f"{published.ppg:+.3f} after {published.games:,} games"
            rows.append(Row(label, score, text, Estimate(published.ppg, published.error)))
            plotted[label], stars[label] = curve, published
        else:
            rows.append(Row(label, score, published))
            plotted[f"{label} (published: {published})" if published else label] = curve
    title = f"Points per game against Pubeval, bare net, {_sample(conditions):,} cubeless games"
    data = {"curves": {row.label: curve for row, curve in zip(rows, curves, strict=True)}}
    return Findings(title, rows, curves_chart(plotted, stars), data)
