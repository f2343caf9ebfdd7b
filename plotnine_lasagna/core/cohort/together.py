"""Give several panels one row order: those of several outcomes, or facets that share subjects."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Array, offsets_of
from ..codes import as_text
from ..errors import InputError, show, show_some
from .grid import Grid
from .panel import Block, Panel, require_subjects
from .spells import Spells

# Orders the first of some panels, which hold the same rows and one outcome each.
Arrange = Callable[[Sequence[Panel]], Panel]


def outcome_panel(panels: Sequence[Panel], name: str | None) -> Panel:
    """Return the panel of an outcome, by default the first."""
    if name is None:
        return panels[0]
    if found := [panel for panel in panels if panel.outcome_name == name]:
        return found[0]
    if panels[0].outcome_name is None:
        raise InputError(
            f"it names the outcome {name!r}, but the plot has only one. Add facet_outcomes."
        )
    names = show_some(panel.outcome_name for panel in panels)
    raise InputError(f"{name!r} is not an outcome of facet_outcomes. Choose from {names}.")


def in_one_order(panels: Sequence[Panel], arrange: Arrange, follow: Hashable = None) -> list[Panel]:
    """Order each panel by itself, unless the panels are outcomes or must `follow` one."""
    if panels[0].outcome_name is not None and panels[0].blocks[0].subject_rows:
        if follow is not None:
            raise InputError(
                "the panels of facet_outcomes always share their order. Leave follow= out."
            )
        leader = arrange(panels)
        return [leader, *(_like(panel, leader.blocks, leader) for panel in panels[1:])]
    if follow is None:
        return [arrange([panel]) for panel in panels]
    require_subjects(panels[0].blocks[0], "follow=")
    done: dict[int, Panel] = {}
    for first, group in _groups(panels, follow):
        leader = arrange([first])
        blocks = _with_the_rest(leader.blocks, group, follow)
        done |= {panel.number: _like(panel, blocks, leader, mark=True) for panel in group}
    return [done[panel.number] for panel in panels]


def _groups(panels: Sequence[Panel], follow: Hashable) -> list[tuple[Panel, list[Panel]]]:
    """Return each leading panel, with all that differ from it only in that facet."""

    def named(value: Hashable) -> bool:
        return as_text(value) == as_text(follow)

    found = [i for panel in panels for i, value in enumerate(panel.facet) if named(value)]
    if not found:
        values = dict.fromkeys(value for panel in panels for value in panel.facet)
        remedy = f"Choose from {show_some(values)}." if values else "Add a facet, or leave it out."
        raise InputError(f"follow={show(follow)} names no panel. {remedy}")
    if len(set(found)) > 1:
        raise InputError(f"follow={show(follow)} is a value of two facets. Rename it in one.")
    groups: dict[tuple[str, ...], list[Panel]] = {}
    for panel in panels:
        rest = tuple(as_text(value) for i, value in enumerate(panel.facet) if i != found[0])
        groups.setdefault(rest, []).append(panel)
    leaders = [
        next((p for p in group if named(p.facet[found[0]])), None) for group in groups.values()
    ]
    if None in leaders:
        raise InputError(
            f"{show_some(list(groups)[leaders.index(None)])} has no panel {show(follow)} to "
            "follow. Choose another."
        )
    return list(zip(filter(None, leaders), groups.values(), strict=True))


def _with_the_rest(
    blocks: Sequence[Block], panels: Sequence[Panel], follow: Hashable
) -> list[Block]:
    """Add below the leader's rows those of the subjects whom only other panels have."""
    every = [*blocks, *(block for panel in panels for block in panel.blocks)]
    subjects, weights = (
        np.concatenate([vars(b)[name] for b in every]) for name in ("subjects", "weights")
    )
    extra = np.flatnonzero(~pd.Index(subjects).duplicated())[sum(len(b.subjects) for b in blocks) :]
    if not len(extra):
        return list(blocks)
    last = blocks[-1]
    results = {name: np.full(len(extra), np.nan) for name in last.results}
    rest = Block(
        last.body,
        subjects[extra],
        weights[extra],
        {"": f"not in {as_text(follow)}"},
        results=results,
    )
    if last.labels:
        return [*blocks, rest]
    results = {name: np.append(values, results[name]) for name, values in last.results.items()}
    subjects, weights = (
        np.append(last.subjects, rest.subjects),
        np.append(last.weights, rest.weights),
    )
    return [replace(last, subjects=subjects, weights=weights, results=results)]


def _like(panel: Panel, blocks: Sequence[Block], leader: Panel, mark: bool = False) -> Panel:
    """Put a panel's rows in other blocks. An absent subject's row is blank."""
    if panel.axis == "sorted" and len(panel.blocks) > 1:
        raise InputError("the blocks may have their own orders of columns. Sort the columns last.")
    place = np.full(len(panel.covariates.ids), -1)
    own = panel.subjects
    place[own] = np.arange(len(own))
    body = joined([block.in_rows()[1] for block in panel.blocks], blank_row=mark)
    made = []
    for block in blocks:
        rows = place[block.subjects]
        results = {**block.results, "present": rows >= 0} if mark else block.results
        made.append(replace(block, body=body.take(rows % len(body)), results=results))
    return replace(panel, blocks=tuple(made), trees=leader.trees)


def joined(bodies: Sequence[Grid | Spells], blank_row: bool) -> Grid | Spells:
    """Stack bodies, and perhaps a last row with nothing in it."""
    first = bodies[0]
    if len(bodies) == 1 and not blank_row:
        return first

    def stack(name: str, filler: float | None = None) -> Array:
        parts = [vars(body)[name] for body in bodies]
        last = [np.full_like(parts[0][:1], filler)] if blank_row and filler is not None else []
        return np.concatenate(parts + last)

    if isinstance(first, Grid):
        source = None if first.source is None else stack("source", -1)
        return replace(first, cells=stack("cells", first.outcome.blank), source=source)
    counts = [np.diff(body.as_spells().offsets) for body in bodies] + [
        np.zeros(int(blank_row), int)
    ]
    source, span, times = (
        None if vars(first)[name] is None else stack(name) for name in ("source", "span", "times")
    )
    edges = offsets_of(np.concatenate(counts)), stack("start"), stack("end")
    return Spells(*edges, stack("cells"), first.outcome, source, span, times, first.counted)
