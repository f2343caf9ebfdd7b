"""Tick labels that are legible and true: ids or counts, and the names of columns."""

from collections.abc import Mapping, Sequence
from copy import deepcopy

import numpy as np
import pandas as pd
from mizani.breaks import breaks_extended

from ...core.arrays import Array
from ...core.codes import as_text
from ...core.cohort.kinds import Kind
from ...core.cohort.placement import Placed
from ...core.cohort.spells import Spells
from ...core.errors import InputError
from ...core.time.columns import Columns
from ..axis_labels import Ticks, chooses_ticks, is_shown, named_ticks, time_ticks
from ..canvas import Canvas, Canvases, Name, squeeze_ticks
from ..compat import Layout, make_scale, scale, scale_continuous, scale_discrete, second_axis
from ..figure_space import plot_size, y_axes_abreast
from ..position_scales import Axis
from ..text import literal
from .cell_edges import column_names, column_places
from .scene import Scene
from .sides.drawing import round_values

_LARGE = 14.0  # points of type that reach past the ticks of the other axis


def label_rows(scene: Scene, canvases: Canvases, layout: Layout, mapped: str | None) -> bool:
    """Label the y axis with ids if they fit, else with counts. Tell whether they did.

    `mapped` is the title for ids.
    """
    leader = scene.leader
    sharing = {
        n: [leader.placed[m] for m in leader.placed if scene.y_groups[m] == scene.y_groups[n]]
        for n in canvases
    }
    ids = _ids(scene, canvases, sharing)
    if ids is not None and not chooses_ticks(scene.y.users) and _too_wide(ids, canvases, layout):
        ids = None
    for number, canvas in canvases.items():
        if ids is not None:
            canvas.set_ticks("y", *ids[number])
        elif leader.first.curves is not None:
            _tick_probabilities(scene, canvas)
        else:
            _count_rows(scene, canvas, sharing[number])
    if "y" not in scene.titled:
        canvases[1].titles["y"] = _count_title(scene) if ids is None else mapped
        layout.panel_scales_y[0].name = canvases[1].titles["y"]
    elif ids is None and scene.measured_rows and leader.subject_rows:
        canvases[1].cautions.append(
            "the panels have different rows, so the y axis counts them, under your title. Name "
            'them in each panel with scales="free_y".'
        )
    return ids is not None


def _tick_probabilities(scene: Scene, canvas: Canvas) -> None:
    """Write the scale's own ticks as percentages, unless the user has given labels."""
    if scene.y.scale.labels is True:
        positions = np.asarray(canvas.views["y"].breaks, float)
        shares = scene.y.inverse(canvas.unproject("y", positions))
        canvas.set_ticks("y", positions, [f"{round(100 * share, 8):g}%" for share in shares])


def tick_the_landmark(scene: Scene, canvases: Canvases) -> None:
    """Tick the time at which an estimate was made to start, so that its risk set is written."""
    estimates = (block.estimate for p in scene.leader.panels.values() for block in p.blocks)
    starts = [each.times[0] for each in estimates if each is not None and each.has_landmark]
    if not starts or scene.x.scale.breaks is not True or scene.leader.clock.kind != "number":
        return
    for canvas in canvases.values():
        [start] = canvas.project("x", scene.x.transform(np.array([min(starts)])))
        ticks = np.asarray(canvas.views["x"].breaks, float)
        if len(ticks) < 2 or not canvas.visible("x", start):
            continue
        is_clear = np.abs(ticks - start) > 0.6 * np.abs(np.diff(ticks)).min()
        ticks = np.sort(np.append(ticks[is_clear], start))
        canvas.set_ticks("x", ticks, scene.x.labels(canvas.unproject("x", ticks)))


def _count_title(scene: Scene) -> str:
    """Say what the y axis counts."""
    panel, words = scene.leader.first, scene.words
    title = words("share_of_subjects" if panel.shares else "subjects")
    if panel.kind is Kind.PROBABILITIES:
        title = words("probability")
    if panel.curves is not None and len(panel.curves) == 1:
        [state] = scene.leader.outcome.values(panel.curves)
        title = words("probability_of", state=as_text(state))
    return literal(scene.count_title(title))


def _ids(
    scene: Scene, canvases: Canvases, sharing: Mapping[int, list[list[Placed]]]
) -> dict[int, Ticks] | None:
    """Return ticks that name the subjects, if that can be done in every panel."""
    users = scene.y.users
    if not scene.leader.subject_rows or scene.leader.first.shares:
        return None
    if _asks_for_counts(users) and not scene.measured_rows:
        return None
    ticks: dict[int, Ticks] = {}
    forced = chooses_ticks(users)
    for number, canvas in canvases.items():
        if not sharing[number]:
            ticks[number] = np.empty(0), []
            continue
        if (rows := _shared_rows(scene, sharing[number])) is None:
            return None
        subjects, centres = rows
        positions = canvas.project("y", scene.y.transform(centres))
        chosen = np.flatnonzero(canvas.visible("y", positions))
        ids = scene.leader.ids
        names, positions = ids[subjects[chosen]], positions[chosen]
        dates = scene.leader.dates
        values = names if dates is None else dates[subjects[chosen]]
        if isinstance(users, scale_continuous) and not users.domain_is_numerical:
            names = values
        if forced or len(chosen) <= canvas.points["y"]:
            listed = isinstance(users, scale_discrete) and users.limits is not None
            at, labels = named_ticks(users, names, ids if listed else ids[np.unique(subjects)])
            ticks[number] = positions[at], labels
            if forced or not _is_a_scale(scene, values) or canvas.legible("y", *ticks[number]):
                continue
        if not _is_a_scale(scene, values):
            return None
        ticks[number] = _some_ids(canvas, users, names, values, positions)
    if not forced and not squeeze_ticks(canvases, "y", ticks):
        return None
    if users is not None and users.labels is not True:
        return ticks
    return {n: (at, _shortened(canvases[n], labels)) for n, (at, labels) in ticks.items()}


def _too_wide(ids: Mapping[int, Ticks], canvases: Canvases, layout: Layout) -> bool:
    """Tell whether names beside several columns of panels would leave the cells too little room."""
    font, columns = canvases[1].tick_font("y"), y_axes_abreast(layout)
    if columns < 2 or canvases[1].flipped:
        return False
    widest = max((font.width(name) for _, names in ids.values() for name in names), default=0)
    return bool(columns * widest > 0.5 * plot_size(layout)[0])


def _shortened(canvas: Canvas, labels: list[str]) -> list[str]:
    """Cut the middle, or else an end, out of very long ids, as long as they stay distinct."""
    font = canvas.tick_font("y")
    room = max(canvas.label_room, 9 * font.size)
    for tail in 0.5, 0, 1:
        cut = [text if "$" in text else font.cut(text, room, tail) or text for text in labels]
        if len(set(cut)) == len(set(labels)):
            return cut
    return labels


def _is_a_scale(scene: Scene, names: pd.Index) -> bool:
    """Tell whether rows are days or hours in order, for which a count would be misread."""
    if scene.measured_rows:
        return True
    in_order = names.is_monotonic_increasing or names.is_monotonic_decreasing
    return in_order and (
        names.dtype.kind in "mM" or (names.dtype.kind in "iuf" and "y" in scene.titled)
    )


def _some_ids(
    canvas: Canvas, users: scale | None, names: pd.Index, values: pd.Index, positions: Array
) -> Ticks:
    """Name the rows whose ids are round, or else evenly spaced ones."""
    given = users if isinstance(users, scale_continuous) else None
    scale = deepcopy(given) or make_scale("y", pd.Series(values))
    numbers = np.asarray(scale.transform(pd.Series(values)), dtype=float)
    scale.train(numbers)
    at = np.flatnonzero(np.isin(numbers, scale.get_bounded_breaks()))
    if len(at) < 2:
        at = np.arange(len(names))[:: max(1, len(names) // 6)]
    labels = named_ticks(users, names[at], names)[1]
    step = canvas.legible_step("y", positions[at], labels)
    return positions[at][::step], labels[::step]


def _shared_rows(scene: Scene, panels: list[list[Placed]]) -> tuple[Array, Array] | None:
    """Return the subjects and their places, if one set of names is true for all these panels."""
    rows = [_rows(blocks) for blocks in panels]
    on_a_scale = scene.measured_rows or scene.leader.dates is not None
    if scene.request.rows == "calendar" and on_a_scale:  # some rows may be absent
        subjects, centres = np.unique(np.hstack(rows), axis=1)
        order = np.argsort(-centres)
        if len(np.unique(subjects)) == len(np.unique(centres)) == len(centres):
            return subjects[order].astype(np.intp), centres[order]
    same = all(np.array_equal(a, b) for each in rows for a, b in zip(each, rows[0], strict=True))
    return rows[0] if same else None


def _rows(blocks: Sequence[Placed]) -> tuple[Array, Array]:
    rows = [
        p.roster or (p.block.subjects[p.high > p.low], p.centres[p.high > p.low]) for p in blocks
    ]
    subjects, centres = map(np.concatenate, zip(*rows, strict=True))
    return subjects, centres


def _asks_for_counts(users: scale | None) -> bool:
    if not (isinstance(users, scale_continuous) and users.domain_is_numerical):
        return False
    second = second_axis(users)
    return not (users.breaks is users.labels is True and (second is None or second.breaks is None))


def _count_rows(scene: Scene, canvas: Canvas, sharing: list[list[Placed]]) -> None:
    """Tick the y axis with counts, which start again in each block."""
    users, shares = scene.y.users, scene.leader.first.shares
    if isinstance(users, scale_discrete) and not (
        is_shown(users.breaks) and is_shown(users.labels)
    ):
        sharing = []
    extents = [np.array([placed.extent for placed in blocks[::-1]]) for blocks in sharing]
    tallest = max(extents, key=lambda own: own[-1, 1], default=np.empty((0, 2)))
    # Counts hold for all panels only if their blocks start at the same heights.
    true = all(
        len(own) <= len(tallest) and np.allclose(own.ravel()[:-1], tallest.ravel()[: own.size - 1])
        for own in extents
    )
    if not extents or not true:
        canvas.set_ticks("y", [], [])
        return
    own_scale = _asks_for_counts(users)
    if (
        len(tallest) > 1
        and (second := second_axis(users)) is not None
        and second.breaks is not None
    ):
        raise InputError("a second y axis would count the gaps between blocks. Use dup_axis().")
    if len(tallest) == 1 and (own_scale or not scene.y.scale.is_linear_scale):
        return
    sizes = tallest[:, 1] - tallest[:, 0]
    restart = len(sizes) > 1
    ends = canvas.project("y", scene.y.transform(tallest.ravel()))
    if restart and shares and not canvas.visible("y", ends).all():
        canvas.cautions.append(
            "each block has its own 0% to 100%, but the limits on y cut across the blocks, and "
            "hide some of them. To zoom on each, use coord_cartesian(ylim=) on a plain y scale."
        )
    if own_scale and scene.y.scale.breaks is not True:
        counts = np.asarray(
            scene.y.scale.inverse(np.asarray(scene.y.scale.get_breaks(), dtype=float))
        )
    elif scene.zoom is not None:
        room = canvas.points["y"] / len(sizes)
        counts = round_values(scene.zoom, room, canvas.tick_font("y"), True, canvas.flipped)[0]
    elif restart and not np.allclose(sizes, 1):
        counts = _even_counts(scene, canvas, sizes)
    else:
        counts = _round_counts(scene, canvas, sizes.max(), sizes.max() / sizes.sum())
    heights = counts if scene.zoom is None else scene.zoom.place(counts)
    inside = (heights >= -1e-9) & (heights <= sizes[:, None] + 1e-9)
    if restart and not own_scale:
        inside[inside.sum(axis=1) < 2] = False  # a zero alone says nothing
    block, which = np.nonzero(inside)
    counts, heights = counts[which], heights[which]
    positions = canvas.project("y", scene.y.transform(tallest[block, 0] + heights))
    if own_scale and scene.y.scale.labels is not True:
        labels = scene.y.labels(scene.y.transform(counts))
    else:
        labels = [f"{100 * count:.4g}%" if shares else f"{count:,.10g}" for count in counts]
    keep = canvas.visible("y", positions)
    if (
        not own_scale and canvas.tick_font("y").size > _LARGE
    ):  # it would meet the time's first label
        keep &= canvas.in_points("y", positions) > 1
    if restart and shares and not own_scale:
        keep &= _tuck_ends(canvas, positions, heights, labels)
    elif restart:  # the top of one block may crowd the zero of the next
        apart = np.abs(np.diff(canvas.in_points("y", positions), append=np.inf))
        keep &= apart >= 1.1 * canvas.label_length("y", labels)
    labels = labels or [""] * len(positions)
    canvas.set_ticks("y", positions[keep], [labels[i] for i in np.flatnonzero(keep)])


def _tuck_ends(canvas: Canvas, positions: Array, shares: Array, labels: list[str]) -> Array:
    """Turn each block's 0% and 100% inward. Mark the labels for which there is room then."""
    if len(positions) < 2:
        return np.ones(len(positions), bool)
    upward = int(np.sign(positions[1] - positions[0]))
    towards = upward * (np.isclose(shares, 0).astype(int) - np.isclose(shares, 1))
    length = 1.1 * canvas.label_length("y", labels)
    middles = canvas.in_points("y", positions) + towards * length / 2
    keep = np.zeros(len(positions), bool)
    for i in np.argsort(towards == 0, kind="stable"):  # the ends come first
        keep[i] = (np.abs(middles[keep] - middles[i]) >= 0.95 * length).all()
        canvas.tuck("y", positions[i], int(towards[i]))
    return keep


def _even_counts(scene: Scene, canvas: Canvas, sizes: Array) -> Array:
    """Choose the finest round step that can be read, so that small blocks get a tick too."""
    apart = canvas.tick_font("y").size * (4 if canvas.flipped else 1.8)
    least = max(sizes.sum() * apart / canvas.points["y"], sizes.max() / 5, 1e-300)
    if not scene.weighted and not scene.leader.first.shares:
        least = max(least, 1)
    steps = 10 ** np.floor(np.log10(least)) * np.array([1, 2, 5, 10])
    step = steps[steps >= least][0]
    return step * np.arange(sizes.max() // step + 1)


def _round_counts(scene: Scene, canvas: Canvas, most: float, share: float) -> Array:
    """Choose round numbers for the part of the axis that is in view."""
    room = canvas.points["y"] * share / (55 if canvas.flipped else 32)
    low, high = 0.0, most
    if share == 1 and canvas.coord.is_linear:
        ends = np.sort(scene.y.scale.inverse(np.array(canvas.window["y"])))
        low, high = max(low, ends[0]), min(high, ends[1])
    if scene.leader.first.shares and (low, high) == (0, 1):
        return np.linspace(0, 1, 5 if room >= 3 else 3)
    counts = breaks_extended(n=int(np.clip(room + 1, 3, 6)), Q=(1, 5, 2))((low, high))
    if not scene.weighted and not scene.leader.first.shares:
        counts = np.unique(counts.round())
    return np.asarray(counts) + 0.0


def thin_ticks(axis: Axis, name: Name, canvases: Canvases, layout: Layout) -> None:
    """Drop automatic ticks that would run into each other or into the next panel's."""
    table, page = layout.layout, canvases[1].on_page(name)
    followed = table["COL"] < table["COL"].max() if page == "x" else table["ROW"] > 1
    if axis.scale.breaks is not True and chooses_ticks(axis.users):
        return
    for number, canvas in canvases.items():
        view = canvas.views[name]
        if not len(view.labels) or name in canvas.tucked:  # those are fitted already
            continue
        order = np.argsort(view.breaks)
        positions, labels = np.asarray(view.breaks)[order], [view.labels[i] for i in order]
        neighboured = followed.iloc[number - 1]
        positions, labels = _thinned(axis, name, canvas, positions, labels, neighboured)
        minor = view.minor_breaks
        canvas.set_ticks(name, positions, labels)
        view.minor_breaks = minor


def _thinned(
    axis: Axis, name: Name, canvas: Canvas, positions: Array, labels: list[str], neighboured: bool
) -> Ticks:
    """Keep every nth tick, for the least legible n, or one near it that keeps both ends."""
    zero, last = int(np.abs(positions).argmin()), len(positions) - 1
    found = []
    for step in range(1, len(positions) + 1):
        kept = np.arange(zero % step, len(positions), step)
        texts = [labels[i] for i in kept]
        if step > 1 and axis.clock.kind == "date" and callable(axis.scale.labels):
            texts = axis.labels(canvas.unproject(name, positions[kept]))  # or the day may be lost
        places = canvas.in_points(name, positions[kept])
        length = canvas.label_length(name, texts)
        half = canvas.label_length(name, texts[-1:]) / 2
        tucked = neighboured and canvas.points[name] - places[-1] < half
        places[-1] -= half * tucked
        if np.diff(places).min(initial=np.inf) >= length:
            found.append((step, kept, texts, tucked))
        if found and (step >= 2 * found[0][0] or found[0][0] == 1):
            break
    whole = (each for each in found if each[1][0] == 0 and each[1][-1] == last)
    _, kept, texts, tucked = next(whole, found[0])
    if tucked:
        canvas.tuck(name, positions[kept[-1]], -1)
    return positions[kept], texts


def label_columns(scene: Scene, canvases: Canvases, layout: Layout) -> None:
    """Label the x axis, if the stock scale cannot."""
    leader, users = scene.leader, scene.x.users
    groups = dict(zip(canvases, layout.layout["SCALE_X"], strict=True))
    for number, canvas in canvases.items():
        blocks = [
            (p, placed.block) for n, p, placed in leader.blocks() if groups[n] == groups[number]
        ]
        if not blocks:
            continue
        panel, block = blocks[0]
        if not scene.leader.first.named_columns:
            bodies = [
                placed.block.body
                for cohort in scene.cohorts
                for n, _, placed in cohort.blocks()
                if groups[n] == groups[number]
            ]
            columns = [body.columns for body in bodies if not isinstance(body, Spells)]
            # Stacks of spells have a column from each change to the next, which are no waves.
            waves = all(own.regular or own.halfway for own in columns)
            if panel.axis == "time" and len(columns) == len(bodies) and waves:
                _tick_few_times(scene, canvas, columns)
            continue
        names = pd.Index(column_names(panel, block))
        order = names if panel.clock.items is None else panel.clock.items
        if ranked := not all(names.equals(pd.Index(column_names(*each))) for each in blocks[1:]):
            names = order = pd.RangeIndex(1, len(names) + 1)
            users = None
            if "x" not in scene.titled:
                layout.panel_scales_x[0].name = literal(scene.words("rank_of_column"))
        positions = canvas.project("x", scene.x.transform(column_places(panel, block)))
        every = panel.axis == "sorted" and not ranked
        if names.dtype.kind == "m" and (users is None or users.labels is users.breaks is True):
            write = time_ticks(panel.clock, scene.words)[1]
            names = order = pd.Index(write(names))
        canvas.name_ticks("x", users, names, positions, order, every)


def _tick_few_times(scene: Scene, canvas: Canvas, columns: Sequence[Columns]) -> None:
    """Tick the waves themselves when they are few, rather than wave 1.5."""
    scale = scene.x.scale
    plain_axis = scale.breaks is True and (scale.labels is True or callable(scale.labels))
    times = np.unique(np.concatenate([own.times for own in columns]))
    if not plain_axis or scene.x.clock.kind != "number" or len(times) > 12:
        return
    edges = canvas.project(
        "x", np.concatenate([np.ravel(scene.x.column_edges(own)) for own in columns])
    )
    (low, high), on_scale = canvas.window["x"], scene.x.transform(times)
    if max(edges.min() - low, high - edges.max()) > 0.1 * (high - low):  # the axis goes on
        return
    on_scale = on_scale[canvas.visible("x", canvas.project("x", on_scale))]
    labels = scene.x.labels(on_scale) if len(on_scale) else []
    positions = canvas.project("x", on_scale)
    if labels and max(map(len, labels)) <= 6 and canvas.legible("x", positions, labels):
        canvas.set_ticks("x", positions, labels)
