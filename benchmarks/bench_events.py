"""Event sequences against a five-point plot, and chosen spots against random ones.

The activity calendar is read from the folder in LASAGNA_REFERENCE, if that is set.
"""

import os
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from matplotlib.path import Path as Outline
from plotnine import aes, geom_point, ggplot, theme
from timing import header, report, save, seconds

from plotnine_lasagna import (
    data,
    from_milestones,
    geom_cparallel,
    stat_embed_patterns,
    stat_jitter_patterns,
)
from plotnine_lasagna.artists.parallel import ParallelArtist
from plotnine_lasagna.core.events import packing


def simulate(subjects=1_000_000, patterns=5000):
    """Return simulated orders of one to five of eight events, some far commoner than others."""
    rng = np.random.default_rng(0)
    kinds = {}
    while len(kinds) < patterns:
        kinds[tuple(rng.integers(0, 8, rng.integers(1, 6)))] = None
    table = np.array([(*kind, *[-1] * (5 - len(kind))) for kind in kinds])
    odds = 1 / np.arange(1, patterns + 1)
    which = np.append(
        np.arange(patterns), rng.choice(patterns, subjects - patterns, p=odds / odds.sum())
    )
    ids, times = np.nonzero(table[which] >= 0)
    names = pd.Categorical.from_codes(table[which][ids, times], list("abcdefgh"))
    return pd.DataFrame({"id": ids, "time": times, "event": names})


def sequences(frame):
    return ggplot(frame, aes("time", "event", group="id")) + geom_cparallel()


def hidden(plot):
    """Return the share of highlighted lines, and of all squares, under another highlighted line."""
    figure = (plot + theme(figure_size=(8, 6))).draw()
    figure.draw_without_rendering()
    artist = figure.findobj(ParallelArtist)[0]
    _, _, grey, lines, squares = artist.marks
    bars = artist.corners(lines, 1)
    u, v = (each.ravel()[:, None] for each in np.meshgrid(*[np.linspace(0.03, 0.97, 12)] * 2))
    shares = []
    for group in ([lines], [grey, squares]):
        covered = total = 0
        for marks in group:
            for box, offset in zip(artist.corners(marks, 1), marks.offset, strict=True):
                a, b = box[1] - box[0], box[3] - box[0]
                points, area = box[0] + u * a + v * b, abs(a[0] * b[1] - a[1] * b[0])
                others = bars[(lines.offset != offset).any(axis=1)]
                under = [Outline(bar).contains_points(points) for bar in others]
                covered, total = covered + area * np.any(under, axis=0).mean(), total + area
        shares.append(covered / total)
    return shares


def main():
    header()
    ebmt = from_milestones(data.ebmt4(), events=["rec", "ae", "rel", "srv"])
    real = {}
    sets = {
        "ebmt4 in months": ggplot(ebmt, aes("time", "event", group="id"))
        + geom_cparallel(binwidth=30)
    }
    if folder := os.environ.get("LASAGNA_REFERENCE"):
        calendar = sequences(pd.read_csv(Path(folder, "data/actcal_tse.csv")))
        real = {
            "actcal_tse": (calendar, 2),
            "actcal_tse, embedded": (calendar + stat_embed_patterns(), 2),
        }
        sets["biofam"] = sequences(pd.read_csv(Path(folder, "data/biofam_events.csv")))
    many = sequences(simulate())
    jobs = real | {
        "a million subjects": (many, 10),
        "a million, embedded": (many + stat_embed_patterns(), 10),
    }
    five = ggplot(pd.DataFrame({"x": range(5)}), aes("x", "x")) + geom_point()
    times = seconds(
        {"five": lambda: save(five)} | {k: lambda p=p: save(p) for k, (p, _) in jobs.items()}
    )
    report("a plot of five points", times["five"], "s")
    for name, (_, most) in jobs.items():
        report(
            name, times[name] / times["five"], "x five points", most, note=f"{times[name]:.2f} s"
        )

    for name, plot in sets.items():
        seeded = [plot + stat_jitter_patterns(seed=seed) for seed in range(25)]
        chosen = np.mean([hidden(each) for each in seeded], axis=0)
        with mock.patch.object(
            packing._Packing, "_cost", lambda _, spots, new: np.zeros(len(spots))
        ):
            random = np.mean([hidden(each) for each in seeded], axis=0)
        for what, ours, theirs in zip(("lines", "squares"), chosen, random, strict=True):
            report(
                f"{name}: {what} hidden",
                ours / theirs,
                "x random",
                1,
                note=f"{ours:.1%} against {theirs:.1%}",
            )


if __name__ == "__main__":
    main()
