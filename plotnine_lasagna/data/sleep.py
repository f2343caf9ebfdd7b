"""Simulated nights of sleep."""

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..pipeline.messages import blame, is_count, require

_STAGES = ["Wake", "REM", "N1", "N2", "N3"]
_WAKE, _REM, _N1, _N2, _N3 = range(5)
_PER_HOUR = 120  # epochs of 30 seconds


def simulate_sleep(*, subjects: int = 60, epochs: int = 960, seed: int = 0) -> pd.DataFrame:
    """Return simulated hypnograms of a control group and a group with sleep apnea.

    These are not real people. Stages follow a Markov chain with cycles of about 90
    minutes, deep sleep early and REM late; with apnea, sleep breaks up more often.
    Nights differ in length, and some have a stretch of lost signal.

    Parameters
    ----------
    subjects
        How many people, half in each group.
    epochs
        The longest possible night, in epochs of 30 seconds.
    seed
        The same seed gives the same data.

    Returns
    -------
    pandas.DataFrame
        `id`, `group`, `age`, `sex`, `epoch` (from 1), `hour` and `stage`.

    Examples
    --------
    >>> list(data.simulate_sleep(subjects=4)["stage"].cat.categories)
    ['Wake', 'REM', 'N1', 'N2', 'N3']
    """
    from ..core.cohort.grid import check_size

    with blame("simulate_sleep"):
        require(is_count(subjects), "subjects", subjects, "a whole number from 1 up")
        require(is_count(epochs), "epochs", epochs, "a whole number from 1 up")
        require(is_count(seed, 0), "seed", seed, "a whole number from 0 up")
        check_size(subjects, epochs, "Simulate fewer.")
    rng = np.random.default_rng(seed)
    apnea = np.arange(subjects) % 2
    age = rng.integers(30, 80, subjects)
    stages = _nights(rng, apnea, age, epochs)
    time = np.arange(epochs)
    lost = rng.uniform(0.1, 0.7, (subjects, 1)) * epochs
    lasts = rng.uniform(0.02, 0.08, (subjects, 1)) * epochs * (rng.random((subjects, 1)) < 0.15)
    stages[(time > lost) & (time < lost + lasts)] = -1
    person, epoch = np.nonzero(time < rng.uniform(0.8, 1, (subjects, 1)) * epochs)
    ids = np.array([f"s{i + 1:0{len(str(subjects))}d}" for i in range(subjects)], object)
    return pd.DataFrame(
        {
            "id": ids[person],
            "group": pd.Categorical.from_codes(apnea[person], ["control", "apnea"]),
            "age": age[person],
            "sex": pd.Categorical.from_codes(
                rng.integers(0, 2, subjects)[person], ["female", "male"]
            ),
            "epoch": epoch + 1,
            "hour": (epoch + 0.5) / _PER_HOUR,
            "stage": pd.Categorical.from_codes(stages[person, epoch], _STAGES),
        }
    )


def _nights(rng: np.random.Generator, apnea: Array, age: Array, epochs: int) -> Array:
    n = len(apnea)
    cycle = rng.normal(1.55, 0.12, n) * _PER_HOUR
    onset = rng.gamma(3, 10, n)
    arousal = (0.002 + 0.011 * apnea) * rng.lognormal(0, 0.4, n)
    depth = (1 - 0.6 * apnea) * (95 - age) / 40
    stages = np.zeros((n, epochs), np.int8)
    for t in range(1, epochs):
        late = min(t / (8 * _PER_HOUR), 1)
        phase = np.maximum(t - onset, 0) / cycle % 1
        dreaming = phase > 0.88 - 0.25 * late
        deep = phase < 0.65
        moves = np.zeros((n, 5, 5))
        moves[:, _WAKE, _N1] = np.where(t > onset, 0.16 - 0.12 * late**4, 0)
        moves[:, _REM:, _WAKE] = (arousal * (1 + 3 * late**4))[:, None] * [1, 2, 1, 0.4]
        moves[:, _N1, _N2] = 0.2 - 0.07 * apnea
        moves[:, _N2, _N3] = deep * 0.05 * depth * (1 - late) ** 2
        moves[:, _N3, _N2] = np.where(deep, 0.01 + 0.02 * late, 0.15)
        moves[:, _N2, _REM] = dreaming * (0.12 - 0.06 * apnea)
        moves[:, _REM, _N2] = np.where(dreaming, 0.005, 0.15)
        reached = moves[np.arange(n), stages[:, t - 1]].cumsum(axis=1)
        drawn = (rng.random((n, 1)) >= reached).sum(axis=1)
        stages[:, t] = np.where(drawn < 5, drawn, stages[:, t - 1])
    return stages
