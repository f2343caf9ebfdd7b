"""Give several panels one row order: those of several outcomes, or facets that share subjects."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..codes import as_text
from ..errors import InputError, show, show_some
from ..words import Phrase
from .bodies import joined, take_or_blank
from .kinds import Takes
from .panel import Block, Members, Panel

# Panels that hold the same rows, and one outcome each. Without facet_outcomes there is just one.
Outcomes = Sequence[Panel]
# Returns the first of some outcomes with its rows in a new order.
Order = Callable[[Outcomes], Panel]

_FOLLOW = Takes(can_come_first=True)


def by_rows(panels: Iterable[Panel]) -> list[list[Panel]]:
    """Gather the panels that hold the same rows into lists of outcomes."""
    groups: dict[int, list[Panel]] = {}
    for panel in panels:
        groups.setdefault(panel.rows_from or panel.number, []).append(panel)
    return list(groups.values())


def outcome_panel(outcomes: Outcomes, name: str | None) -> Panel:
    """Return the panel of an outcome, by default the first."""
    if name is None:
        return outcomes[0]
    names = [panel.outcome_name for panel in outcomes]
    if name in names:
        return outcomes[names.index(name)]
    if names == [None]:
        raise InputError(
            f"it names the outcome {name!r}, but the plot has only one. Add facet_outcomes."
        )
    raise InputError(
        f"{name!r} is not an outcome of facet_outcomes. Choose from {show_some(names)}."
    )


def require_one_outcome(panels: Sequence[Panel], problem: str) -> None:
    """Refuse several outcomes, for a step that cannot keep them alike."""
    if len(by_rows(panels)) < len(panels):
        raise InputError(problem)


def check_shared_rows(panels: Sequence[Panel]) -> None:
    """Refuse outcomes in which one row would be different subjects."""
    for first, *others in by_rows(panels):
        for other in others:
            if not _same_rows(first, other):
                raise InputError(
                    f"it gave {first.outcome_name!r} and {other.outcome_name!r} different rows, "
                    "but the panels of facet_outcomes share theirs. Draw a plot for each outcome "
                    "or, in a stat of your own, define order() in place of arrange()."
                )


def _same_rows(one: Panel, other: Panel) -> bool:
    if len(one.blocks) != len(other.blocks):
        return False
    pairs = zip(one.blocks, other.blocks, strict=True)
    return all(np.array_equal(mine.subjects, theirs.subjects) for mine, theirs in pairs)


def in_one_order(panels: Sequence[Panel], order: Order) -> list[Panel]:
    """Order each panel by itself, except that further outcomes take the order of the first."""
    done = []
    for outcomes in by_rows(panels):
        if not outcomes[0].blocks[0].subject_rows:  # stacks have no subjects to keep together
            done += [order([panel]) for panel in outcomes]
            continue
        leader = order(outcomes)
        done += [leader, *(_like(panel, leader.blocks, leader) for panel in outcomes[1:])]
    return done


def following(panels: Sequence[Panel], order: Order, follow: Hashable) -> list[Panel]:
    """Order the panels that `follow` names, and give their rows to those that share subjects."""
    require_one_outcome(
        panels, "the panels of facet_outcomes always share their order. Leave follow= out."
    )
    panels[0].require(_FOLLOW, "follow=")
    done: dict[int, Panel] = {}
    for first, group in _groups([panel.without_absent() for panel in panels], follow):
        leader = order([first])
        blocks = _with_the_rest(leader.blocks, group, follow)
        for panel in group:
            done[panel.number] = _with_own_weights(_like(panel, blocks, leader), panel)
    return [done[panel.number] for panel in panels]


def in_other_blocks(before: Panel, after: Panel) -> Array:
    """Return the subjects whom following another panel has moved out of their own block."""
    names = before.blocks[0].labels
    moved = [before.subjects[:0]]
    for block in after.blocks:
        if not names or not names.keys() <= block.labels.keys():
            continue
        labels = {name: block.labels[name] for name in names}
        elsewhere = [own.subjects for own in before.blocks if own.labels != labels]
        moved += [np.intersect1d(block.subjects, subjects) for subjects in elsewhere]
    return np.concatenate(moved)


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
    leading: Sequence[Block], panels: Sequence[Panel], follow: Hashable
) -> list[Block]:
    """Add the subjects whom only other panels have, each last in their block if it is known."""
    blocks = list(leading)
    has_row = np.zeros(len(panels[0].covariates.ids), bool)
    for block in leading:
        has_row[block.subjects] = True
    for own in (block for panel in panels for block in panel.blocks):
        extra = np.flatnonzero(~has_row[own.subjects])
        if not len(extra):
            continue
        has_row[own.subjects] = True
        labels = own.labels
        if labels.keys() != leading[0].labels.keys():  # the leader has clusters
            labels = {"": Phrase.of("not_in", panel=as_text(follow))}
        results = {name: np.full(len(extra), np.nan) for name in leading[0].results}
        rest = replace(own.take(extra), labels=labels, results=results)
        known = [block.labels for block in blocks]
        if labels in known:
            place = known.index(labels)
            blocks[place] = _appended(blocks[place], rest)
        else:
            blocks.append(rest)
    return blocks


def _appended(block: Block, rest: Block) -> Block:
    """Add rows to a block, but not their cells, which each panel fills in."""
    return replace(
        block,
        subjects=np.append(block.subjects, rest.subjects),
        weights=np.append(block.weights, rest.weights),
        row_heights=np.append(block.heights, rest.heights),
        results={name: np.append(own, rest.results[name]) for name, own in block.results.items()},
    )


def _rows_in(panel: Panel) -> Array:
    """Return each id's row in a panel, counted through all its blocks, or -1."""
    rows = np.full(len(panel.covariates.ids), -1)
    subjects = panel.subjects
    rows[subjects] = np.arange(len(subjects))
    return rows


def _like(panel: Panel, blocks: Sequence[Block], leader: Panel) -> Panel:
    """Put a panel's rows in other blocks. An absent subject's row is blank."""
    if panel.axis == "sorted" and len(panel.blocks) > 1:
        raise InputError("the blocks may have their own orders of columns. Sort the columns last.")
    rows = _rows_in(panel)
    body = joined([block.in_rows()[1] for block in panel.blocks], blank_row=False)
    made = (replace(block, body=take_or_blank(body, rows[block.subjects])) for block in blocks)
    return replace(panel, blocks=tuple(made), trees=leader.trees, shares=leader.shares)


def _with_own_weights(followed: Panel, before: Panel) -> Panel:
    """Keep the leader's heights, so that rows line up, but let subjects count as they did."""
    rows = _rows_in(before)
    weights = np.concatenate([*(block.weights for block in before.blocks), [0.0]])
    members = [block.members for block in before.blocks if block.members is not None]
    all_members = Members(*map(np.concatenate, zip(*members, strict=True))) if members else None

    def reweigh(block: Block) -> Block:
        own = rows[block.subjects]
        return replace(
            block,
            weights=weights[own],
            row_heights=block.heights,
            members=all_members,
            results={**block.results, "present": own >= 0},
        )

    return followed.each(reweigh)
