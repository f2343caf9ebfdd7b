from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from helpers import Picture, base, lasagna, long, order, rgb
from plotnine import geom_tile
from plotnine.exceptions import PlotnineError

from plotnine_lasagna import key, scale_fill_lasagna, stat_horizontal_sort, stat_sort_rows
from plotnine_lasagna.core import palettes

# Machado, Oliveira and Fernandes (2009), at full severity.
VISION = [
    np.eye(3),
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
]


def lab(colours, vision=VISION[0]):
    values = np.array([rgb(c) if isinstance(c, str) else c for c in colours]) / 255
    linear = np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)
    to_xyz = np.array(
        [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
    )
    x, y, z = np.cbrt(
        np.clip(linear @ np.transpose(vision), 0, 1) @ to_xyz.T / [0.9505, 1, 1.089]
    ).T
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=1)


def colours(values, **options):
    frame = pd.DataFrame({"id": 1, "t": range(len(values)), "v": values})
    picture = Picture(lasagna(frame) + scale_fill_lasagna(**options))
    return np.array([picture.at(t, 0.5) for t in frame["t"]])


@pytest.mark.parametrize("vision", VISION)
def test_palettes_hold_under_colour_blindness(vision):
    states = lab([*palettes.qualitative(12), palettes.MISSING_GREY], vision)
    assert min(np.linalg.norm(a - b) for a, b in combinations(states, 2)) > 10
    x = np.linspace(0, 1, 21)
    ramp, arms = lab(palettes.sequential(x), vision), lab(palettes.diverging(x), vision)
    assert (np.diff(ramp[:, 0]) < 0).all()
    assert np.linalg.norm(arms[:6] - arms[:-7:-1], axis=1).min() > 25
    assert np.linalg.norm(np.vstack([ramp, arms]) - states[-1], axis=1).min() > 9


def test_the_first_six_states_differ_in_greyscale():
    assert np.diff(np.sort(lab(palettes.qualitative(6))[:, 0])).min() > 10


def test_the_palette_follows_the_type():
    assert colours(list("abc")).tolist() == [list(rgb(c)) for c in palettes.qualitative(3)]
    for ordered in ([1.0, 2.0, 3.0], pd.Categorical(list("cab"), list("cab"), ordered=True)):
        assert (np.diff(lab(colours(ordered))[:, 0]) < -20).all()
    low, zero, high = colours([-1.0, 0.0, 4.0])
    assert np.ptp(zero) <= 1 and low[2] > low[0] and high[0] > high[2]
    assert np.ptp(colours([1, 2, 9], midpoint=2)[1]) <= 1
    assert (colours([5, 7], palette="qualitative") == colours(["a", "b"])).all()
    assert (colours([1, 2], direction=-1) == colours([2, 1])).all()


@pytest.mark.parametrize("values", [[1, None, 2], ["a", None, "b"]])
def test_missing_is_grey(values):
    assert (colours(values)[1] == rgb(palettes.MISSING_GREY)).all()


def test_bins_are_quantile_classes():
    values = np.random.default_rng(0).lognormal(size=40)
    got = np.unique(colours(values, bins=4), axis=0, return_inverse=True)[1].ravel()
    assert (pd.factorize(got)[0] == pd.factorize(pd.qcut(values, 4))[0]).all()


def test_bins_can_be_cut_at_baseline_whatever_the_sort():
    plot = lasagna(long(a=[10, 1, None], b=[20, 2, 3], c=[30, 3, 4])) + scale_fill_lasagna(
        bins=2, baseline=1
    )
    for stat in (None, stat_horizontal_sort()):
        assert Picture(plot + stat).legend() == ["v", "≤ 20", "> 20", "missing"]


@pytest.mark.parametrize("options", [{}, {"bins": 2}])
def test_it_works_with_stock_geoms(options):
    frame = long(a=[1.0, 2.0, 3.0])
    tiles = Picture(base(frame) + geom_tile() + scale_fill_lasagna(**options))
    assert (colours(frame["v"], **options) == [tiles.at(t, 1) for t in (1, 2, 3)]).all()


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (["a"], {"bins": 2}, "Convert it to numbers"),
        ([1], {"bins": 1}, "bins=1"),
        ([1], {"baseline": 0}, "given with bins="),
        ([1], {"bins": 2, "baseline": 7}, "no value at baseline=7"),
        ([1], {"palette": "jet"}, "palette='jet'"),
        (["a"], {"trans": "log10"}, "trans= does not apply"),
    ],
)
def test_bad_input(values, options, message):
    with pytest.raises(PlotnineError, match=f"scale_fill_lasagna: .*{message}"):
        colours(values, **options)


def test_patterns_are_sorted_by_the_classes_that_are_drawn():
    frame = long(a=[1.0, 9.0], b=[2.0, 1.0], c=[3.0, 8.0], d=[1.5, 2.0], e=[9.0, 7.0], f=[8.5, 9.5])
    plot = lasagna(frame) + stat_sort_rows(by=key.pattern())
    assert order(plot) == list("adbcfe")
    assert order(plot + scale_fill_lasagna(bins=2)) == list("dbacfe")
