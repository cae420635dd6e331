"""A player's kept matches, their PR over time, and drills on their errors. Loads without numpy."""

from tdg_engine.library.anki import anki_deck
from tdg_engine.library.drills import Deck, Drills
from tdg_engine.library.importing import analyse_waiting, import_file
from tdg_engine.library.kinds import PositionKind, position_kind
from tdg_engine.library.matches import Entry, Library
from tdg_engine.library.problems import Problem
from tdg_engine.library.tallies import Tally

__all__ = [
    "Deck",
    "Drills",
    "Entry",
    "Library",
    "PositionKind",
    "Problem",
    "Tally",
    "analyse_waiting",
    "anki_deck",
    "import_file",
    "position_kind",
]
