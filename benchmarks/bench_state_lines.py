"""State lines on the lasagna's job, and on irregular spells against geom_segment."""

from functools import partial

import numpy as np
import pandas as pd
from bench_lasagna import floor, simulate
from plotnine import aes, geom_segment, ggplot
from timing import header, peak_bytes, report, save, seconds

from plotnine_lasagna import (
    from_milestones,
    geom_hline_states,
    geom_state_curves,
    stat_state_probability,
    stat_vertical_sort,
)


def irregular(subjects, spells=20):
    """Return simulated spells, whose times all differ."""
    rng = np.random.default_rng(0)
    edges = rng.exponential(size=(subjects, spells + 1)).cumsum(axis=1)
    states = rng.integers(1, 5, (subjects, spells)).cumsum(axis=1) % 5
    order = np.lexsort(states.T[::-1])  # sorted beforehand, for geom_segment
    return pd.DataFrame(
        {
            "id": np.repeat(np.arange(subjects), spells),
            "time": edges[order, :-1].ravel(),
            "end": edges[order, 1:].ravel(),
            "state": pd.Categorical(states[order].ravel()),
        }
    )


def lines(frame, color="state", **mapping):
    return ggplot(frame, aes("time", "id", color=color, **mapping)) + geom_hline_states()


def competing(subjects):
    """Return simulated courses from well, perhaps by way of ill, to dead or censored."""
    rng = np.random.default_rng(0)
    ill, dead, end = rng.exponential([[2], [3], [4]], (3, subjects))
    end = np.minimum(dead, end)
    wide = pd.DataFrame(
        {"ill": np.where(ill < end, ill, np.nan), "dead": end, "dead.s": dead == end}
    )
    return from_milestones(wide, events=["ill", "dead"], start="well").rename(
        columns={"index": "id"}
    )


def curves():
    """Set curves with bands against the stacked estimate, on few moves each and on many."""
    jobs = {
        "illness and death": (competing, aes("time", "id", fill="event"), {"last": "end"}),
        "20 spells each": (irregular, aes("time", "id", xend="end", fill="state"), {}),
    }
    for name, (make, mapping, options) in jobs.items():
        small, large = (ggplot(make(n), mapping) for n in (10_000, 100_000))
        stacked = large + geom_hline_states(**options) + stat_state_probability()
        banded = [p + geom_state_curves(**options) for p in (small, large)]
        times = seconds(
            {"stacked": partial(save, stacked), "curves": partial(save, banded[1])}, rounds=3
        )
        note = f"{times['curves']:.2f} s"
        ratio = times["curves"] / times["stacked"]
        report(f"curves of 100,000, {name}", ratio, "x the stacked plot", 3, note=note)
        peaks = [peak_bytes(partial(save, plot)) for plot in banded]
        note = f"{peaks[1] / 1e6:.0f} MB"
        report(
            "ten times the subjects and times", peaks[1] / peaks[0], "x the memory", 10, note=note
        )


def main():
    header()
    grid = simulate()
    times = seconds(
        {"floor": lambda: floor(grid), "lines": lambda: save(lines(grid, "factor(state)"))}
    )
    report(
        "state lines, 5,001 x 500",
        times["lines"] / times["floor"],
        "x floor",
        2.5,
        note=f"{times['lines']:.2f} s",
    )

    small, large = irregular(10_000), irregular(100_000)
    times = seconds(
        {
            "small": lambda: save(lines(small, xend="end")),
            "large": lambda: save(lines(large, xend="end")),
            "stacked": lambda: save(lines(large, xend="end") + stat_vertical_sort()),
            "estimated": lambda: save(lines(large, xend="end") + stat_state_probability()),
        },
        rounds=3,
    )
    segments = ggplot(large, aes("time", "id", xend="end", yend="id", color="state"))
    stock = seconds({"stock": lambda: save(segments + geom_segment())}, 1, warm=False)["stock"]
    note = f"{times['large']:.2f} s against {stock:.0f} s"
    report(
        "100,000 x 20 spells, against geom_segment",
        stock / times["large"],
        "x as fast",
        least=10,
        note=note,
    )
    for job, name in ("stacked", "stat_vertical_sort"), ("estimated", "stat_state_probability"):
        report(f"the same with {name}", times[job] / times["large"], "x the lines", 3)
    report("ten times the spells", times["large"] / times["small"], "x the time", 10)
    peaks = [peak_bytes(lambda f=f: save(lines(f, xend="end"))) for f in (small, large)]
    report(
        "ten times the spells",
        peaks[1] / peaks[0],
        "x the memory",
        10,
        note=f"{peaks[1] / 1e6:.0f} MB",
    )
    curves()


if __name__ == "__main__":
    main()
