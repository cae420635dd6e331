"""List the best play of each opening roll, and roll it out against its rival where it is close."""

import sys

from tdg_engine import ALL_ROLLS, Position, hint, load_agent, rollout

trials = int(sys.argv[1]) if len(sys.argv) > 1 else 324
start, engine = Position.start(), load_agent("tdg50:ply=2")

for roll in ALL_ROLLS:
    if roll.is_double:
        continue
    best, rival = hint(start, roll, agent=engine).plays[:2]
    if best.equity - rival.equity > 0.02:
        print(f"{roll}: {best.play}")
    else:
        plays = best.play, rival.play
        first, second = rollout(start, roll, plays=plays, trials=trials, truncate=7).plays
        print(f"{roll}: {first.play}, ahead of {second.play} by {second.loss}")
