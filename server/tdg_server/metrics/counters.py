"""The counts and timings that a server keeps. They are plain numbers, since each move adds some."""

from bisect import bisect_left
from collections import Counter

# The upper edges of a histogram's buckets, in seconds.
BUCKET_EDGES = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5)


class Histogram:
    """How many durations fell into each bucket. The last bucket has no upper edge."""

    def __init__(self) -> None:
        self.counts = [0] * (len(BUCKET_EDGES) + 1)
        self.total = 0.0

    def observe(self, seconds: float) -> None:
        self.counts[bisect_left(BUCKET_EDGES, seconds)] += 1
        self.total += seconds


class Counters:
    """What has happened since the server started."""

    def __init__(self) -> None:
        self.moves = 0
        self.finished_matches = 0
        self.refusals: Counter[str] = Counter()  # by reason
        self.throws = [[0] * 6 for _ in range(6)]  # by the first die and the second, less one
        self.answer_times = Histogram()
        self.commit_times = Histogram()
