"""Find the layout that fits a table best, with a budget counted in iterations."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..kept import kept
from ..progress import report
from . import moves
from .descent import descend, mend, polish
from .geometry import (
    cell_areas,
    centred,
    members,
    nested_squares,
    nesting,
    turned_towards,
    worst_aspect,
)
from .problem import Problem

MOST_SETS = 12

_BATCH = 64
_ELITE = 16
_UNLIKE = 0.6  # of the least error, by which the cells of two kept layouts differ
_ROUNDS = 30
_PATIENCE = 6  # rounds without a gain, after which the search starts afresh
_ROUGH, _FINE = (1e-2, 2e-3, 4e-4), (4e-4, 1e-4, 2e-5, 4e-6)
_EXACT = 1e-5

# Points of E that a panel may give up to look like the others.
_LIKENESS = 0.3


@dataclass(frozen=True)
class Settings:
    """What to minimise, and how hard to try."""

    criterion: str = "absolute"
    thinness: float = 0.05
    max_aspect: float | None = None
    seed: int = 0
    effort: float = 1.0


def cell_error(edges: Array, shares: Array) -> float:
    """Return E: 100 times the total difference between areas and shares."""
    return float(100 * np.abs(cell_areas(edges) - shares).sum())


def fit(shares: Array, settings: Settings, start: Array | None = None) -> Array:
    """Return the edges of each set's rectangle, given the share of each cell."""
    key = "rectangles", shares, settings, start
    return kept(key, lambda: _fit(shares, settings, start)).copy()


def _fit(shares: Array, settings: Settings, start: Array | None) -> Array:
    has = members(len(shares).bit_length() - 1)
    seen = has[shares > 0]
    # Identical sets share a rectangle, and the empty and universal ones need no fitting.
    _, first, kind = np.unique(seen.T, axis=0, return_index=True, return_inverse=True)
    free = np.sort(first[seen[:, first].any(axis=0) & ~seen[:, first].all(axis=0)])
    edges = np.where(np.reshape(seen.all(axis=0), (-1, 1)), [0.0, 1, 0, 1], 0.5)
    if len(free) and start is None and nesting(shares) is not None:
        edges[free] = nested_squares(shares @ has[:, free])
    elif len(free):
        reduced = np.bincount(has[:, free] @ (1 << np.arange(len(free))), shares, 1 << len(free))
        problem = Problem(reduced, settings.criterion, settings.thinness, settings.max_aspect)
        given = None if start is None else problem.parameters(start[free])
        found = problem.edges(_search(problem, settings, given))
        edges[free] = centred(found if start is None else turned_towards(found, start[free]))
    return edges[first[kind.ravel()]]


def fit_alike(tables: list[Array], settings: Settings, start: Array | None) -> list[Array]:
    """Fit each table, staying near one layout for all where that costs little."""
    if len(tables) == 1 or (start is None and nesting(np.sum(tables, axis=0)) is not None):
        return [fit(shares, settings, start) for shares in tables]
    common = fit(np.mean(tables, axis=0), settings, start)
    found = []
    for shares in tables:
        near, best = fit(shares, replace(settings, effort=0), common), fit(shares, settings, common)
        cheap = cell_error(near, shares) <= cell_error(best, shares) + _LIKENESS
        found.append(near if cheap and worst_aspect(near) <= 2 * worst_aspect(best) else best)
    return found


def _search(problem: Problem, settings: Settings, start: Array | None) -> Array:
    """Keep good layouts that differ from each other, change them, and fit them again."""
    rng = np.random.default_rng(settings.seed)
    # Tables with thousands of cells get fewer layouts, so that time stays in bounds.
    batch = int(np.clip(250_000 // (problem.q * len(problem.target)), 16, _BATCH))
    elite = np.empty((0, problem.q, 3))
    if start is not None:
        resumed = [descend(problem, start[None], _ROUGH[i:] + _FINE, 8, 0.1) for i in range(3)]
        elite = _best(problem, np.concatenate([start[None], *resumed]), _ELITE)
    rounds = round(settings.effort * _ROUNDS * min(1, max(problem.q - 1, 0) / 4.5))
    rounds = max(rounds, start is None or settings.effort > 0)
    finished: list[Array] = []
    scores: list[float] = []  # the best after each round since the last fresh start
    for done in range(rounds):
        stuck = len(scores) > _PATIENCE and scores[-1] > 0.99 * scores[-1 - _PATIENCE]
        if stuck and rounds - done > 1.5 * _PATIENCE:
            finished, elite, scores = [*finished, elite[:3]], elite[:0], []
        elif rounds - done == _PATIENCE - 1:  # the last rounds go to the best of all starts
            elite = np.concatenate([*finished, elite])
        if scores:
            p = moves.changed(problem, rng, elite[rng.integers(0, len(elite), batch)])
        else:
            p, fixed = moves.fresh(problem, rng, (3 if problem.apart.any() else 2) * batch)
            p = descend(problem, p, [4e-3], 8, 0.05, fixed)
            p = p[np.argsort(problem.score(p), kind="stable")[:batch]]
        p = np.concatenate([elite, _settled(problem, rng, p)])
        # Many are kept at first, and few later, which then get more of the changes.
        elite = _best(problem, p, max(_ELITE - len(scores), 5), _UNLIKE)
        scores.append(problem.score(elite[:1])[0])
        report("fitting rectangles", done + 1, rounds)
        if np.abs(problem.cut(elite[:1]).areas - problem.target).sum() < _EXACT:
            # All that is left to gain is squareness.
            again = moves.changed(problem, rng, elite[rng.integers(0, len(elite), batch // 2)])
            again = descend(problem, np.concatenate([elite, again]), _ROUGH + _FINE, 9, 0.3)
            finished, elite = [], _best(problem, np.concatenate([elite, again]), _ELITE)
            break
    return _finish(problem, np.concatenate([*finished, elite]))


def _finish(problem: Problem, p: Array) -> Array:
    """Fit the best layouts exactly. Where edges touch, only that tells which is best."""
    p = np.concatenate([p, descend(problem, p, _FINE[1:], 10, 0.0)])
    for n, rounds in (6, 2), (2, 7):
        p = np.stack([polish(problem, each, rounds) for each in _best(problem, p, n)])
    return mend(problem, _best(problem, p, 1)[0])


def _settled(problem: Problem, rng: np.random.Generator, p: Array) -> Array:
    """Fit some layouts in three stages, and drop the less hopeful after each."""
    squaring = rng.choice([0, 0.05, 0.3], len(p))
    p = descend(problem, p, [4e-3], 7, squaring)
    chosen = np.argsort(problem.score(p), kind="stable")[: len(p) // 2]
    p = descend(problem, p[chosen], [6e-4], 7, squaring[chosen])
    return descend(problem, _best(problem, p, 16, _UNLIKE / 2), [1.5e-4, 3e-5], 5, 0.0)


def _best(problem: Problem, p: Array, n: int, unlike: float = 0) -> Array:
    """Return the n best layouts, of which no two score alike or err in the same cells."""
    areas = problem.cut(p).areas
    scores = problem.score(p, areas)
    order = np.argsort(scores, kind="stable")
    order = order[np.unique(np.round(np.log(scores[order] + 1e-12) / 0.004), return_index=True)[1]]
    apart = unlike * np.abs(areas[order[0]] - problem.target).sum()
    chosen: list[int] = []
    while len(order) and len(chosen) < n:
        chosen.append(order[0])
        order = order[1:][np.abs(areas[order[1:]] - areas[order[0]]).sum(axis=1) >= apart]
    return p[chosen]
