"""Ways to start a layout, and to change one so that it may settle somewhere better.

Layouts are `Problem` parameters, as (layout, rectangle, 3).
"""

import numpy as np

from ..arrays import Array
from .problem import Problem

Random = np.random.Generator


def fresh(problem: Problem, rng: Random, n: int) -> tuple[Array, Array]:
    """Return random layouts, in half of which sets that never meet lie side by side. Mark those."""
    p = rng.random((n, problem.q, 3))
    p[..., 0] = 0.5 + (p[..., 0] - 0.5) * rng.random((n, 1))
    p = _nested(problem, rng, p, np.ones((n, problem.q), bool))
    edges, tiled = problem.edges(p[: n // 2]), np.zeros((n, problem.q), bool)
    if not problem.apart.any():
        return p, tiled
    for own, marks in zip(edges, tiled, strict=False):
        for i in np.argsort(-problem.apart.sum(axis=1) * rng.random(problem.q)):
            marks[i] = problem.apart[i, marks].all()
        _tile(own, rng.permutation(np.flatnonzero(marks)), problem.areas, np.tile([0.0, 1], 2), rng)
    p[: n // 2] = problem.parameters(edges)
    for i in np.argsort(-problem.areas, kind="stable"):
        if len(loose := np.flatnonzero(~tiled[: n // 2, i])):
            p[loose] = _placed_well(problem, rng, p[loose], np.full(len(loose), i), 24)
    return p, tiled


def changed(problem: Problem, rng: Random, p: Array) -> Array:
    """Change each layout in one of four ways."""
    moved, placed, turned, shaken = np.split(p, len(p) * np.array([1, 3, 5]) // 9)
    noise = rng.normal(size=shaken.shape) * rng.choice([0.03, 0.06, 0.1], (len(shaken), 1, 1))
    # A third of those that are shaken have only a few rectangles shaken, and harder.
    noise[::3] *= 3 * (rng.random((*noise[::3].shape[:2], 1)) < 0.3)
    return np.concatenate(
        [
            _moved(problem, rng, moved),
            _placed_well(problem, rng, placed, rng.integers(0, problem.q, len(placed)), 10),
            _turned(problem, rng, turned),
            np.clip(shaken + noise, 0, 1),
        ]
    )


def _tile(edges: Array, sets: Array, areas: Array, room: Array, rng: Random) -> None:
    """Share a room among some sets by their areas, with random straight cuts."""
    if len(sets) == 1:
        edges[sets[0]] = room
        return
    k, axis = rng.integers(1, len(sets)), 2 * rng.integers(2)
    before, after, share = room.copy(), room.copy(), areas[sets[:k]].sum() / areas[sets].sum()
    before[axis + 1] = after[axis] = room[axis] + share * (room[axis + 1] - room[axis])
    _tile(edges, sets[:k], areas, before, rng)
    _tile(edges, sets[k:], areas, after, rng)


def _placed_well(problem: Problem, rng: Random, p: Array, which: Array, tries: int) -> Array:
    """Give one rectangle of each layout the best of a few random places and shapes."""
    each, trials = np.arange(len(p)), np.repeat(p[:, None], tries, axis=1)
    # Many good places touch a side of the square.
    trials[each, :, which] = np.clip(rng.uniform(-0.15, 1.15, (len(p), tries, 3)), 0, 1)
    scores = problem.score(trials.reshape(-1, problem.q, 3))
    return trials[each, scores.reshape(-1, tries).argmin(axis=1)]


def _with_more(rng: Random, chosen: Array, chance: float) -> Array:
    """Add a random rectangle to those chosen in some of the layouts."""
    n, q = chosen.shape
    return chosen | ((np.arange(q) == rng.integers(0, q, (n, 1))) & (rng.random((n, 1)) < chance))


def _with_inner(problem: Problem, rng: Random, chosen: Array) -> Array:
    return chosen | ((chosen @ problem.inside.T) & (rng.random((len(chosen), 1)) < 0.7))


def _moved(problem: Problem, rng: Random, p: Array) -> Array:
    """Put one or two rectangles of each layout somewhere else, with those inside them."""
    chosen = _with_more(rng, _with_more(rng, np.zeros(p.shape[:2], bool), 1), 0.5)
    chosen = _with_inner(problem, rng, chosen)
    noise = rng.normal(size=p.shape) * rng.choice([0, 0.03, 0.12], (len(p), 1, 1))
    p = np.where(chosen[..., None], rng.random(p.shape), np.clip(p + noise, 0, 1))
    return _nested(problem, rng, p, chosen)


def _turned(problem: Problem, rng: Random, p: Array) -> Array:
    """Mirror or turn some rectangles together, which keeps what they share with each other."""
    n, q = p.shape[:2]
    chosen = rng.random((n, q)) < rng.choice([0.15, 0.35, 0.5], (n, 1))
    chosen = _with_inner(problem, rng, _with_more(rng, chosen, 1))
    # They stay within the box round them and, often, one other.
    framed = _with_more(rng, chosen, 0.7)[..., None, None]
    edges = problem.edges(p).reshape(n, q, 2, 2)
    low = np.where(framed, edges, 1).min(axis=(1, 3), keepdims=True)
    size = np.where(framed, edges, 0).max(axis=(1, 3), keepdims=True) - low
    shares, way = (edges - low) / size, rng.integers(1, 8, (n, 1, 1, 1))
    shares = np.where(way & 4, shares[:, :, ::-1], shares)
    shares = np.where(way & [[1], [2]], 1 - shares[..., ::-1], shares)
    edges = np.where(chosen[..., None, None], low + shares * size, edges)
    return problem.parameters(edges.reshape(n, q, 4))


def _nested(problem: Problem, rng: Random, p: Array, chosen: Array) -> Array:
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
