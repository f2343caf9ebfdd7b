"""Distances between 3,000 distinct sequences of 72 steps and 6 states, against Sequenzo."""

import contextlib
import io
import resource
import subprocess
import sys
import warnings
from unittest import mock

import numpy as np
import pandas as pd
from plotnine import aes, ggplot
from timing import header, report, save, seconds

from plotnine_lasagna import (
    from_wide,
    geom_dendrogram,
    geom_lasagna,
    sequence_distances,
    stat_cluster_order,
)
from plotnine_lasagna.core.similarity import matching

STEPS, STATES = 72, 6
RATES = {"metric": "om", "costs": "transition_rates"}


def simulate(n):
    """Return simulated states, one row each, that change at about one step in seven."""
    rng = np.random.default_rng(0)
    moves = rng.integers(1, STATES, (n, STEPS)) * (rng.random((n, STEPS)) < 0.15)
    states = (moves.cumsum(axis=1) + rng.integers(0, STATES, (n, 1))) % STATES + 1
    return pd.DataFrame(states, columns=[str(step) for step in range(STEPS)])


def cluster_many(options):
    """Run in a process of its own, so that its peak memory is its own."""
    frame = from_wide(simulate(100_000), columns=r"\d+")
    plot = ggplot(frame, aes("time", "id", fill="factor(value)")) + geom_lasagna()
    plot += [stat_cluster_order(k=4, **options), geom_dendrogram()]
    warnings.simplefilter("ignore")
    taken = seconds({"job": lambda: save(plot)}, 1, warm=False)["job"]
    with open("/proc/self/status") if sys.platform == "linux" else io.StringIO() as status:
        peaks = [int(line.split()[1]) * 1024 for line in status if line.startswith("VmHWM")]
    print(taken, peaks[0] if peaks else resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)


def main():
    import sequenzo

    header()
    wide = simulate(3000)
    frame = from_wide(wide, columns=r"\d+")
    results = {}

    def theirs(**options):
        with contextlib.redirect_stdout(io.StringIO()):
            states = list(range(1, STATES + 1))
            table = wide.assign(id=wide.index)
            data = sequenzo.SequenceData(table, time=list(wide), states=states, id_col="id")
            results["theirs"] = sequenzo.get_distance_matrix(data, norm="none", **options)

    def ours(**options):
        results["ours"] = sequence_distances(frame, **options)

    def without_numba():
        with mock.patch.object(matching, "compiled", lambda: None):
            ours(**RATES)

    def compare(name, own, peer, least):
        np.testing.assert_allclose(results["ours"], results["theirs"], atol=1e-6)
        note = f"{own:.2f} s against {peer:.1f} s"
        report(f"{name}, against Sequenzo", peer / own, "x as fast", least=least, note=note)

    for name, metric, options in [
        ("LCS", "lcs", {"method": "LCS"}),
        ("OM, constant costs", "om", {"method": "OM", "sm": "CONSTANT", "indel": 1}),
    ]:
        times = seconds(
            {"ours": lambda m=metric: ours(metric=m), "theirs": lambda o=options: theirs(**o)}, 5
        )
        compare(name, times["ours"], times["theirs"], 3)
    slow = seconds({"job": lambda: theirs(method="OM", sm="TRATE", indel=1)}, 1, False)["job"]
    compare("general OM, numba", seconds({"job": lambda: ours(**RATES)}, 3)["job"], slow, 20)
    compare("general OM, numpy", seconds({"job": without_numba}, 1, False)["job"], slow, 1)

    for case in ("default", "rates"):
        taken, peak = map(
            float, subprocess.check_output([sys.executable, __file__, "--many", case]).split()
        )
        report(
            f"100,000 clustered and drawn, {case} costs",
            taken / slow,
            "x Sequenzo OM",
            1,
            note=f"{taken:.1f} s",
        )
        report("  peak memory of the process", peak / 1e9, "GB", 2)


if __name__ == "__main__":
    if "--many" in sys.argv:
        cluster_many(RATES if "rates" in sys.argv else {})
    else:
        main()
