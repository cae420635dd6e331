"""Runs in GNU Backgammon's own Python: answers JSON requests, timing only gnubg's work.

Plies here are gnubg's, one fewer than ours. Boards are (the other side, the side on roll).
"""

import importlib
import json
import os
import time
from typing import Any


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
        return {"answers": answers, "seconds": time.process_time() - started}

    with os.fdopen(int(os.environ["TDG_REPLY_DESCRIPTOR"]), "w") as replies, os.fdopen(0) as lines:
        for line in lines:
            print(json.dumps(answer(json.loads(line))), file=replies, flush=True)


if __name__ == "__main__":
    serve(importlib.import_module("gnubg"))
