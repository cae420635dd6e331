"""The nets that come with tdgammon, and the options that any net takes. Loads without numpy."""

from pathlib import Path

NETS_FOLDER = Path(__file__).parents[1] / "nets"
SHIPPED_NETS = ("tdg00", "tdg10", "tdg20", "tdg21", "tdg30", "tdg31", "tdg40", "tdg50")
BEST_NET = "tdg50"  # the default for hints, analysis and `tdg-bot`
# TD-Gammon 3.0 was the 2.1 net searching one roll deeper.
ALIASES = {"tdg30": ("tdg21", {"ply": "3"})}

_FRACTION = (r"0|1|0?\.[0-9]{1,9}|1\.0*", "a number from 0 to 1")
# For each key: the values that it takes, as a pattern and in words.
NET_OPTIONS = {
    "ply": ("[1-4]", "1, 2, 3 or 4"),
    "rollout": ("[2-9]|[1-9][0-9]{1,3}|10000", "a number of trials from 2 to 10000"),
    "noise": _FRACTION,
    "temperature": _FRACTION,
    "cube": ("janowski|volatility", "janowski or volatility"),
    "exact": ("yes|no", "yes or no"),
}
