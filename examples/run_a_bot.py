"""Put an agent on a server from Python, and report its first match.

Start `tdg-server`, run this, and invite Hitter. Usage: python run_a_bot.py [HOST[:PORT]]
"""

import sys

from tdg_bots import run_bot
from tdg_engine import Agent


class Hitter(Agent):
    """It hits whenever it can, and otherwise leaves as few blots as possible."""

    def choose_play(self, view, roll):
        def merit(play):
            return play.result.theirs[25], -play.result.mine[1:25].count(1)

        return max(view.position.legal_plays(roll), key=merit)


if __name__ == "__main__":
    server = sys.argv[1] if len(sys.argv) > 1 else "localhost"
    for match in run_bot(Hitter(), server, name="Hitter", matches=1, max_length=7):
        print("won" if match.won else "lost", match.score, "against", match.opponent)
