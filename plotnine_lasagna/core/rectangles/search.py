"""Find the layout that fits a table best, with a budget counted in iterations."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..progress import report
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
_ELITE = 12
_ROUNDS = 14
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
    """Keep the best layouts, move a rectangle or two in each, and fit them again."""
    rng = np.random.default_rng(settings.seed)
    # Tables with thousands of cells get fewer layouts, so that time stays in bounds.
    batch = int(np.clip(250_000 // (problem.q * len(problem.target)), 16, _BATCH))
    elite = np.empty((0, problem.q, 3))
    if start is not None:
        resumed = [descend(problem, start[None], _ROUGH[i:] + _FINE, 8, 0.1) for i in range(3)]
        elite = _best(problem, np.concatenate([start[None], *resumed]))
    rounds = round(settings.effort * _ROUNDS * min(1, max(problem.q - 1, 0) / 4))
    rounds = max(rounds, start is None or settings.effort > 0)
    for done in range(rounds):
        fresh = batch if done == 0 else batch // 8
        p = _scattered(problem, rng, fresh)
        if fresh < batch:
            p = np.concatenate(
                [p, _moved(problem, rng, elite[rng.integers(0, len(elite), batch - fresh)])]
            )
        p = descend(problem, p, _ROUGH, 9, rng.choice([0, 0.05, 0.3], batch))
        hopeful = descend(problem, _best(problem, p), _FINE[:3], 6, 0.0)
        elite = _best(problem, np.concatenate([elite, hopeful]))
        report("fitting rectangles", done + 1, rounds)
        if _is_exact(problem, elite[:1]):
            # All that is left to gain is squareness.
            again = np.concatenate(
                [elite, _moved(problem, rng, elite[rng.integers(0, len(elite), batch // 2)])]
            )
            elite = _best(
                problem, np.concatenate([elite, descend(problem, again, _ROUGH + _FINE, 9, 0.3)])
            )
            break
    last = np.concatenate([elite, descend(problem, elite, _FINE[1:], 10, 0.0)])
    polished = np.stack([polish(problem, p, 8) for p in _best(problem, last)[:2]])
    return mend(problem, _best(problem, polished)[0])


def _is_exact(problem: Problem, p: Array) -> bool:
    return bool(np.abs(problem.cells(p)[0] - problem.target).sum() < _EXACT)


def _best(problem: Problem, p: Array) -> Array:
    """Return the best layouts, one of each kind that scores alike."""
    scores = problem.score(p)
    order = np.argsort(scores, kind="stable")
    kinds = np.round(np.log(scores[order] + 1e-12) / 0.004)
    return p[order[np.unique(kinds, return_index=True)[1][:_ELITE]]]


def _scattered(problem: Problem, rng: np.random.Generator, n: int) -> Array:
    p = rng.random((n, problem.q, 3))
    p[..., 0] = 0.5 + (p[..., 0] - 0.5) * rng.random((n, 1))
    return _nested(problem, rng, p, np.ones((n, problem.q), bool))


def _moved(problem: Problem, rng: np.random.Generator, p: Array) -> Array:
    """Put one or two rectangles of each layout somewhere else, with those inside them."""
    n, q = p.shape[:2]
    chosen = np.zeros((n, q), bool)
    chosen[np.arange(n), rng.integers(0, q, n)] = True
    chosen[np.arange(n), rng.integers(0, q, n)] |= rng.random(n) < 0.5
    chosen |= (chosen @ problem.inside.T) & (rng.random((n, 1)) < 0.7)
    shaken = np.clip(p + rng.normal(size=p.shape) * rng.choice([0, 0.03, 0.12], (n, 1, 1)), 0, 1)
    return _nested(problem, rng, np.where(chosen[..., None], rng.random(p.shape), shaken), chosen)


def _nested(problem: Problem, rng: np.random.Generator, p: Array, chosen: Array) -> Array:
    """Start each chosen rectangle inside the smallest set that holds it, if there is one."""
    for i in np.argsort(-problem.areas, kind="stable").tolist():
        holders = np.flatnonzero(problem.inside[i] & (np.arange(problem.q) != i))
        if len(holders):
            parent = holders[problem.areas[holders].argmin()]
            outer = problem.edges(p)[:, parent]
            ratio, share = problem.areas[i] / problem.areas[parent], rng.random(len(p))
            room = outer[:, 1::2] - outer[:, ::2]
            sides = room * ratio ** np.c_[share, 1 - share]
            corner = outer[:, ::2] + rng.random((len(p), 2)) * (room - sides)
            width = (np.log(sides[:, 0]) - problem.least[i]) / max(problem.range[i], 1e-12)
            own = np.clip(np.c_[width, corner / np.maximum(1 - sides, 1e-12)], 0, 1)
            p[chosen[:, i], i] = own[chosen[:, i]]
    return p
