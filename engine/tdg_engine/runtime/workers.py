"""Where long work runs: on this machine's cores, or on a Dask cluster."""

import logging
import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from tdg_engine.runtime.errors import InputError, quoted

CLUSTER_SECONDS = 10  # to reach the scheduler, and again for a first worker to appear


def core_count() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def open_executor(workers: int | None = None, cluster: str | None = None) -> Iterator[Executor]:
    """Local workers are threads, which suits kernels, since they release the GIL."""
    if cluster:
        with open_cluster(cluster) as client:
            yield client.get_executor(pure=False)
        return
    pool = ThreadPoolExecutor(workers or core_count())
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def open_cluster(address: str) -> Iterator[Any]:
    """A `distributed.Client` of a scheduler that has at least one worker."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--cluster needs Dask: install tdgammon with its [cluster] extra"
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CLUSTER_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, KeyError):
        raise InputError(f"no Dask scheduler answers at {quoted(address)}") from None
    try:
        try:
            client.wait_for_workers(1, timeout=CLUSTER_SECONDS)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {quoted(address)} has no workers") from None
        yield client
    finally:
        client.close()
