import numpy as np
import pytest

from plotnine_lasagna.artists.raster import rasterize
from plotnine_lasagna.artists.shapes import Shapes, channels


def by_brute_force(shape, width, height):
    total = np.zeros((height, width, 4))
    boxes, colours = shape.rectangles()
    for (x0, x1, y0, y1), rgba in zip(boxes, channels(colours) / 255, strict=True):
        across = np.clip(
            np.minimum(x1, np.arange(width) + 1) - np.maximum(x0, np.arange(width)), 0, 1
        )
        up = np.clip(
            np.minimum(y1, np.arange(height) + 1) - np.maximum(y0, np.arange(height)), 0, 1
        )
        total += np.outer(up, across)[..., None] * np.append(rgba[:3], 1) * rgba[3]
    return total * 255


@pytest.mark.parametrize("upright", [False, True])
@pytest.mark.parametrize("ragged", [False, True])
@pytest.mark.parametrize(("lanes", "cells"), [(3, 4), (60, 5), (4, 90)])
def test_pixels_are_area_weighted_blends(lanes, cells, ragged, upright):
    rng = np.random.default_rng(lanes)
    across = np.sort(rng.uniform(-2, 14, lanes + 1))
    along = np.sort(rng.uniform(-2, 14, (lanes if ragged else 1, cells + 1)))
    colours = rng.integers(0, 256, (lanes, cells, 4), np.uint8).view(np.uint32)[..., 0]
    shape = Shapes(
        (across[:-1], across[1:]),
        (along[:, :-1].ravel(), along[:, 1:].ravel()),
        colours.ravel() if ragged else colours,
        np.repeat(np.arange(lanes), cells) if ragged else None,
        upright=upright,
    )
    image = rasterize([shape], 12, 10).astype(float)
    image[..., :3] *= image[..., 3:] / 255
    assert np.abs(image - by_brute_force(shape, 12, 10)).max() <= 1


def test_shapes_that_share_thin_rows_add_up():
    rng = np.random.default_rng(0)
    edges, shapes = np.linspace(-1, 11, 4 * 30 + 1), []
    for lane in range(4):
        rows = np.sort(rng.choice(30, 20, replace=False))
        along = np.sort(rng.uniform(-2, 14, (20, 4)))
        colours = rng.integers(0, 256, (60, 4), np.uint8).view(np.uint32)[:, 0]
        across = edges[lane:-1:4], edges[lane + 1 :: 4]
        runs = along[:, :-1].ravel(), along[:, 1:].ravel()
        shapes.append(Shapes(across, runs, colours, rows.repeat(3)))
    image = rasterize(shapes, 12, 10).astype(float)
    image[..., :3] *= image[..., 3:] / 255
    assert np.abs(image - sum(by_brute_force(shape, 12, 10) for shape in shapes)).max() <= 1
