"""Where long work runs: on this machine's cores, or on a Dask cluster."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from tdg_engine.runtime.cluster import ClusterExecutor


def core_count() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def open_executor(workers: int | None = None, cluster: str | None = None) -> Iterator[Executor]:
    """Yield an executor for the Dask scheduler at `cluster`, or else one with `workers` threads.

    Threads suit our kernels, which release the GIL. Leaving the block drops unfinished work.
    """
    pool = ClusterExecutor(cluster) if cluster else ThreadPoolExecutor(workers or core_count())
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
