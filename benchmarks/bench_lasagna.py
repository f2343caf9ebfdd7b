"""A long table of 5,001 subjects by 500 times, to a pattern-sorted PNG.

Run with --peers to add seaborn, geom_raster and geom_tile, which take a few minutes.
"""

import io
import os
import statistics
import subprocess
import sys
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from plotnine import aes, facet_wrap, geom_point, geom_raster, geom_tile, ggplot
from timing import SIZE, header, peak_bytes, report, save, seconds

from plotnine_lasagna import geom_lasagna, stat_sort_rows

SUBJECTS, TIMES, STATES = 5001, 500, 5


def simulate(subjects=SUBJECTS, steps=TIMES):
    """Return simulated states that change at four steps in five."""
    states = np.random.default_rng(0).integers(0, STATES, subjects * steps)
    ids, times = np.divmod(np.arange(subjects * steps), steps)
    return pd.DataFrame({"id": ids, "time": times, "state": states})


def sorted_matrix(frame):
    """Do the least that the job needs: no checks, and ids that are already positions."""
    matrix = np.empty((frame["id"].max() + 1, TIMES), np.int8)
    matrix[frame["id"].to_numpy(), frame["time"].to_numpy()] = frame["state"].to_numpy()
    return matrix[np.lexsort(matrix.T[::-1])]


def with_matplotlib(draw):
    figure, ax = plt.subplots(figsize=(SIZE["width"], SIZE["height"]), dpi=SIZE["dpi"])
    draw(ax)
    figure.savefig(io.BytesIO(), format="png")
    plt.close(figure)


def floor(frame):
    with_matplotlib(lambda ax: ax.imshow(sorted_matrix(frame), aspect="auto"))


def lasagna(frame, fill="factor(state)"):
    return ggplot(frame, aes("time", "id", fill=fill)) + geom_lasagna() + stat_sort_rows()


def peers(frame):
    import seaborn

    def stock(geom):
        cells = frame.assign(state=sorted_matrix(frame).ravel())
        save(ggplot(cells, aes("time", "id", fill="state")) + geom)

    def heatmap():
        with_matplotlib(lambda ax: seaborn.heatmap(sorted_matrix(frame), ax=ax))

    return {
        "seaborn heatmap": heatmap,
        "plotnine geom_raster": lambda: stock(geom_raster()),
        "plotnine geom_tile": lambda: stock(geom_tile()),
    }


def import_share():
    code = (
        "from time import perf_counter as now; a = now(); import plotnine; b = now();"
        "import plotnine_lasagna; print((now() - b) / (b - a))"
    )
    # The first run leaves the compiled modules that an installed package has.
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    runs = [float(subprocess.check_output([sys.executable, "-c", code], env=env)) for _ in range(6)]
    return statistics.median(runs[1:])


def against_five_points(frame):
    """Compare with the least that plotnine draws. The format "raw" is not encoded as PNG."""
    points = pd.DataFrame({"x": range(5), "y": range(5), "state": list("abcde")})
    plots = {"ours": lasagna(frame), "five": ggplot(points, aes("x", "y", color="state"))}
    plots["five"] += geom_point()
    jobs = {
        (name, format): partial(save, plot, format)
        for name, plot in plots.items()
        for format in ("png", "raw")
    }
    times = seconds(jobs, rounds=15)
    for format, name in ("png", "against five points"), ("raw", "the same, without encoding"):
        ours, five = times["ours", format], times["five", format]
        report(name, ours / five, "x plotnine", 1.4, note=f"{ours:.2f} s against {five:.2f} s")


def main():
    header()
    frame = simulate()
    text = frame.assign(
        id=frame["id"].map("p{:04d}".format), state=frame["state"].map("s{}".format)
    )
    numbers = frame.assign(state=np.random.default_rng(1).normal(frame["state"]))
    grouped = frame.assign(site=(frame["id"] % 3).map("site {}".format))
    shuffled = frame.sample(frac=1, random_state=0)
    jobs = {
        "integer ids and states": (1.5, lambda: save(lasagna(frame))),
        "string ids and states": (2.5, lambda: save(lasagna(text, "state"))),
        "continuous fill": (2.5, lambda: save(lasagna(numbers, "state"))),
        "three facets": (2.5, lambda: save(lasagna(grouped) + facet_wrap("site"))),
        "records in random order": (None, lambda: save(lasagna(shuffled))),
    }
    ready = sorted_matrix(frame)
    floors = {
        "floor": lambda: floor(frame),
        "bare": lambda: with_matplotlib(lambda ax: ax.imshow(ready, aspect="auto")),
    }
    times = seconds(floors | {k: job for k, (_, job) in jobs.items()})
    report("numpy sort, imshow and savefig", times["floor"], "s")
    report("imshow and savefig of a ready matrix", times["bare"], "s")
    report("the first job against that", times[next(iter(jobs))] / times["bare"], "x imshow")
    for name, (most, _) in jobs.items():
        report(name, times[name] / times["floor"], "x floor", most, note=f"{times[name]:.2f} s")
    against_five_points(frame)
    if "--peers" in sys.argv:
        for name, taken in seconds(peers(frame), rounds=1, warm=False).items():
            report(name, taken / times["floor"], "x floor", note=f"{taken:.1f} s")

    large = simulate(10 * SUBJECTS)
    both = seconds({1: lambda: save(lasagna(frame)), 10: lambda: save(lasagna(large))}, rounds=3)
    report("ten times the subjects", both[10] / both[1], "x the time", 10, note=f"{both[10]:.2f} s")
    for name, table in (("5,001", frame), ("50,010", large)):
        extra = peak_bytes(lambda table=table: save(lasagna(table)))
        report(
            f"peak extra memory, {name} subjects", extra / table.memory_usage().sum(), "x frame", 2
        )
    report("PDF", save(lasagna(frame), "pdf") / 1e6, "MB", 1)
    report("import, on top of plotnine's", 100 * import_share(), "%", 10)


if __name__ == "__main__":
    main()
