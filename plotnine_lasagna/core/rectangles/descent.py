"""Improve layouts locally: many at once on a smoothed objective, or one exactly."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from .problem import FORBIDDEN, TIE, Cut, Problem


def descend(
    problem: Problem,
    p: Array,
    schedule: Sequence[float],
    steps: int,
    squaring: Array | float,
    fixed: Array | None = None,
) -> Array:
    """Run Levenberg-Marquardt on every layout, smoothing less at each stage.

    While the objective is smooth, `squaring` adds a pull towards squares that fades with it.
    Rectangles marked as `fixed` stay: where edges touch, a step that moves all seldom gains.
    """
    p, n, k = p.copy(), len(p), 3 * problem.q
    stay = False if fixed is None else np.repeat(fixed, 3, axis=1)
    for smooth in schedule:
        pull, damping = np.broadcast_to(TIE + squaring * smooth, n), np.ones(n)
        value, gradient, hessian = np.full(n, np.inf), np.zeros((n, k)), np.zeros((n, k, k))
        trial, flat = p, p.reshape(n, k)
        for left in range(steps, -1, -1):
            cut = problem.cut(trial)
            new, *state = _state(problem, trial, cut.areas, smooth, pull)
            damping = np.clip(damping * np.where(new < value, 0.35, 7), 1e-4, 1e9)
            better = np.flatnonzero(new < value)
            p[better], value[better] = trial[better], new[better]
            if not left:
                break
            if len(better):  # the others try a shorter step on the model that they have
                slopes = problem.slopes(Cut(*(each[better] for each in cut)))
                gradient[better], hessian[better] = _model(slopes, *(s[better] for s in state))
            held = stay | ((flat <= 0) & (gradient > 0)) | ((flat >= 1) & (gradient < 0))
            damped = hessian.copy()
            damped.reshape(n, -1)[:, :: k + 1] += 0.14 * damping[:, None] + 1e12 * held
            step = np.linalg.solve(damped, gradient[..., None])[..., 0]
            trial = np.clip(flat - 1.4 * step, 0, 1).reshape(p.shape)
    return p


def _model(
    slopes: Array, slope: Array, curve: Array, shape_slope: Array, shape_curve: Array
) -> tuple[Array, Array]:
    """Return the objective's gradient and curvature by the parameters."""
    gradient = (slopes @ slope[..., None])[..., 0]
    hessian = (slopes * curve[:, None]) @ slopes.swapaxes(1, 2)
    gradient[:, ::3] += shape_slope
    hessian.reshape(len(slopes), -1)[:, :: 3 * slopes.shape[1] + 3] += shape_curve
    return gradient, hessian


def _state(
    problem: Problem, p: Array, areas: Array, smooth: float, pull: Array | float
) -> tuple[Array, ...]:
    """Return the smoothed objective, and its slopes and curvatures by cell and by width."""
    loss, slope, curve = problem.loss(areas, smooth)
    slants = problem.slants(p)
    # A norm of high power stands in for the worst slant.
    size = np.abs(slants) + 1e-3
    top = size.max(axis=1, keepdims=True)
    worst = top * ((size / top) ** 12).sum(axis=1, keepdims=True) ** (1 / 12)
    factor = np.exp(problem.thinness * worst)
    price = (problem.thinness * factor[:, 0] * loss + pull)[:, None]
    weight = price * (size / worst) ** 10 / worst
    tidy = 0.1 * np.reshape(pull, (-1, 1)) / problem.q
    value = loss * factor[:, 0] + pull * worst[:, 0] + (tidy * slants**2).sum(axis=1)
    scale = 2 * problem.range
    return (
        value,
        slope * factor,
        curve * factor,
        (weight + 2 * tidy) * slants * scale,
        (6 * weight + 2 * tidy) * scale**2,
    )


def polish(problem: Problem, p: Array, rounds: int) -> Array:
    """Solve linear programmes in a shrinking box, which land on the kinks exactly."""
    radius, score = 0.02, problem.score(p[None])[0]
    for _ in range(rounds):
        trial, promised = _linear_step(problem, p, radius)
        if promised < 1e-11:
            break
        if problem.score(trial[None])[0] >= score:  # mend what the curvature has undone
            trial = _linear_step(problem, trial, radius / 10)[0]
        if (new := problem.score(trial[None])[0]) < score:
            radius *= 1 if score - new > 0.5 * promised else 0.3
            p, score = trial, new
        else:
            radius *= 0.1
    return p


def mend(problem: Problem, p: Array) -> Array:
    """Close the slivers that a last step has left, with steps too small to leave more."""
    for radius in (3e-4, 3e-6, 3e-8):
        trial = _linear_step(problem, p, radius, shapes=False)[0]
        if problem.score(trial[None])[0] <= problem.score(p[None])[0] + TIE * radius * 100:
            p = trial
    return p


def _linear_step(
    problem: Problem, p: Array, radius: float, shapes: bool = True
) -> tuple[Array, float]:
    """Return the best layout within `radius` by the linear model, and the gain it expects."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    q, k, flat = problem.q, p.size, p.ravel()
    cut = problem.cut(p[None])
    areas, slopes = cut.areas[0], problem.slopes(cut)[0]
    loss, slope, _ = (each[0] for each in problem.loss(areas[None], 1e-14))
    slants, gap = problem.slants(p), areas - problem.target
    factor = np.exp(problem.thinness * np.abs(slants).max())
    # Only cells that could cross their target within the box need a variable.
    kinked = np.abs(gap) <= radius * np.abs(slopes).sum(axis=0)
    kinked[: len(gap) - 1] &= problem.criterion == "absolute"
    prices = np.append(np.ones(len(gap) - 1), 1 + FORBIDDEN)[kinked] * factor
    n = int(kinked.sum())
    # Variables, in units of the radius: steps, cell errors, slants, the worst slant.
    tie = TIE * shapes
    worst_price = problem.thinness * loss * factor + tie
    smooth = factor * slopes[:, ~kinked] @ slope[~kinked]
    cost = np.concatenate([smooth, prices, np.full(q, 0.2 * tie / q), [worst_price]])
    linear = np.vstack([slopes[:, kinked].T, np.eye(k)[::3] * 2 * problem.range[:, None]])
    now = np.append(gap[kinked], slants) / radius
    # Each bound is counted from its present value, which keeps the numbers small.
    base = np.abs(now)
    own = np.eye(n + q, n + q + 1)
    order, room = _edge_order(problem, p, radius)
    rows = np.block(
        [
            [linear, -own],
            [-linear, -own],
            [np.zeros((q, k + n)), np.eye(q), -np.ones((q, 1))],
            [order, np.zeros((len(order), n + q + 1))],
        ]
    )
    upper = np.concatenate([base - now, base + now, base[n:].max() - base[n:], room / radius])
    low, high = np.full(len(cost), -np.inf), np.full(len(cost), np.inf)
    low[:k], high[:k] = np.maximum(-1, -flat / radius), np.minimum(1, (1 - flat) / radius)
    limits, bounds = LinearConstraint(rows, ub=upper), Bounds(low, high)
    found = milp(1e3 * cost, constraints=limits, bounds=bounds, options={"presolve": False})
    if found.x is None:
        return p, 0.0
    return np.clip(flat + radius * found.x[:k], 0, 1).reshape(p.shape), -found.fun * radius / 1e3


def _edge_order(problem: Problem, p: Array, radius: float) -> tuple[Array, Array]:
    """Keep nearby edges that face each other from crossing, where the model would fail."""
    edges = problem.edges(p)
    slopes = problem.edge_slopes(p, edges)
    rows, room = [], []
    for axis in (0, 2):
        at = edges[:, axis : axis + 2].ravel()
        moves: Array = np.zeros((len(at), problem.q, 3))
        moves[np.arange(len(at)), np.arange(len(at)) // 2] = slopes[:, axis : axis + 2].reshape(
            -1, 3
        )
        moves = moves.reshape(len(at), -1)
        order = np.argsort(at, kind="stable")
        a, b = (order[index] for index in np.triu_indices(len(at), 1))
        low, high = edges[:, 2 - axis], edges[:, 3 - axis]
        facing = (
            np.minimum(high[a // 2], high[b // 2]) - np.maximum(low[a // 2], low[b // 2]) > 1e-7
        )
        closing = moves[a] - moves[b]
        near = facing & (a // 2 != b // 2) & (at[b] - at[a] < radius * np.abs(closing).sum(axis=1))
        rows.append(closing[near])
        room.append((at[b] - at[a])[near])
    return np.vstack(rows), np.concatenate(room)
