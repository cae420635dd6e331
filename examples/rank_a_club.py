"""Rank everyone in some match files and folders by PR, and show each one's costliest decision."""

import sys
from collections import defaultdict

from tdg_engine import Decision, Performance, analyse_files

decisions: dict[str, list[Decision]] = defaultdict(list)
for analysis in analyse_files(sys.argv[1:], on_error=lambda file, error: print(error)):
    for decision in analysis.decisions:
        decisions[analysis.record.players[decision.seat]].append(decision)

# A PR over several matches comes from all their decisions, and is not the mean of their PRs.
players = [Performance.of(own, name) for name, own in decisions.items()]
for player in sorted(players, key=lambda player: player.pr):
    worst = max(decisions[player.name], key=lambda decision: decision.loss)
    print(f"{player.name}: PR {player.pr:.1f}, {player.pr_grade}")
    if worst.mark:
        print(f"    {worst.made} lost {worst.loss:.3f} in {worst.view.xgid(worst.roll)}")
