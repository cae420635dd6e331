"""The HTTP page from which Prometheus reads a server's metrics."""

import asyncio
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, suppress
from itertools import accumulate

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.metrics_core import Metric
from prometheus_client.registry import Collector

from tdg_server.metrics.counters import BUCKET_EDGES, Counters, Histogram

_REQUEST_SECONDS = 5
# Readers must not use up the open files that players need.
_MAX_READERS = 16
_CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

# For each gauge's name: what it means, and how to read it.
Gauges = Mapping[str, tuple[str, Callable[[], float]]]


class MetricsPage(Collector):
    """The page answers `GET /metrics` with the counters, the gauges and the process's figures."""

    def __init__(self, counters: Counters, gauges: Gauges) -> None:
        self._counters, self._gauges = counters, gauges
        self._readers = 0
        self._registry = CollectorRegistry()
        self._registry.register(self)
        ProcessCollector(registry=self._registry)

    def collect(self) -> Iterator[Metric]:
        """Yield each metric as it stands now."""
        counters = self._counters
        for name, (meaning, read) in self._gauges.items():
            yield GaugeMetricFamily(f"tdg_{name}", meaning, read())
        yield CounterMetricFamily("tdg_moves", "Checker plays committed.", counters.moves)
        yield CounterMetricFamily(
            "tdg_finished_matches", "Matches finished.", counters.finished_matches
        )
        refusals = CounterMetricFamily(
            "tdg_refusals", "Connections, logins and commands refused.", labels=["reason"]
        )
        for reason, count in sorted(counters.refusals.items()):
            refusals.add_metric([reason.lower()], count)
        yield refusals
        yield _histogram("answer", "From working out a step to its answer.", counters.answer_times)
        yield _histogram("commit", "One commit to the database.", counters.commit_times)

    async def answer(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        """Serve one request, and close its connection."""
        failures = (OSError, asyncio.IncompleteReadError, asyncio.LimitOverrunError)
        self._readers += 1
        try:
            with closing(writer), suppress(*failures):
                if self._readers <= _MAX_READERS:
                    async with asyncio.timeout(_REQUEST_SECONDS):
                        writer.write(self._response(await reader.readuntil(b"\r\n\r\n")))
                        await writer.drain()
        finally:
            self._readers -= 1

    def _response(self, request: bytes) -> bytes:
        if request.startswith((b"GET /metrics ", b"GET /metrics?", b"GET / ")):
            status, body = "200 OK", generate_latest(self._registry)
        else:
            status, body = "404 Not Found", b"The metrics are at /metrics.\n"
        head = (
            f"HTTP/1.1 {status}\r\nContent-Type: {_CONTENT_TYPE}\r\n"
            f"Content-Length: {len(body)}\r\nConnection: close\r\n\r\n"
        )
        return head.encode() + body


def _histogram(name: str, meaning: str, times: Histogram) -> Metric:
    edges = [*map(str, BUCKET_EDGES), "+Inf"]
    buckets = list(zip(edges, accumulate(times.counts), strict=True))
    return HistogramMetricFamily(f"tdg_{name}_seconds", meaning, buckets, times.total)
