import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import lasagna, long, reference, shared
from plotnine.exceptions import PlotnineError, PlotnineWarning
from scipy.spatial.distance import pdist

import plotnine_lasagna as pl
from plotnine_lasagna import cluster_table, row_table, stat_cluster_order
from plotnine_lasagna.core.similarity.quality import indices

POINTS = long(a=[0.0], b=[2.0], c=[10.0], d=[14.0])
WORLD = (
    p9.ggplot(pl.data.gapminder(), p9.aes("year", "country", fill="lifeExp")) + pl.geom_lasagna()
)


def test_a_worked_example():
    [row] = cluster_table(lasagna(POINTS), k=[2, 5]).to_dict("records")
    d = np.abs(np.subtract.outer(*[POINTS["v"].to_numpy()] * 2))
    apart = np.not_equal.outer(*[[0, 0, 1, 1]] * 2)
    r2 = 1 - (2 / 2 + 4 / 2) / (50 / 4)
    assert row["silhouette"] == pytest.approx(np.mean([10 / 12, 8 / 10, 5 / 9, 9 / 13]))
    assert (row["r2"], row["calinski_harabasz"]) == pytest.approx((r2, 2 * r2 / (1 - r2)))
    assert row["point_biserial"] == pytest.approx(np.corrcoef(d.ravel(), apart.ravel())[0, 1])
    assert (row["k"], row["smallest"], row["estimated"]) == (2, 2, False)


@pytest.mark.parametrize("case", ["unweighted", "weighted"])
def test_the_indices_equal_weightedclusters(case):
    wide = pd.read_csv(shared("data", "mvad.csv.gz"))
    frame = pl.from_wide(wide, id="id", columns=slice("Jul.93", "Jun.99"))
    distances = pl.sequence_distances(frame, metric="lcs").to_numpy()
    weights = wide["weight"].to_numpy() if case == "weighted" else np.ones(len(wide))
    for known in reference("cluster_quality_mvad"):
        found = list(indices(distances, weights, np.array(known["labels"]) - 1).values())[:4]
        assert found == pytest.approx(
            [known[case][name] for name in ("ASW", "R2", "CH", "PBC")], abs=1e-7
        )


@pytest.mark.parametrize("method", ["ward", "pam", "kmeans"])
def test_it_judges_the_clusters_that_the_plot_would_draw(method):
    def plot(k):
        stat = stat_cluster_order(method=method, k=k, within="continent == 'Africa'")
        return WORLD + stat + pl.geom_row_summary()

    quality = cluster_table(plot(2) + pl.stat_vertical_sort(), k=[3, 4]).query("k == 4")
    rows = row_table(plot(4))
    assert quality["block"].tolist() == [False, True]
    means = rows.groupby(rows["block"].str.startswith("True"))["silhouette"].mean()
    np.testing.assert_allclose(quality["silhouette"], means)


def test_a_sample_is_said_to_be_an_estimate():
    with pytest.warns(PlotnineWarning, match="estimated the indices from a sample of 50"):
        assert cluster_table(WORLD + stat_cluster_order(sample=50))["estimated"].all()
    with pytest.raises(PlotnineError, match="from 2 up"):
        cluster_table(WORLD, k=1)


def test_a_function_gives_the_distances():
    own = row_table(WORLD + stat_cluster_order(k=3, metric=lambda table: pdist(table, "cityblock")))
    named = row_table(WORLD + stat_cluster_order(k=3, metric="manhattan"))
    assert own.set_index("subject")["silhouette"].to_dict() == pytest.approx(
        named.set_index("subject")["silhouette"].to_dict()
    )
    with pytest.raises(PlotnineError, match="gave distances for 2 of 142"):
        row_table(WORLD + stat_cluster_order(metric=lambda table: [1.0]))


def test_codes_that_are_clustered_as_quantities_get_a_warning():
    frame = long({i: [1 + (i + t) % 4 for t in range(10)] for i in range(20)})
    with pytest.warns(PlotnineWarning, match="codes for states"):
        row_table(lasagna(frame) + stat_cluster_order())
    assert len(row_table(lasagna(frame) + stat_cluster_order(metric="euclidean"))) == 20


@pytest.mark.parametrize(
    "rows", [{"a": "ABAB", "b": "BABA", "c": "AAAB"}, {"a": [1, 9, 2, 9], "b": [8, 1, 8, 0]}]
)
def test_similar_columns_stand_together(rows):
    frame = long(rows, times=list("wxyz"))
    cells = pl.cell_table(
        lasagna(frame)
        + stat_cluster_order(metric=None if "c" not in rows else "hamming", columns=True)
    )
    assert set(cells["time"][:2]) in ({"w", "y"}, {"x", "z"})


def test_weights_that_are_shares_are_scaled_to_counts():
    with pytest.warns(PlotnineWarning, match="scaled the weights to a mean of 1"):
        shares = cluster_table(WORLD + p9.aes(weight="0 * year + 1 / 142"), k=[2, 3])
    counts = cluster_table(WORLD, k=[2, 3])
    pd.testing.assert_frame_equal(shares, counts.assign(smallest=counts["smallest"] / 142))
