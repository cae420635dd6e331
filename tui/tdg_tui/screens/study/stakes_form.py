"""The editor's form for the cube, the score and the rules."""

from dataclasses import replace
from typing import Any

from tdg_engine.rules import Owner
from tdg_tui.model.preferences import MAX_LENGTH
from tdg_tui.model.study.draft import Draft
from tdg_tui.screens.forms import LENGTHS, ON_OFF, Form, FormRow

_OWNERS = {Owner.CENTRE: "in the centre", Owner.ME: "Bottom's", Owner.OPPONENT: "Top's"}
_OWNED_CUBES = [(2**power, owner) for power in range(1, 7) for owner in (Owner.ME, Owner.OPPONENT)]
_SCORES = {points: str(points) for points in range(MAX_LENGTH + 1)}


def stakes_form(draft: Draft) -> Form:
    """Return a form that starts on a draft's stakes. Its values are for `with_stakes`."""
    view = draft.view
    cube = view.cube, view.owner
    cubes = {
        one: f"{one[0]}, {_OWNERS[one[1]]}" for one in [(1, Owner.CENTRE), *_OWNED_CUBES, cube]
    }
    rows = {
        "cube": FormRow("Cube", cubes, cube),
        "doubled": FormRow("A double is offered", {False: "no", True: "yes"}, draft.doubled),
        "length": FormRow("Match to", LENGTHS, view.length),
        "bottom": FormRow("Bottom's score", _SCORES, view.score[0]),
        "top": FormRow("Top's score", _SCORES, view.score[1]),
        "crawford": FormRow("Crawford game", {False: "no", True: "yes"}, view.crawford),
        "jacoby": FormRow("Jacoby rule, for money", ON_OFF, view.jacoby),
        "beavers": FormRow("Beavers, for money", ON_OFF, view.beavers),
    }
    return Form("Cube and score", "Set", rows)


def with_stakes(draft: Draft, values: dict[str, Any]) -> Draft:
    """Return `draft` with the form's values, less any rule that does not apply at that length."""
    is_match = values["length"] > 0
    if values["doubled"]:
        draft = replace(draft, roll=None)
    return replace(draft, doubled=values["doubled"]).with_view(
        cube=values["cube"][0],
        owner=values["cube"][1],
        length=values["length"],
        score=(values["bottom"], values["top"]),
        crawford=values["crawford"] and is_match,
        jacoby=values["jacoby"] and not is_match,
        beavers=values["beavers"] and not is_match,
    )
