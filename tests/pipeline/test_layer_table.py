"""Every geom and stat, on frames as users hold them."""

import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import Picture
from hypothesis import given, settings
from hypothesis import strategies as st
from plotnine import aes, ggplot, theme
from plotnine.exceptions import PlotnineError, PlotnineWarning

import plotnine_lasagna as pk

FRAME = pd.DataFrame(
    {
        "id": np.repeat(list("pqrs"), 3),
        "t": [1, 2, 3] * 4,
        "s": list("abbaacbccabc"),
        "v": np.arange(12.0) ** 2 % 7,
        "w": np.repeat([1.0, 2, 1, 3], 3),
        "g": np.repeat(list("xy"), 6),
    }
)
TREE = pk.Tree.from_levels(FRAME, ["g", "id"])
STATES = aes("t", "id", fill="s", weight="w")
NUMBERS = aes("t", "id", fill="v", weight="w")
SERIES = aes("t", "v", group="id", weight="w")


def last_to_first(table):
    return table.index[::-1]


def draw_weights(ax, rows):
    ax.barh(rows["y"], rows["weight"])


PLOTS = [
    (NUMBERS, [pk.geom_lasagna(), pk.stat_sort_rows(by=pk.key.mean()), pk.geom_row_summary()]),
    (NUMBERS, [pk.stat_horizontal_sort(), pk.stat_vertical_sort(), pk.geom_time_summary()]),
    (STATES, [pk.stat_cluster_order(), pk.geom_dendrogram(), pk.geom_row_annotation("g")]),
    (STATES, [pk.stat_representatives(k=2), pk.stat_sort_columns(by=pk.key.time_in("a"))]),
    (
        aes("t", "id", color="s", weight="w"),
        [pk.geom_hline_states(), pk.stat_align_time("b", unreached="keep")],
    ),
    (
        aes("t", "s", group="id", weight="w"),
        [
            pk.geom_cparallel(),
            pk.stat_embed_patterns(),
            pk.stat_highlight_patterns(min_share=0.2),
            pk.stat_jitter_patterns(),
        ],
    ),
    (aes(fill="v", weight="w"), [pk.geom_srd(), pk.stat_srd(sets=["t > 1"], effort=0.1)]),
    (SERIES, [pk.geom_timebox(aes(color="g"), tree=TREE), pk.stat_timebox(boxes=[(1, 2, 0, 3)])]),
    (SERIES, [pk.geom_tree(tree=TREE), pk.stat_treebox(depth=1)]),
    (SERIES, [pk.geom_doi_tree(tree=TREE)]),
    (aes(group="id", weight="w", fill="s"), [pk.geom_doi_sankey(tree=TREE)]),
    (STATES, [pk.stat_top_patterns(n=2)]),
    (STATES, [pk.stat_select_rows(last_to_first), pk.geom_row_panel(draw_weights)]),
    (STATES, [pk.stat_state_probability()]),
    (STATES, [pk.geom_flows()]),
    (STATES, [pk.geom_state_curves(last=1)]),
]
every_plot = pytest.mark.parametrize("spec", PLOTS, ids=lambda spec: type(spec[1][0]).__name__)

STORAGE = [
    lambda f: f.convert_dtypes(),
    lambda f: f.convert_dtypes(dtype_backend="pyarrow"),
    lambda f: f.astype(object).set_axis([7] * len(f)),
    lambda f: f.astype(dict.fromkeys(["id", "s", "g"], "category")).set_axis(f.index[::-1]),
    pl.from_pandas,
]
DAMAGE = {
    "empty": lambda f: f.head(0),
    "one subject": lambda f: f[f["id"] == "p"],
    "one time": lambda f: f[f["t"] == 2],
    "a subject missing": lambda f: f.assign(**{c: f[c].mask(f["id"] == "p") for c in "sv"}),
    "values missing": lambda f: f.assign(s=None, v=np.nan),
    "times missing": lambda f: f.assign(t=np.nan),
    "ids missing": lambda f: f.assign(id=None),
    "infinite value": lambda f: f.assign(v=f["v"].mask(f["t"] == 2, np.inf)),
    "infinite time": lambda f: f.assign(t=f["t"].astype(float).replace(3, np.inf)),
    "a zero weight": lambda f: f.assign(w=f["w"].mask(f["id"] == "p", 0)),
    "zero weights": lambda f: f.assign(w=0.0),
    "negative weights": lambda f: f.assign(w=-f["w"]),
}


def plot(spec, frame):
    return ggplot(frame, spec[0]) + spec[1] + theme(dpi=30)


def draws_or_explains(spec, frame):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PlotnineWarning)
        try:
            assert Picture(plot(spec, frame)).axes
        except PlotnineError as error:
            assert str(error).startswith(("geom_", "stat_"))


def test_every_geom_and_stat_is_covered():
    used = {type(part).__name__ for _, parts in PLOTS for part in parts}
    assert used == {name for name in pk.__all__ if name.startswith(("geom_", "stat_"))}


@every_plot
def test_storage_does_not_change_the_picture(spec):
    expected = Picture(plot(spec, FRAME)).pixels
    for store in STORAGE:
        assert np.array_equal(Picture(plot(spec, store(FRAME))).pixels, expected)


@every_plot
@settings(max_examples=6, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(list(DAMAGE)), min_size=1, max_size=2), st.sampled_from(STORAGE))
def test_awkward_data_gives_a_plot_or_a_clear_error(spec, damages, store):
    frame = FRAME
    for name in damages:
        frame = DAMAGE[name](frame)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # pandas' own, on converting infinity
        frame = store(frame)
    draws_or_explains(spec, frame)


@pytest.mark.parametrize("spec", [PLOTS[i] for i in (2, 4, 5, 10)])
def test_labels_that_look_alike_are_named(spec):
    with pytest.warns(PlotnineWarning, match="only by case or spaces.*'A '.*|'a', 'A '"):
        plot(spec, FRAME.assign(s=FRAME["s"].replace("c", "A "))).draw()


@pytest.mark.parametrize("column", ["t", "v"])
def test_numbers_held_as_text_are_named(column):
    with pytest.warns(PlotnineWarning, match="holds numbers as text.*'1"):
        (ggplot(FRAME.astype({column: str}), NUMBERS) + pk.geom_lasagna()).draw()
