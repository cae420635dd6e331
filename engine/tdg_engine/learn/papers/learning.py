"""How well raw nets learn: by size, over a long run, and by lambda."""

from collections.abc import Mapping
from typing import Any

from tdg_engine.evaluate.net import Net
from tdg_engine.evaluate.strength import Estimate, against_pubeval
from tdg_engine.learn import runs
from tdg_engine.learn.papers.lab import Advance, Findings, Lab, Row
from tdg_engine.learn.recipes import TdRecipe
from tdg_engine.learn.td import TdTrainer

_Curve = list[list[float]]  # games, points per game, error

_FINAL_RATE = 0.002
_CURVE_POINTS = 10
# Hidden units: games, and the published score. The paper has no figure for the first or the last.
_BUDGETS_OF_1991 = {
    0: (50_000, ""),
    10: (50_000, "+0.033"),
    20: (100_000, "+0.202"),
    40: (200_000, "+0.297"),
    80: (200_000, ""),
}


def hidden_units(lab: Lab) -> Findings:
    recipes = {
        f"{hidden} hidden, {games:,} games": TdRecipe("raw", hidden, games, final_rate=_FINAL_RATE)
        for hidden, (budget, _) in _BUDGETS_OF_1991.items()
        for games in [lab.size(budget // 5, budget)]
    }
    return _compare(lab, recipes, [published for _, published in _BUDGETS_OF_1991.values()])


def effect_of_lambda(lab: Lab) -> Findings:
    published = {0: "as good as 0.7", 0.3: "", 0.7: "the 1992 choice", 0.9: "worse", 1: "worse"}
    games = lab.size(20_000, 100_000)
    recipes = {
        f"lambda {decay}, {games:,} games": TdRecipe("raw", 20, games, trace_decay=decay)
        for decay in published
    }
    return _compare(lab, recipes, list(published.values()))


def long_run(lab: Lab) -> Findings:
    """Takes long enough to need checkpoints, which are kept in the lab's folder."""
    games, sample = lab.size(200_000, 16_000_000), lab.size(10_000, 100_000)
    recipe = TdRecipe("raw", 80, games, final_rate=_FINAL_RATE, trace_decay=0.0)
    net = runs.train("long-run", recipe, lab.seed, lab.folder / "long-run.npz")
    label = f"80 hidden, {games:,} games"
    row = Row(label, _final_score(net, sample, lab), "+0.535 after 16,000,000")
    return _findings([row], {label: net.about["curve"]}, sample)


def _compare(lab: Lab, recipes: Mapping[str, TdRecipe], published: list[str]) -> Findings:
    sample = lab.size(10_000, 100_000)

    def learn(recipe: TdRecipe, advance: Advance) -> tuple[Estimate, _Curve]:
        trainer, curve = TdTrainer(recipe, lab.seed), list[list[float]]()
        while (before := trainer.games) < recipe.games:
            trainer.advance()
            advance(trainer.games - before)
            if trainer.games * _CURVE_POINTS // recipe.games > len(curve):
                score = against_pubeval(trainer.net(), max(sample // 20, 4), 0, exact=False)
                curve.append([trainer.games, *score])
        return _final_score(trainer.net(), sample, lab), curve

    total = sum(recipe.games for recipe in recipes.values())
    scores, curves = zip(*lab.run_all("Games", total, learn, list(recipes.values())), strict=True)
    rows = [Row(*row) for row in zip(recipes, scores, published, strict=True)]
    return _findings(rows, dict(zip(recipes, curves, strict=True)), sample)


def _final_score(net: Net, sample: int, lab: Lab) -> Estimate:
    return against_pubeval(net, sample, lab.seed, exact=False)


def _findings(rows: list[Row], curves: dict[str, _Curve], sample: int) -> Findings:
    def draw(figure: Any) -> None:
        axes = figure.subplots()
        for label, curve in curves.items():
            axes.errorbar(*zip(*curve, strict=True), label=label, marker=".", capsize=2)
        axes.set(xlabel="training games", ylabel="points per game against Pubeval")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.grid(alpha=0.3)
        axes.legend()

    title = f"Points per game against Pubeval, bare net, {sample:,} cubeless games"
    return Findings(title, rows, draw, {"curves": curves})
