"""Palettes defined by hue, chroma and luminance: polar CIELUV."""

import numpy as np

from .arrays import Array

# Darker than a light panel and lighter than a dark one. No palette has a grey near it.
MISSING_GREY = "#ABABAB"

# The first six have Okabe and Ito's hues, and lie at least 11 apart in lightness. Each later
# one is the colour farthest from all before it, and from the greys of missing and blank, under
# normal vision and all three dichromacies.
_QUALITATIVE = np.array(
    [
        (246, 66, 42),
        (48, 92, 68),
        (153, 54, 55),
        (232, 55, 79),
        (14, 78, 30),
        (80, 85, 91),
        (290, 95, 62),
        (270, 75, 22),
        (120, 60, 82),
        (330, 45, 22),
        (40, 60, 50),
        (10, 30, 30),
    ],
    float,
)

_FAMILIES = [
    (300, 52),
    (45, 46),
    (355, 62),
    (135, 42),
    (255, 56),
]  # purple, brown, rose, green, blue

_XYZ_TO_RGB = np.array(
    [[3.24097, -1.53738, -0.49861], [-0.96924, 1.87597, 0.04156], [0.05563, -0.20398, 1.05697]]
)
_WHITE_U, _WHITE_V = 0.19783, 0.46832  # D65


def sequential(x: Array) -> list[str]:
    """Run from yellow to a deep blue."""
    hue = np.interp(x, [0, 0.25, 0.5, 0.75, 1], [80, 125, 190, 245, 275])
    chroma = np.interp(x, [0, 0.25, 0.5, 0.75, 1], [75, 55, 42, 55, 42])
    return to_hex(hue, chroma, 89 - 71 * x)


def diverging(x: Array) -> list[str]:
    """Run from blue through a pale grey to red."""
    away = np.abs(2 * x - 1)
    chroma = np.interp(away, [0, 0.25, 0.6, 1], [0, 42, 66, 62])
    return to_hex(np.where(x < 0.5, 250, 22), chroma, 86 - 58 * away**1.15)


def ramp(turn: int, x: Array) -> list[str]:
    """Return the sequential ramp or, for each later turn, one of a single other hue."""
    if not turn:
        return sequential(x)
    hue = (20, 305, 130, 60, 250)[(turn - 1) % 5]
    return to_hex(hue + 25 * (1 - x), np.interp(x, [0, 0.6, 1], [28, 78, 50]), 91 - 69 * x)


def wash(x: Array) -> list[str]:
    """Run from a pale blue to one that is still light enough for dark lines and text."""
    return to_hex(225 + 20 * x, 10 + 52 * x, 95 - 39 * x)


def qualitative(n: int) -> list[str]:
    """Return n distinct colours. Twelve are safe for colour-blind readers."""
    extra = np.arange(max(0, n - len(_QUALITATIVE)))
    more = np.stack([extra * 137.5 + 5, np.full(len(extra), 45), 80 - 20 * (extra % 3)], axis=1)
    return to_hex(*np.vstack([_QUALITATIVE[:n], more]).T)


def for_lines(dark: bool, n: int) -> list[str]:
    """Return n distinct colours, first those that show as thin lines on a dark or light panel."""
    colours = qualitative(max(n, len(_QUALITATIVE)))
    first = [3, 1, 8, 6, 5, 2, 10, 0, 4] if dark else [0, 1, 2, 4, 6, 7, 3, 10, 9]
    return [colours[i] for i in dict.fromkeys([*first, *range(len(colours))])][:n]


def tints(turn: int, n: int) -> list[str]:
    """Return n shades of one hue, from light to dark. Each turn has another hue."""
    hue, chroma = _FAMILIES[turn % len(_FAMILIES)]
    x = np.linspace(0, 1, n) if n > 1 else np.full(n, 0.5)
    return to_hex(np.full(n, hue), chroma * (0.55 + 0.45 * x), 82 - 54 * x)


def muted(turn: int, n: int) -> list[str]:
    """Return n quiet colours that differ in hue and, for colour-blind readers, in lightness."""
    steps = np.arange(n)
    lightness = np.array([78, 32, 62, 47])[steps % 4]
    return to_hex(300 + 70 * turn + steps * 360 / n, np.full(n, 36), lightness)


def to_hex(hue: Array, chroma: Array, luminance: Array) -> list[str]:
    """Convert to sRGB."""
    y = ((luminance + 16) / 116) ** 3
    u = chroma * np.cos(np.radians(hue)) / (13 * luminance) + _WHITE_U
    v = chroma * np.sin(np.radians(hue)) / (13 * luminance) + _WHITE_V
    xyz = np.stack([y * 9 * u / (4 * v), y, y * (12 - 3 * u - 20 * v) / (4 * v)], axis=1)
    linear = np.clip(xyz @ _XYZ_TO_RGB.T, 0, 1)
    rgb = np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    packed = np.round(rgb * 255).astype(np.int64) @ [1 << 16, 1 << 8, 1]
    return [f"#{value:06X}" for value in packed.tolist()]
