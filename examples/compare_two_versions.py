"""Find out whether a change has made an agent better, with as few matches as that takes."""

from tdg_bots import run_tournament
from tdg_engine import Agent, MatchView, Play, Roll


class Hitter(Agent):
    """The old version hits whenever it can."""

    def choose_play(self, view: MatchView, roll: Roll) -> Play:
        return max(view.position.legal_plays(roll), key=self.score)

    def score(self, play: Play) -> float:
        return play.result.pip_counts()[1]


class Cautious(Hitter):
    """The new version also dislikes leaving a checker alone on a point."""

    def __init__(self, blot_cost: float) -> None:
        self.blot_cost = blot_cost

    def score(self, play: Play) -> float:
        return super().score(play) - self.blot_cost * play.result.mine[1:25].count(1)


# The test ends once it can tell a lead of 50 Elo from none.
results = run_tournament([Cautious(blot_cost=5), Hitter], length=1, sprt=(0, 50))
print(results)
is_better = results.sprt is not None and results.sprt.accepted == "elo1"
print("The new version is better." if is_better else "The change has not been shown to help.")
