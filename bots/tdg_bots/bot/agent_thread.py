"""A thread on which one agent thinks, and which can be abandoned if the agent hangs."""

import ctypes
import threading
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, TypeVar

Result = TypeVar("Result")


class AgentThread:
    """An agent's thread runs jobs one after another.

    A thread pool would not do: it waits for its threads at exit, so a hung agent would keep the
    process from ending.
    """

    def __init__(self) -> None:
        self._jobs: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="agent", daemon=True)
        self._thread.start()

    @property
    def is_alive(self) -> bool:
        return self._thread.is_alive()

    def submit(self, job: Callable[[], Result]) -> Future[Result]:
        result: Future[Result] = Future()
        self._jobs.put((job, result))
        return result

    def close(self) -> None:
        """Let the thread end after the jobs that it has been given."""
        self._jobs.put(None)

    def abandon(self) -> None:
        """Interrupt the job in hand as soon as it runs any Python, and end the thread.

        An endless loop would otherwise take half of the process's time for ever. A job that is
        blocked in a system call stays so, but costs nothing.
        """
        self.close()
        # Python offers this only in its C interface. Where that is missing, the job runs on.
        if self._thread.ident and self.is_alive and hasattr(ctypes, "pythonapi"):
            thread_id = ctypes.c_ulong(self._thread.ident)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread_id, ctypes.py_object(SystemExit))

    def _work(self) -> None:
        while waiting := self._jobs.get():
            job, result = waiting
            if result.set_running_or_notify_cancel():
                try:
                    result.set_result(job())
                except Exception as error:
                    result.set_exception(error)
