import numpy as np
import plotnine as p9
import pytest
from helpers import Picture, lasagna, letters, long, name_of, rgb, saved, with_subjects
from matplotlib.axes import Axes
from plotnine.exceptions import PlotnineError

from plotnine_lasagna import facet_outcomes, geom_lasagna, geom_row_panel, row_table, stat_sort_rows

WAVES = with_subjects(long(a="AA", b="BB", c="CC"), g="xyx", w=[1, 2, 1])
LENGTHS = {"a": 1, "b": 4, "c": 2}
MAGENTA = "#ff00ff"


def draw_bars(ax, rows):
    ax.barh(rows["y"], [LENGTHS[subject] for subject in rows["subject"]], 0.6, color=MAGENTA)


def insets(picture):
    return [inner for ax in picture.axes for inner in ax.findobj(Axes) if inner is not ax]


def bar_lengths(lines):
    """Return the longest bar on the lines of pixels that cross each subject's cells."""
    found = {}
    for line in lines:
        length = (line == rgb(MAGENTA)).all(axis=1).sum()
        if length:
            [letter] = {name_of(pixel) for pixel in line[::7]} & set("ABC")
            found[letter.lower()] = max(length, found.get(letter.lower(), 0))
    return found


@pytest.mark.parametrize("flipped", [False, True])
@pytest.mark.parametrize(
    "part",
    [
        stat_sort_rows(by="id", ascending=False),
        stat_sort_rows(within="g"),
        p9.scale_y_reverse(),
        p9.facet_wrap("g"),
    ],
    ids=["order", "blocks", "reversed", "facets"],
)
def test_each_bar_lies_on_its_row_and_all_have_one_scale(part, flipped):
    plot = lasagna(WAVES, weight="w") + letters() + geom_row_panel(draw_bars, width=0.4) + part
    picture = Picture(plot + (p9.coord_flip() if flipped else p9.coord_cartesian()))
    found = {}
    for number in range(len(picture.axes)):
        pixels = picture.panel(number)
        found |= bar_lengths(pixels.swapaxes(0, 1) if flipped else pixels)
    unit = found["b"] / 4
    assert found == pytest.approx({name: unit * own for name, own in LENGTHS.items()}, abs=2)
    assert len(insets(picture)) == len(picture.axes)


def test_the_function_gets_each_panels_row_table():
    seen = {}
    plot = lasagna(WAVES) + p9.facet_wrap("g")
    Picture(plot + geom_row_panel(lambda ax, rows: seen.update({rows["g"][0]: rows})))
    for name, expected in row_table(plot).groupby("g"):
        assert seen[name].drop(columns="height").to_dict("list") == expected.to_dict("list")


@pytest.mark.parametrize("scale", [0.01, 1000])
def test_bars_keep_their_size_whatever_the_scale_of_the_weights(scale):
    def inked(frame):
        picture = Picture(lasagna(frame, weight="w") + geom_row_panel(draw_bars))
        return (picture.pixels == rgb(MAGENTA)).all(axis=2).any(axis=1).sum()

    assert inked(WAVES.assign(w=scale * WAVES["w"])) == pytest.approx(inked(WAVES), abs=3)


def test_several_outcomes_have_one_panel_after_the_last():
    plot = p9.ggplot(WAVES, p9.aes("t", "id")) + geom_lasagna() + facet_outcomes("v", "t")
    picture = Picture(plot + geom_row_panel(draw_bars))
    [inner] = insets(picture)
    assert inner.bbox.x0 > picture.axes[-1].bbox.x0


def test_a_flip_turns_points_lines_and_the_scale():
    def draw(ax, rows):
        ax.scatter([10, 100, 1000], rows["y"])
        ax.axvline(100)
        ax.set(xscale="log", xlabel="dose")

    [inner] = insets(Picture(lasagna(WAVES) + geom_row_panel(draw) + p9.coord_flip()))
    [points], [line] = inner.collections, inner.lines
    drawn = points.get_offset_transform().transform(points.get_offsets())
    expected = inner.transData.transform([(2.5, 10), (1.5, 100), (0.5, 1000)])
    np.testing.assert_allclose(drawn, expected)
    np.testing.assert_allclose(line.get_transform().transform(line.get_xydata())[:, 1], drawn[1, 1])
    assert (inner.get_yscale(), inner.get_ylabel()) == ("log", "dose")


def test_its_type_stands_out_from_a_dark_page():
    dark = p9.theme(plot_background=p9.element_rect(fill="black"))
    [inner] = insets(Picture(lasagna(WAVES) + geom_row_panel(draw_bars) + dark))
    assert rgb(inner.get_xticklabels()[0].get_color()).min() > 200


def test_it_is_saved_as_vectors():
    plot = lasagna(WAVES) + geom_row_panel(draw_bars)
    assert saved(plot, "svg").count(f"fill: {MAGENTA}".encode()) == 3


def test_an_error_in_the_function_keeps_its_traceback():
    plot = lasagna(WAVES) + geom_row_panel(lambda ax, rows: rows["absent"])
    with pytest.raises(PlotnineError, match=r"geom_row_panel: .*columns subject, row") as caught:
        Picture(plot)
    assert isinstance(caught.value.__cause__, KeyError)
