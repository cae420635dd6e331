"""The ladder of opponents that `tdg-tui play` and the house bots offer. Loads without numpy."""

from typing import NamedTuple

from tdg_engine.agents.shipped import BEST_NET


class Level(NamedTuple):
    """A level is one opponent on the ladder, with the PR that `tdg-bench levels` measures."""

    name: str
    agent: str
    pr: float
    about: str


# Weakest first.
LEVELS = {
    level.name: level
    for level in (
        Level("beginner", f"{BEST_NET}:temperature=0.17", 21.6, "knows the rules, and errs often"),
        Level(
            "casual", f"{BEST_NET}:temperature=0.12", 17.1, "a fair game for an occasional player"
        ),
        Level("club", f"{BEST_NET}:temperature=0.075", 9.7, "a regular at a club"),
        Level("advanced", f"{BEST_NET}:temperature=0.045", 5.2, "a strong tournament player"),
        Level("expert", BEST_NET, 0.6, "our strongest net, without looking ahead"),
        Level("master", f"{BEST_NET}:ply=3", 0.0, "our strongest net, two rolls ahead"),
    )
}
