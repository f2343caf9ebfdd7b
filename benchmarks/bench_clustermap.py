"""5,001 x 500 cells, clustered and saved with a dendrogram, against seaborn's clustermap."""

import io
import warnings
from unittest import mock

import matplotlib.pyplot as plt
import numpy as np
import seaborn
from bench_lasagna import simulate
from plotnine import aes, ggplot
from timing import SIZE, header, report, save, seconds

from plotnine_lasagna import geom_dendrogram, geom_lasagna, stat_cluster_order
from plotnine_lasagna.core.similarity import matching


def drifting_groups():
    """Return three simulated groups, whose noisy states rise, stay level or fall."""
    frame = simulate()
    rng = np.random.default_rng(0)
    group = frame["id"] % 3
    level = 1 + group + (1 - group) * 2 * frame["time"] / frame["time"].max()
    return frame.assign(state=rng.normal(level).round().clip(0, 4).astype(int))


def compare(title, frame, only=None):
    wide = frame.pivot(index="id", columns="time", values="state")
    plot = (
        ggplot(frame, aes("time", "id", fill="factor(state)")) + geom_lasagna() + geom_dendrogram()
    )

    def clustermap():
        size = SIZE["width"], SIZE["height"]
        grid = seaborn.clustermap(wide, metric="hamming", col_cluster=False, figsize=size)
        grid.figure.savefig(io.BytesIO(), format="png", dpi=SIZE["dpi"])
        plt.close(grid.figure)

    def ours(**options):
        return lambda: save(plot + stat_cluster_order(**options))

    def without_numba():
        with mock.patch.object(matching, "compiled", lambda: None):
            ours(metric="hamming")()

    jobs = {
        "Hamming": (ours(metric="hamming"), 0.5),
        "the default metric": (ours(), 0.9),
        "Hamming, without the fast extra": (without_numba, 1),
        "Hamming, on all 5,001 rows": (ours(metric="hamming", sample=5001), None),
        "the default metric, on all 5,001 rows": (ours(sample=5001), None),
    }
    jobs = {name: job for name, job in jobs.items() if only in (None, name)}
    print(title)
    times = seconds({"clustermap": clustermap} | {name: job for name, (job, _) in jobs.items()}, 2)
    for name, (_, most) in jobs.items():
        note = f"{times[name]:.1f} s against {times['clustermap']:.1f} s"
        report(name, times[name] / times["clustermap"], "x clustermap", most, note=note)


if __name__ == "__main__":
    header()
    warnings.simplefilter("ignore")
    compare("Random states", simulate())
    compare("Three drifting groups", drifting_groups(), "the default metric")
