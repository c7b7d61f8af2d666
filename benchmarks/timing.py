"""Timing and reporting."""

import statistics
import time


def medians(*functions, seconds=2.0, least=3):
    """The median time of each function. They take turns, so that a busy moment slows all alike."""
    repeats = []
    for function in functions:
        started = time.perf_counter()
        function()
        if time.perf_counter() - started < 2:  # The first call may have loaded a kernel.
            started = time.perf_counter()
            function()
        repeats.append(max(int(0.02 / (time.perf_counter() - started)), 1))
    samples, deadline = [[] for _ in functions], time.perf_counter() + seconds
    while len(samples[0]) < least or time.perf_counter() < deadline:
        for function, count, times in zip(functions, repeats, samples, strict=True):
            started = time.perf_counter()
            for _ in range(count):
                function()
            times.append((time.perf_counter() - started) / count)
    return [statistics.median(times) for times in samples]


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def report(name, figure, detail="", *, at_least=None, at_most=None, unit="x"):
    target = f">= {at_least:g}" if at_least else f"<= {at_most:g}" if at_most else ""
    met = figure >= at_least if at_least else figure <= at_most if at_most else None
    verdict = {True: "ok", False: "MISS", None: ""}[met]
    print(f"  {name:52} {figure:8.4g} {unit:3} {target:8} {verdict:4}  {detail}", flush=True)


def speed_up(name, ours, peer, at_least=None, note=""):
    report(name, peer / ours, f"{duration(ours)} against {duration(peer)}{note}", at_least=at_least)
