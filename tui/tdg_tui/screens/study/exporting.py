"""Saving a match as a file, in the format that the player picks."""

from collections.abc import Sequence
from typing import Any

from textual.screen import Screen

from tdg_engine.analysis.decisions import Decision
from tdg_engine.analysis.match_report import MatchAnalysis
from tdg_engine.formats import write_mat, write_sgf
from tdg_engine.rules import Record
from tdg_tui.screens import requests
from tdg_tui.screens.dialogs import Question
from tdg_tui.services.access import Access
from tdg_tui.services.match_analyser import ANALYST
from tdg_tui.widgets.key_bar import Key


def export_keys(access: Access) -> list[Key]:
    """Return the key that exports a match, or none for a visitor, who can save no file."""
    return [] if access.club else [Key("w", "Export", "export")]


def ask_and_export(screen: Screen[Any], record: Record, decisions: Sequence[Decision]) -> None:
    """Ask for a format, and have the match saved. With `decisions`, a report is offered too."""
    formats = {"m": ".mat, for XG", "s": ".sgf, for gnubg"}
    if decisions:
        formats["h"] = "Web page of the errors"

    def export(key: str | None) -> None:
        name = "-".join(player[:30] for player in record.players)
        if key == "m":
            screen.post_message(requests.Export(f"{name}.mat", write_mat(record)))
        elif key == "s":
            screen.post_message(requests.Export(f"{name}.sgf", write_sgf(record)))
        elif key == "h":
            page = MatchAnalysis(record, decisions, ANALYST).as_html()
            screen.post_message(requests.Export(f"{name}.html", page))

    screen.app.push_screen(Question("Save this match in the present folder, as:", formats), export)
