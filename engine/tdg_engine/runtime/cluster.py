"""An executor whose work is done on a Dask cluster, and whose failures are one-line errors.

The scheduler sees only bytes, so it needs no tdgammon. Every worker must have our version.
"""

import logging
import pickle
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import suppress
from functools import partial
from typing import Any

from tdg_engine.runtime.console import say
from tdg_engine.runtime.errors import InputError, quoted
from tdg_engine.runtime.extras import require_extra
from tdg_engine.runtime.version import __version__

CLUSTER_SECONDS = 10  # to reach the scheduler, and again for a first worker to appear
NO_WORKER_SECONDS = 60  # during the work, which is long enough for a worker to be restarted
_ANSWER_SECONDS = 60  # a scheduler that is silent for longer counts as lost
_WATCH_SECONDS = 1


class ClusterExecutor(Executor):
    """Runs functions on the workers of the Dask scheduler at `address`.

    If the scheduler or the last worker is lost, every unfinished future raises `InputError`.
    """

    def __init__(self, address: str) -> None:
        distributed = require_extra("distributed", "cluster", "--cluster")
        logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
        warnings.filterwarnings("ignore", module="distributed")
        self._name = f"the Dask scheduler at {quoted(address)}"
        try:
            self._client = distributed.Client(
                address, timeout=CLUSTER_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, RuntimeError, KeyError):
            raise InputError(f"no Dask scheduler answers at {quoted(address)}") from None
        self._remote_call = _remote_call()
        self._unfinished: set[Future[Any]] = set()
        self._failure: InputError | None = None
        self._is_closed = threading.Event()
        try:
            self.thread_count = self._wait_for_workers(CLUSTER_SECONDS)
            self.call_everywhere(int)  # a worker of another version is refused before any work
        except BaseException:
            self.shutdown()
            raise
        threading.Thread(target=self._watch, name="cluster watch", daemon=True).start()

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        return self.submit_with((), partial(function, *arguments, **named))

    def share(self, content: bytes) -> object:
        """Send bytes to the cluster once, and return a handle for `submit_with`."""
        # As a task and not as scattered data, so that the scheduler can make up for a lost worker.
        return self._start(bytes, content)

    def submit_with(self, shared: tuple[object, ...], function: Callable[..., Any]) -> Future[Any]:
        """Call `function` on a worker, with the bytes that the `shared` handles stand for."""
        future: Future[Any] = Future()
        task = self._start(self._remote_call, pickle.dumps(function), *shared)
        self._unfinished.add(future)
        future.add_done_callback(partial(self._forget, task))
        task.add_done_callback(partial(self._settle, future))
        if self._failure:
            _fail(future, self._failure)
        return future

    def call_everywhere(self, function: Callable[[], object]) -> None:
        """Call `function` once on every worker."""
        if self._failure:
            raise self._failure
        try:
            answers = self._client.run(
                self._remote_call, pickle.dumps(function), callback_timeout=_ANSWER_SECONDS
            )
        except Exception as error:
            raise self._explained(error) from error
        for answer in answers.values():
            _unpacked(answer)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Leave the cluster, which drops whatever is unfinished."""
        self._is_closed.set()
        for future in list(self._unfinished):
            future.cancel()
        with suppress(Exception):  # Dask has many errors for a connection that is gone.
            self._client.close()

    def _start(self, function: Callable[..., Any], *arguments: object) -> Any:
        try:
            return self._client.submit(function, *arguments, pure=False)
        except Exception as error:
            raise self._explained(error) from error

    def _settle(self, future: Future[Any], task: Any) -> None:
        if future.done():
            return
        try:
            answer = task.result()
        except BaseException as error:
            _fail(future, self._explained(error))
            return
        try:
            future.set_result(_unpacked(answer))
        except Exception as error:
            _fail(future, error)

    def _forget(self, task: Any, future: Future[Any]) -> None:
        self._unfinished.discard(future)
        with suppress(Exception):
            task.release()

    def _explained(self, error: BaseException) -> InputError:
        """Return the error to report for one of Dask's own."""
        try:
            self._count_threads()
        except InputError as lost:
            return lost
        return InputError(f"the Dask cluster failed: {type(error).__name__}: {error}"[:300])

    def _count_threads(self) -> int:
        if self._failure:
            raise self._failure
        try:
            return int(sum(self._client.nthreads(callback_timeout=_ANSWER_SECONDS).values()))
        except Exception:
            raise InputError(f"{self._name} was lost") from None

    def _wait_for_workers(self, seconds: float) -> int:
        """Return the number of the workers' threads, once there are any."""
        deadline = time.monotonic() + seconds
        if not (threads := self._count_threads()):
            say(f"Waiting up to {seconds} s for a worker to join {self._name}.")
        while not threads:
            if time.monotonic() > deadline or self._is_closed.wait(_WATCH_SECONDS):
                raise InputError(f"{self._name} has no workers")
            threads = self._count_threads()
        return threads

    def _watch(self) -> None:
        try:
            while not self._is_closed.wait(_WATCH_SECONDS):
                self.thread_count = self._wait_for_workers(NO_WORKER_SECONDS)
        except InputError as error:
            self._failure = error
            for future in list(self._unfinished):
                _fail(future, error)


def _remote_call() -> Callable[..., bytes]:
    """Return the function that every task calls. It is nested, so Dask sends its code along."""
    version = __version__

    def call(function: bytes, *shared: bytes) -> bytes:
        import socket
        from importlib import import_module

        try:
            theirs = import_module("tdg_engine.runtime.version").__version__
            theirs = "tdgammon " + getattr(import_module("tdg_engine"), "__version__", theirs)
        except ImportError as error:
            theirs = "no tdgammon" if error.name == "tdg_engine" else "an older tdgammon"
        if theirs != f"tdgammon {version}":
            problem = f"the Dask worker on {socket.gethostname()} has {theirs}"
            return pickle.dumps(("refused", f"{problem}; install version {version} there"))
        try:
            return pickle.dumps(("returned", pickle.loads(function)(*shared)))
        except Exception as error:
            return pickle.dumps(("raised", error))

    return call


def _unpacked(answer: bytes) -> Any:
    """Return what a remote call returned, or raise what it raised."""
    outcome, value = pickle.loads(answer)
    if outcome == "refused":
        raise InputError(value)
    if outcome == "raised":
        raise value
    return value


def _fail(future: Future[Any], error: Exception) -> None:
    with suppress(InvalidStateError):  # It may have been cancelled meanwhile.
        future.set_exception(error)
