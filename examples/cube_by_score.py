"""Show how the right cube action in one position changes with the score of a match."""

import sys
from dataclasses import replace

from tdg_engine import MatchView, load_agent

# A race in which the player on roll leads by 70 pips to 78, unless another ID is given.
money = MatchView.from_id(sys.argv[1] if len(sys.argv) > 1 else "1u5VAACz3SsAAA")
engine = load_agent("tdg50:ply=2")
needs = range(2, 6)

print(money.position, end="\n\n")
print("X needs " + "".join(f"{f'O needs {theirs}':>16}" for theirs in needs))
for mine in needs:
    actions = []
    for theirs in needs:
        cube = engine.judge_cube(replace(money, length=5, score=(5 - mine, 5 - theirs)))
        actions.append(f"double, {'take' if cube.take else 'pass'}" if cube.double else "no double")
    print(f"{mine:>7} " + "".join(f"{action:>16}" for action in actions))
