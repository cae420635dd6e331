"""A deck of problems as a text file that Anki imports."""

import csv
import io
from itertools import islice

from tdg_engine.formats import xgid
from tdg_engine.formats.text_board import stakes_text
from tdg_engine.library.drills import Drills
from tdg_engine.library.kinds import position_kind
from tdg_engine.library.problems import Problem
from tdg_engine.rules import MatchView

MAX_CARDS = 2000  # about 15 MB, since each card holds its own picture


def anki_deck(drills: Drills, limit: int = MAX_CARDS) -> str:
    """Return the text of a deck, with a card for each of the first `limit` problems.

    A card's identifier is its position's, so importing a later export adds only what is new.
    """
    text = io.StringIO()
    text.write("#separator:tab\n#html:true\n#notetype:Basic\n")
    text.write(f"#deck:Backgammon::{drills.deck.capitalize()}\n#guid column:1\n#tags column:4\n")
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for problem in islice(drills.problems(), limit):
        kind = position_kind(problem.view.position).replace(" ", "_")
        tags = f"tdgammon {kind} {'cube' if problem.cube else 'checker_play'}"
        writer.writerow([f"tdgammon:{problem.key}", _front(problem), _back(problem), tags])
    return text.getvalue()


def _front(problem: Problem) -> str:
    # This and `render` bring Jinja2, which would slow the start of every command.
    from tdg_engine.formats.diagram import diagram

    view = problem.view
    picture = diagram(view, problem.roll)
    return _side("front.html", problem=problem, picture=picture, stakes=_stakes(view))


def _back(problem: Problem) -> str:
    situation = problem.situation
    identifier = xgid(situation.view, situation.roll, situation.doubled)
    return _side("back.html", problem=problem, identifier=identifier)


def _side(template: str, **values: object) -> str:
    from tdg_engine.runtime.templates import render

    return " ".join(render("tdg_engine.library", template, **values).split())


def _stakes(view: MatchView) -> str:
    score = f". You have {view.score[0]}, against {view.score[1]}" if view.length else ""
    return stakes_text(view) + score
