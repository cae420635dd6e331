"""The child process of an `EngineProcess`. It ends when the client does, even in mid-job."""

import os
import pickle
import sys
import threading
from functools import cache
from queue import SimpleQueue
from typing import Any

from tdg_engine import InputError
from tdg_engine.agents.loading import load_analyst
from tdg_engine.agents.ranking import Analyst
from tdg_engine.agents.shipped import BEST_NET


@cache
def _analyst(ply: int) -> Analyst:
    return load_analyst(f"{BEST_NET}:ply={ply}")


def _read_requests(requests: SimpleQueue[Any]) -> None:
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def main() -> None:
    """Answer each request on standard input with a result and a complaint, one of them empty."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    requests: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_read_requests, args=[requests], daemon=True).start()
    while True:
        job, arguments, ply = requests.get()
        try:
            answer = job(_analyst(ply), *arguments), ""
        except InputError as error:
            answer = None, str(error)
        answers.write(pickle.dumps(answer))
        answers.flush()


if __name__ == "__main__":
    main()
