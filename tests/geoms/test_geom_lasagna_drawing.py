import numpy as np
import pandas as pd
import pypdfium2
import pytest
from helpers import Picture, base, lasagna, letters, long, name_of, rgb, saved, with_subjects
from plotnine import (
    coord_flip,
    geom_tile,
    scale_alpha_identity,
    scale_x_continuous,
    scale_y_continuous,
    theme,
    theme_void,
)
from plotnine.exceptions import PlotnineError

from plotnine_lasagna import (
    geom_lasagna,
    row_table,
    scale_fill_lasagna,
    stat_sort_rows,
    stat_vertical_sort,
)
from plotnine_lasagna.core import palettes

BARE = [theme_void(), theme(legend_position="none", plot_margin=0)]


def from_matrix(matrix):
    ids, times = np.indices(matrix.shape).reshape(2, -1)
    return pd.DataFrame(
        {"id": ids, "t": times, "v": pd.Categorical.from_codes(matrix.ravel(), list("ABCD"))}
    )


def pdf_pixels(plot):
    document = pypdfium2.PdfDocument(saved(plot, "pdf"))
    pixels = np.array(document[0].render(scale=2.3).to_pil().convert("RGB"), int)
    document.close()
    return pixels


@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("flip", [None, coord_flip()])
def test_pixels_match_geom_tile_on_presorted_data(continuous, flip):
    matrix = np.random.default_rng(0).integers(0, 4, (12, 9))
    frames = [from_matrix(m) for m in (matrix, np.array(sorted(matrix.tolist()))[::-1])]
    if continuous:
        frames = [frame.assign(v=frame["v"].cat.codes * 1.5) for frame in frames]
    snug = [scale_x_continuous(expand=(0, 0)), scale_y_continuous(expand=(0, 0))]
    ours = Picture(lasagna(frames[0]) + stat_sort_rows() + flip + BARE).pixels.astype(int)
    tiles = Picture(
        base(frames[1]) + geom_tile() + scale_fill_lasagna() + snug + flip + BARE
    ).pixels
    assert (np.abs(ours - tiles).max(axis=2) > 1).mean() < 0.03  # edges may fall a pixel apart
    down, across = (9, 12) if flip else (12, 9)
    centres = np.ix_(
        ((np.arange(down) + 0.5) * 480 / down).astype(int),
        ((np.arange(across) + 0.5) * 640 / across).astype(int),
    )
    np.testing.assert_array_equal(ours[centres], tiles[centres])


@pytest.mark.parametrize("dpi", [50, 100])
def test_each_pixel_is_the_mean_of_its_cells(dpi):
    matrix = np.random.default_rng(0).integers(0, 4, (600, 400))
    picture = Picture(lasagna(from_matrix(matrix)) + letters() + BARE + theme(dpi=dpi), (2, 2))
    table = np.array([rgb(c) for c in ("#ff0000", "#0000ff", "#00ff00", "#ffff00")])
    n = 2 * dpi
    expected = table[matrix].reshape(n, 600 // n, n, 400 // n, 3).mean(axis=(1, 3))
    assert np.abs(picture.pixels - expected).max() <= 1


@pytest.mark.parametrize("row", [0, 1234, 4999])
def test_one_row_in_5000_tints_its_pixels_or_is_emphasized(row):
    matrix = np.ones((5000, 3), int)
    matrix[row] = 0
    frame = from_matrix(matrix)
    red = Picture(lasagna(frame) + letters() + BARE).pixels[:, 50, 0]
    assert red.sum() == pytest.approx(255 * 480 / 5000, abs=1.5)
    strong = Picture(lasagna(frame, emphasize="A") + letters() + BARE).pixels[:, 50]
    found = [i for i, pixel in enumerate(strong) if name_of(pixel) == "A"]
    assert 1 <= len(found) <= 2
    assert abs(found[0] - row * 480 / 5000) <= 1


def test_emphasis_takes_a_test_and_missing():
    values = np.zeros(5000)
    values[[1000, 3000]] = 9.5, np.nan
    frame = pd.DataFrame({"id": np.arange(5000), "t": 1, "v": values})
    for wanted, colour in [
        (lambda v: v > 5, palettes.sequential(np.ones(1))[0]),
        ([None], "#ababab"),
    ]:
        pixels = Picture(lasagna(frame, emphasize=wanted) + BARE).pixels[:, 50]
        assert (np.abs(pixels - rgb(colour)).max(axis=1) <= 1).any()


def test_a_constant_matrix_has_one_colour():
    plot = lasagna(from_matrix(np.zeros((100, 10_000), int))) + letters()
    assert (Picture(plot).panel(inset=1) == [255, 0, 0]).all()
    assert (pdf_pixels(plot + BARE)[2:-2, 2:-2] == [255, 0, 0]).all()


def test_small_plots_are_shapes_without_seams():
    plot = lasagna(long(a="ABA", b="BAB", c="AAB")) + letters() + BARE
    assert b"<image" not in saved(plot, "svg")
    assert b"/Subtype /Image" not in saved(plot, "pdf")
    pixels = pdf_pixels(plot)[2:-2, 2:-2]
    assert pixels[..., 1].max() <= 8  # red and blue have no green; the white page has
    height, width = pixels.shape[:2]
    assert [name_of(pixels[height // 2, width * i // 6]) for i in (1, 3, 5)] == list("BAB")


def test_large_plots_are_an_image_and_either_can_be_forced():
    large = from_matrix(np.random.default_rng(0).integers(0, 4, (300, 100)))
    assert saved(lasagna(large), "svg").count(b"<image") == 1
    assert b"<image" not in saved(lasagna(large, raster=False), "svg")
    assert b"<image" in saved(lasagna(long(a="AB"), raster=True), "svg")


@pytest.mark.parametrize("raster", [True, False])
def test_pdf_agrees_with_png(raster):
    frame = with_subjects(long(a="ABC", b="BCA", c="AAB"), w=[1, 2, 3])
    plot = lasagna(frame, "w", raster=raster) + stat_vertical_sort() + letters() + BARE
    png, pdf = Picture(plot).pixels, pdf_pixels(plot)
    for y, x in np.ndindex(6, 3):
        seen = [
            image[int((y + 0.5) / 6 * len(image)), int((x + 0.5) / 3 * image.shape[1])]
            for image in (png, pdf)
        ]
        assert name_of(seen[0]) == name_of(seen[1]) != " "


def test_borders_show_and_give_way():
    small = Picture(lasagna(long(a="AA", b="AA"), color="black", size=1.5) + letters())
    assert "A.A" in small.across(0.25) and "A.A" in small.down(0.25)
    large = Picture(lasagna(from_matrix(np.zeros((2000, 20), int)), color="black") + letters())
    assert large.panel(inset=1)[..., 0].mean() > 240


def test_row_gaps_show_and_give_way():
    assert Picture(lasagna(long(a="A", b="A"), row_gap=0.2) + letters()).down(0.3) == " A A "
    large = Picture(lasagna(from_matrix(np.zeros((2000, 2), int)), row_gap=0.5) + letters())
    assert (large.panel(inset=1) == [255, 0, 0]).all()


def test_weights_are_row_heights():
    frame = with_subjects(long(a="A", z="C", b="B"), w=[3, 0, 1])
    picture = Picture(lasagna(frame, "w") + letters() + BARE)
    assert (picture.pixels[..., 0] == 255).mean() == pytest.approx(0.75, abs=0.005)
    assert picture.down() == "AB"


@pytest.mark.parametrize("weight", [-1, np.nan, np.inf])
def test_bad_weights(weight):
    with pytest.raises(PlotnineError, match="geom_lasagna: subject 'b' has weight"):
        row_table(lasagna(with_subjects(long(a="A", b="B"), w=[1, weight]), "w"))


def test_alpha_blends_with_the_background():
    frame = long(a="AA").assign(sure=[0.25, 1])
    picture = Picture(
        base(frame, alpha="sure") + geom_lasagna() + letters() + scale_alpha_identity() + BARE
    )
    assert np.abs(picture.at(1, 0.5) - [255, 191, 191]).max() <= 1
    assert picture.letter(2, 0.5) == "A"
    constant = Picture(lasagna(frame, alpha=0.5) + letters() + BARE)
    assert np.abs(constant.at(1, 0.5) - [255, 127, 127]).max() <= 1


def test_without_an_outcome_it_shows_who_was_seen():
    picture = Picture(lasagna(long(a="A AA"), fill="#ff0000"))
    assert [picture.letter(x, 0.5) for x in (1, 3)] == ["A", "A"]
    assert (picture.at(2, 0.5) == 171).all()
    assert picture.legend() == ["missing"]
