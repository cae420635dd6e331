"""The experiments of the TD-Gammon papers. Loads without numpy."""

from enum import StrEnum


class Size(StrEnum):
    """An experiment runs at the size that the paper used, or at one that takes about a minute."""

    QUICK = "quick"
    PAPER = "paper"


# Each name's function, as `module.function` in this package, and what it shows.
EXPERIMENTS = {
    "hidden-units": ("learning.hidden_units", "how well raw nets of 0 to 80 hidden units learn"),
    "long-run": ("learning.long_run", "the raw 80-unit net over 16,000,000 games"),
    "lambda": ("learning.effect_of_lambda", "the effect of lambda"),
    "plies": ("plies.gain_from_plies", "the gain from 1 to 2 to 3 plies"),
    "bearoff": ("endgames.bearoff", "the bearoff net against the exact table"),
    "race": ("endgames.race", "the race net against rollouts"),
    "comparison": ("imitation.comparison", "comparison training against TD"),
    "opening-41": ("openings.opening_41", "the rollout of the opening 4-1"),
    "openings": ("openings.opening_table", "the table of opening plays"),
    "weights": ("pictures.weight_pictures", "pictures of hidden units' weights"),
}
