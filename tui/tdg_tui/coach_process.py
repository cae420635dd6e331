"""The other end of `coach`. It ends when the client does."""

import os
import pickle
import sys
import threading
from functools import cache
from queue import SimpleQueue
from typing import Any

from tdg_engine import InputError
from tdg_engine.agents.loading import load_analyst
from tdg_engine.analysis.decisions import analyse_game
from tdg_tui.coach import LENGTH


def _listen(questions: SimpleQueue[Any]) -> None:
    while len(head := sys.stdin.buffer.read(LENGTH.size)) == LENGTH.size:
        questions.put(sys.stdin.buffer.read(*LENGTH.unpack(head)))
    os._exit(0)


def main() -> None:
    questions: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=[questions], daemon=True).start()
    analyst = cache(lambda: load_analyst(sys.argv[1]))
    while True:
        method, *arguments = pickle.loads(questions.get())
        try:
            if method == "analyse":
                answer: object = analyse_game(analyst(), *arguments)
            else:
                answer = getattr(analyst(), method)(*arguments)
        except InputError as error:
            answer = str(error)
        data = pickle.dumps(answer)
        sys.stdout.buffer.write(LENGTH.pack(len(data)) + data)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
