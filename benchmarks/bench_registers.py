"""Several outcomes against one, and prescriptions that overlap against clean spells."""

import numpy as np
import pandas as pd
from bench_lasagna import simulate
from bench_state_lines import irregular
from plotnine import aes, ggplot
from timing import header, peak_bytes, report, save, seconds

from plotnine_lasagna import facet_outcomes, geom_hline_states, geom_lasagna, stat_sort_rows


def prescriptions(subjects, each=20):
    """Return simulated prescriptions of five drugs, most of which overlap another."""
    rng = np.random.default_rng(0)
    start = rng.exponential(size=(subjects, each)).cumsum(axis=1).ravel()
    return pd.DataFrame(
        {
            "id": np.repeat(np.arange(subjects), each),
            "time": start,
            "end": start + rng.uniform(0.5, 2, len(start)),
            "state": pd.Categorical(rng.integers(0, 5, len(start))),
        }
    )


def lines(frame, **options):
    plot = ggplot(frame, aes("time", "id", xend="end", color="state"))
    return lambda: save(plot + geom_hline_states(**options))


def main():
    header()
    grid = simulate()
    for shift, name in enumerate("abc"):
        grid[name] = pd.Categorical(np.roll(grid["state"], 500 * shift))
    cells = ggplot(grid, aes("time", "id"))
    one = cells + geom_lasagna(aes(fill="a")) + stat_sort_rows()
    three = cells + geom_lasagna() + facet_outcomes(*"abc") + stat_sort_rows()
    times = seconds({"one": lambda: save(one), "three": lambda: save(three)})
    report("three outcomes of 5,001 x 500", times["three"] / times["one"], "x one", 3)

    drugs = prescriptions(50_000)
    jobs = {how: lines(drugs, overlap=how) for how in ("combine", "lanes", "last")}
    times = seconds({"clean": lines(irregular(50_000)), **jobs}, rounds=3)
    for how in jobs:
        note = f"{times[how]:.2f} s against {times['clean']:.2f} s"
        report(
            f"a million prescriptions, {how}", times[how] / times["clean"], "x clean", 2, note=note
        )
    small, large = (
        peak_bytes(lines(prescriptions(5_000), overlap="combine")),
        peak_bytes(jobs["combine"]),
    )
    report(
        "ten times the prescriptions",
        large / small,
        "x the memory",
        10,
        note=f"{large / 1e6:.0f} MB",
    )


if __name__ == "__main__":
    main()
