"""Bot processes, the GNU Backgammon bridge, tournaments and benchmarks."""

from tdg_bots.tournament.runner import resume_tournament, run_tournament
from tdg_bots.tournament.scoring.tally import Results

__all__ = ["Results", "resume_tournament", "run_tournament"]
