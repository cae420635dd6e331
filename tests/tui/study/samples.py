"""A short match to study, and a library that holds it."""

from datetime import datetime

from tdg_engine import Rules
from tdg_engine.library import Library
from tests.engine.library.samples import keep
from tests.engine.matches import random_record


def short_match(seed=11, players=("ann", "ben")):
    """Random play, so most of it is errors. With the usual seed it has a double and a take."""
    return random_record(Rules(5), seed, players, stop=24)


def fill_library(matches=1):
    with Library() as library:
        library.player.add_name("ann")
        for number in range(matches):
            keep(library, short_match(11 + number), played=datetime(2025, 1, 1 + number))


def entries():
    with Library() as library:
        return library.entries()
