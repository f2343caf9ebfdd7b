"""The later steps of an analysis, which find the first figure's results kept."""

import statistics
import time
import warnings

import numpy as np
import pandas as pd
from plotnine import aes, ggplot
from timing import header, report, save

from plotnine_lasagna import cluster_table, geom_lasagna, row_table, stat_cluster_order, state_table
from plotnine_lasagna.core.kept import forget


def drifting(subjects=5001, times=500):
    """Return simulated states in three groups, each of which drifts in its own way."""
    rng = np.random.default_rng(0)
    ids, steps = np.indices((subjects, times)).reshape(2, -1)
    level = 2 + (ids % 3 - 1) * (4 * steps / times - 2) + rng.normal(0, 1, len(ids))
    states = pd.Categorical(level.round().clip(0, 4).astype(int))
    return pd.DataFrame({"id": ids, "time": steps, "state": states})


def main():
    header()
    warnings.filterwarnings("ignore", ".*a sample of")
    plot = ggplot(drifting(), aes("time", "id", fill="state")) + geom_lasagna()
    clustered = plot + stat_cluster_order(k=3)
    firsts, laters = [], []
    for _ in range(4):
        forget()
        start = time.perf_counter()
        save(clustered)
        middle = time.perf_counter()
        for table in row_table, state_table, cluster_table:
            table(clustered)
        save(plot + stat_cluster_order(k=4))
        firsts.append(middle - start)
        laters.append(time.perf_counter() - middle)
    first, later = statistics.median(firsts[1:]), statistics.median(laters[1:])
    note = f"{later:.1f} s after {first:.1f} s"
    report("three tables and another k, 5,001 x 500", later / first, "x the first", 0.6, note=note)


if __name__ == "__main__":
    main()
