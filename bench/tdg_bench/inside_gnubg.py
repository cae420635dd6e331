"""Runs in GNU Backgammon's own Python: answers JSON requests, timing only gnubg's work.

Plies here are gnubg's, one fewer than ours. Boards are (the other side, the side on roll).
"""

import importlib
import json
import os
import time
from typing import Any


def verdicts(match: dict[str, Any]) -> dict[str, Any]:
    """Each very bad decision is the seat, the board of the player on roll, and the dice's sum."""
    rates, very_bad, board = [], [], ""
    for side in "XO":
        moves, cube = (match["stats"][side].get(kind, {}) for kind in ("moves", "cube"))
        cube_losses = [cube[key] for key in cube if key[:4] == "err-" and key.endswith("-skill")]
        decisions = moves.get("unforced-moves", 0) + cube.get("close-cube", 0)
        rates.append(1000 * (moves.get("error-skill", 0) + sum(cube_losses)) / max(decisions, 1))
    for move in (move for game in match["games"] for move in game["game"]):
        board = move.get("board", board)
        if move.get("analysis", {}).get("skill") == "very bad":
            very_bad.append(["XO".index(move["player"]), board, sum(move.get("dice", ()))])
    return {"error_rates": rates, "very_bad": very_bad}


def serve(gnubg: Any) -> None:
    def cube_info(cube: list[Any]) -> Any:
        value, owner, length, score, crawford = cube
        info = gnubg.cubeinfo(value, owner, 0, length, tuple(score), crawford, 0)
        return {**info, "jacoby": 0, "beavers": 0}

    def answer(request: dict[str, Any]) -> dict[str, Any]:
        for command in request.get("commands", []):
            gnubg.command(command)
        if "timed_command" in request:
            ask, questions = gnubg.command, [(request["timed_command"],)]
        else:
            plies = request["plies"]
            context = gnubg.evalcontext(request["cubeful"], plies, 1, int(plies > 0), 0.0)
            ask = getattr(gnubg, request["function"])
            questions = [
                (tuple(map(tuple, board)), cube_info(cube), context, *map(tuple, dice))
                for board, cube, *dice in request["questions"]
            ]
        started = time.process_time()
        answers = [ask(*question) for question in questions]
        seconds = time.process_time() - started
        if request.get("timed_command") == "analyse match":
            answers = [verdicts(gnubg.match(analysis=1, boards=1, statistics=1))]
        return {"answers": answers, "seconds": seconds}

    with os.fdopen(int(os.environ["TDG_REPLY_DESCRIPTOR"]), "w") as replies, os.fdopen(0) as lines:
        for line in lines:
            print(json.dumps(answer(json.loads(line))), file=replies, flush=True)


if __name__ == "__main__":
    serve(importlib.import_module("gnubg"))
