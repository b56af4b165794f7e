"""Timing, and printing a figure beside its requirement."""

import statistics
import time


def median_s(function, repeats):
    """Wall time, after one call to warm up."""
    function()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


class Scorecard:
    """`status` is a benchmark's exit status: 1 once any requirement has been missed."""

    def __init__(self):
        self.status = 0

    def check(self, what, figure, met, required):
        self.status |= not met
        print(f"{what}: {figure} ({'meets' if met else 'MISSES'} {required})", flush=True)
