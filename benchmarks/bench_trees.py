"""Series on a tree against geom_line, and the growth of aggregation."""

import numpy as np
import pandas as pd
from plotnine import aes, geom_line, ggplot
from timing import header, report, save, seconds

from plotnine_lasagna import Tree, geom_timebox, stat_timebox


def walks(tips, times):
    """Return simulated random walks, and a tree with ten branches at each fork."""
    rng = np.random.default_rng(0)
    ids = np.arange(tips)
    ranks = pd.DataFrame({f"rank{k}": ids // 10**k for k in (3, 2, 1, 0)})
    frame = pd.DataFrame(
        {
            "tip": np.repeat(ids, times),
            "time": np.tile(np.arange(times), tips),
            "value": rng.normal(size=(tips, times)).cumsum(axis=1).ravel(),
        }
    )
    return frame, Tree.from_levels(ranks, ranks.columns)


def main():
    header()
    frame, tree = walks(10_000, 246)
    base = ggplot(frame, aes("time", "value", group="tip"))
    ours = base + geom_timebox(tree=tree, fun="mean") + stat_timebox(boxes=[(100, 120, 15, 30)])
    fast = seconds({"ours": lambda: save(ours)}, rounds=3)["ours"]
    slow = seconds({"line": lambda: save(base + geom_line(alpha=0.1))}, 1, warm=False)["line"]
    note = f"{fast:.2f} s against {slow:.0f} s"
    report("10,000 x 246, against geom_line", slow / fast, "x faster", least=10, note=note)

    def aggregate(frame, tree):
        return lambda: tree.aggregate(frame, tip="tip", time="time", value="value")

    times = seconds({n: aggregate(*walks(n, 50)) for n in (10_000, 100_000)})
    note = f"{times[100_000]:.2f} s for 100,000 tips x 50"
    report("aggregating 10 x the tips", times[100_000] / times[10_000], "x time", 13, note=note)


if __name__ == "__main__":
    main()
