"""From the requests of a plot's layers to its scene."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import starmap

import numpy as np
from plotnine import ggplot

from ...core.cohort.cohort import Cohort
from ...core.cohort.kinds import Kind
from ...core.cohort.panel import Panel
from ...core.cohort.quantities import is_quantity
from ...core.errors import InputError, count, show_some
from ...core.words import Words
from ..compat import scale_continuous, scale_discrete
from ..messages import blame, caution
from ..position_scales import Axis, report_unused, row_axis, scale_groups, time_axis
from ..scale_swap import swap_in
from ..text import literal, titled, words_of
from .arrange import arrange
from .cell_edges import column_names
from .outcomes import own_scales
from .overlays import RowOverlays
from .request import Request
from .scene import Scene
from .share_zoom import ShareZoom


def build(requests: Sequence[Request], plot: ggplot) -> Scene:
    """Arrange every cohort, place the rows, and give the plot the scales that go with them."""
    cohorts: list[Cohort] = []
    for request in requests:
        with blame(request.name):
            # Layers that share a scale share its classes.
            shared = (
                c.first.cuts
                for r, c in zip(requests, cohorts, strict=False)
                if r.outcome == request.outcome
            )
            cohorts.append(arrange(request, next(shared, None)))
    lead = max((i for i, request in enumerate(requests) if request.has_stat), default=0)
    leading, y_groups = requests[lead], scale_groups(plot.layout, "SCALE_Y")
    names = leading.records.mapping["y"], plot.labels.y, getattr(leading.y_scale, "name", None)
    measured = is_quantity(cohorts[lead].ids, names)
    leader = cohorts[lead] = cohorts[lead].stacked(y_groups, leading.rows, measured)
    for i, (request, cohort) in enumerate(zip(requests, cohorts, strict=True)):
        if i != lead:
            with blame(request.name):
                _require_same_axes(cohort, leader, leading.name)
            placed = cohort.following(leader) if cohort.subject_rows else cohort.stacked(y_groups)
            cohorts[i] = placed
            if len(lost := placed.without_a_row):
                caution(
                    request.name,
                    f"left out {count(len(lost), 'subject')} ({show_some(lost)}) without a row in "
                    f"the {leading.name} that sets the order. Add them to its data.",
                )
    with blame(leading.name):
        x, y, own_titles = _set_axes(leading, leader, plot)
    colours = own_scales(cohorts[0], requests[0])
    words = words_of(plot)
    scene = Scene(
        tuple(requests), tuple(cohorts), lead, x, y, y_groups, own_titles, colours, words, measured
    )
    scene = replace(scene, zoom=ShareZoom.of(plot, leader, y))
    RowOverlays(scene).attach(plot)
    return scene


def _require_same_axes(cohort: Cohort, leader: Cohort, name: str) -> None:
    kinds = {(each.subject_rows, each.first.axis, each.clock.kind) for each in (cohort, leader)}
    pairs = [(cohort.panels[n], panel) for n, panel in leader.panels.items() if n in cohort.panels]
    names = ([column_names(panel, panel.blocks[0]) for panel in pair] for pair in pairs)
    if len(kinds) > 1 or (leader.first.named_columns and not all(starmap(np.array_equal, names))):
        raise InputError(
            f"its axes differ from those of the {name} in the same plot. Give both layers the "
            "same stats and type of time, or draw two plots."
        )


def _set_axes(request: Request, cohort: Cohort, plot: ggplot) -> tuple[Axis, Axis, set[str]]:
    """Put continuous scales in place of the user's. Also return the axes that they titled."""
    named = cohort.first.named_columns
    x = time_axis(request.x_scale, cohort.clock, named, request.moves_time, words_of(plot))
    y = row_axis(request.y_scale)
    _report_unused(request, cohort, x)
    axes = {"x": x, "y": y}
    own_titles = {ae for ae in axes if titled(plot, request.mapping, ae, axes[ae].scale)}
    if "x" not in own_titles:
        x.scale.name = _x_title(cohort.first, plot.labels.x, words_of(plot))
    if request.x_scale is None or request.x_scale.expand is None:
        has_rows = cohort.subject_rows or cohort.first.kind is Kind.LAZY_BANDS
        x.scale.expand = (request.x_margin if has_rows and not named else 0, request.x_room)
        if cohort.first.curves is not None:  # or a last step would hide in the border
            x.scale.expand = (0, 0, 0.015, 0)
    if cohort.first.curves is not None and getattr(request.y_scale, "expand", None) is None:
        y.scale.expand = (0.02, 0)  # or a curve at 0% would hide in the border
    swap_in(plot.scales, x.scale, request.x_scale)
    swap_in(plot.scales, y.scale, request.y_scale)
    return x, y, own_titles


def _report_unused(request: Request, cohort: Cohort, x: Axis) -> None:
    always = ("name", "expand")
    if x.users is None:
        used: tuple[str, ...] = (
            (*always, "limits") if isinstance(request.x_scale, scale_discrete) else always
        )
        reason = "a stat has changed what x means, and it needs a continuous scale"
        report_unused(request.name, request.x_scale, reason, used)
    elif cohort.first.named_columns:
        used = (*always, "limits", "breaks", "labels", "direction")
        report_unused(request.name, x.users, "the sorted columns are no longer a scale", used)
    y = request.y_scale
    if isinstance(y, scale_discrete) and y.limits is not None and not callable(y.limits):
        if absent := [] if all(p.roster for _, _, p in cohort.blocks()) else list(cohort.absent):
            caution(
                request.name,
                f"the limits of the y scale name {show_some(absent)}, without records. Only a plot "
                "that is not sorted has empty rows for such: leave them out.",
            )
    elif isinstance(y, scale_continuous) and not y.domain_is_numerical:
        report_unused(
            request.name, y, "rows are no scale of time", (*always, "limits", "breaks", "labels")
        )


def _x_title(panel: Panel, mapped: str | None, words: Words) -> str | None:
    """Say what x means, if a stat has changed that."""
    if panel.axis == "spent":
        title = literal(words("time_spent"))
    elif panel.alignment is not None:
        title = literal(words("time_since", event=panel.alignment.name))
    else:
        return None
    unit = mapped if panel.clock.kind == "number" else None
    if panel.unit:
        unit = literal(words.unit(panel.unit))
    return title if unit in (None, "time") else f"{title} ({unit})"
