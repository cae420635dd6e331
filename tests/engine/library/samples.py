"""Short matches with their analysis, made once for all the tests of the library."""

from functools import cache

from tdg_engine import Rules, analyse
from tests.engine.matches import random_record

JUDGE = "tdg40:ply=1"


@cache
def match(seed, players=("ann", "ben"), length=1):
    return random_record(Rules(length), seed, players)


@cache
def decisions_of(record):
    return analyse(record, agent=JUDGE, recheck=False, workers=1).decisions


def keep(library, record, **options):
    match_id = library.add(record, **options).id
    library.store_analysis(match_id, decisions_of(record), JUDGE)
    return match_id
