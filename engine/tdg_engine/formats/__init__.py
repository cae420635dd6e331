"""Position identifiers and match files. Loads without numpy."""

from tdg_engine.formats.files import match_files, parse_match, read_match, read_position
from tdg_engine.formats.identifiers import (
    Situation,
    gnu_id,
    parse_position_id,
    position_id,
    xgid,
)
from tdg_engine.formats.mat_writer import write_mat
from tdg_engine.formats.position_text import parse_id
from tdg_engine.formats.sgf_writer import write_sgf
from tdg_engine.formats.transcript import MatchFile

__all__ = [
    "MatchFile",
    "Situation",
    "gnu_id",
    "match_files",
    "parse_id",
    "parse_match",
    "parse_position_id",
    "position_id",
    "read_match",
    "read_position",
    "write_mat",
    "write_sgf",
    "xgid",
]
