"""5,001 x 500 cells, clustered and saved with a dendrogram, against seaborn's clustermap."""

import io
import warnings
from unittest import mock

import matplotlib.pyplot as plt
import seaborn
from bench_lasagna import simulate
from plotnine import aes, ggplot
from timing import SIZE, header, report, save, seconds

from plotnine_lasagna import geom_dendrogram, geom_lasagna, stat_cluster_order
from plotnine_lasagna.core.similarity import matching


def main():
    header()
    warnings.simplefilter("ignore")
    frame = simulate()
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
        "the default metric": (ours(), 1),
        "Hamming, without the fast extra": (without_numba, 1),
        "Hamming, on all 5,001 rows": (ours(metric="hamming", sample=5001), None),
        "the default metric, on all 5,001 rows": (ours(sample=5001), None),
    }
    times = seconds({"clustermap": clustermap} | {name: job for name, (job, _) in jobs.items()}, 2)
    for name, (_, most) in jobs.items():
        note = f"{times[name]:.1f} s against {times['clustermap']:.1f} s"
        report(name, times[name] / times["clustermap"], "x clustermap", most, note=note)


if __name__ == "__main__":
    main()
