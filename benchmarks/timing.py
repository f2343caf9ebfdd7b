"""Measure jobs side by side, so that their ratios mean something on any machine."""

import gc
import io
import os
import platform
import statistics
import time
import tracemalloc
from importlib.metadata import version

import matplotlib

from plotnine_lasagna.core.kept import forget

matplotlib.use("agg")

SIZE = {"width": 8, "height": 6, "dpi": 100}


def save(plot, format="png"):
    """Render a plot, and return the size of the file in bytes."""
    file = io.BytesIO()
    plot.save(file, format=format, verbose=False, **SIZE)
    return file.tell()


def seconds(jobs, rounds=7, warm=True):
    """Return each job's median time. Jobs take turns, and each starts with no result kept."""
    times = {name: [] for name in jobs}
    for _ in range(rounds + warm):
        for name, job in jobs.items():
            forget()
            gc.collect()
            start = time.perf_counter()
            job()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(each[warm:]) for name, each in times.items()}


def peak_bytes(job):
    """Return the most memory that a job holds beyond what was held before it."""
    forget()
    gc.collect()
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def header():
    """Print the machine and the versions."""
    packages = ", ".join(f"{p} {version(p)}" for p in ("plotnine", "pandas", "numpy", "matplotlib"))
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    print(packages, end="\n\n")


def report(name, value, unit, most=None, least=None, note=""):
    """Print one figure, and whether it meets its target."""
    verdict = ""
    if most is not None:
        verdict = f"{'ok' if value <= most else 'MISSED'}, at most {most}"
    if least is not None:
        verdict = f"{'ok' if value >= least else 'MISSED'}, at least {least}"
    print(f"{name:<44}{value:>8.2f} {unit:<14}{verdict:<24}{note}", flush=True)
