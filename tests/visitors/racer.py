"""A way of playing, and dice, that make a game short and the same every time."""

from tdg_engine import Agent, Roll

_ROLLS = [(6, 5), (4, 4), (3, 3), (6, 4), (4, 4), (5, 5), (6, 6)]


def roll(_, game, index):
    """Stand in for `FairDice.roll`. No player has the same roll twice running."""
    return Roll(*_ROLLS[index % len(_ROLLS)])


class Racer(Agent):
    """It brings its hindmost checkers on, and hits none if it can help it."""

    def choose_play(self, view, roll):
        def delay(play):
            after = play.result
            return after.pip_counts()[1], sum(n * point**2 for point, n in enumerate(after.mine))

        return min(view.position.legal_plays(roll), key=delay)
