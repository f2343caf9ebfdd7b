"""Cell errors on 16 published tables, against Marshall's srd and the best layouts known.

The tables are read from the folder in LASAGNA_REFERENCE. Give seeds as arguments to try fewer.
Simulated tables, which the search was not tuned on, are set against a search five times as long.
"""

import json
import os
import sys
import time
import warnings
from itertools import product
from multiprocessing import Pool
from pathlib import Path

import numpy as np
import pandas as pd
from timing import header, report

from plotnine_lasagna import fit_srd


def measure(case, **options):
    """Return E, the worst aspect and the CPU time, having checked the rectangles."""
    sets = case["attributes"]
    frame = pd.DataFrame([{**{s: s in c["on"] for s in sets}, "n": c["n"]} for c in case["cells"]])
    start = time.process_time()
    fit = fit_srd(frame, sets, "n", **options)
    taken = time.process_time() - start
    edges = fit.rectangles.to_numpy()
    sides = np.diff(edges)[:, ::2]
    np.testing.assert_allclose(
        sides.prod(axis=1), frame["n"] @ frame[sets].astype(float) / case["n"], atol=1e-9
    )
    assert edges.min() >= 0 and edges.max() <= 1
    return fit.error, (sides.max(axis=1) / sides.min(axis=1)).max(), taken


def simulated(seed):
    """Return a table of four to seven correlated attributes."""
    rng = np.random.default_rng(seed)
    q, n = 4 + seed % 4, rng.choice([200, 800, 5000])
    common = rng.normal(size=(n, 2)) @ rng.normal(size=(2, q)) * rng.uniform(0.3, 1.2)
    ranks = pd.DataFrame(common + rng.normal(size=(n, q))).rank(pct=True).add_prefix("set")
    return ranks < rng.uniform(0.05, 0.5, q)


def published(job):
    case, seed = job
    warnings.simplefilter("ignore")
    plain, (error, aspect, taken) = (
        measure(case, thinness=0, seed=seed)[0],
        measure(case, seed=seed),
    )
    peers = [peer["E"] for name, peer in case["peers"].items() if name.startswith("srd") and peer]
    best = case["best_known"]
    return {
        "name": case["name"],
        "seed": seed,
        "sets": len(case["attributes"]),
        "E": plain,
        "srd": plain - min(peers, default=np.nan),
        "best": plain - best["unpenalised"]["E"],
        "penalised": error * aspect**0.05 - best["penalised"]["objective"],
        "cpu": taken,
    }


def unseen(seed):
    warnings.simplefilter("ignore")
    frame = simulated(seed)
    *errors, longer = (
        fit_srd(frame, list(frame), thinness=0, seed=own, effort=effort).error
        for own, effort in ((0, 1), (1, 1), (8, 5))
    )
    return np.mean(errors) - min(*errors, longer)


def main():
    header()
    with Pool() as pool:
        gaps = pool.map(unseen, range(8), 1)
        report("8 simulated tables, mean above the best found", np.mean(gaps), "E")
        if not (folder := os.environ.get("LASAGNA_REFERENCE")):
            print("skipped the published tables: set LASAGNA_REFERENCE")
            return
        cases = json.loads(Path(folder, "reference/srd_tables.json").read_text())["tables"]
        seeds = [int(word) for word in sys.argv[1:] if word.isdigit()] or range(8)
        table = pd.DataFrame(pool.map(published, product(cases, seeds), 1))
    means = table.groupby("seed")[["best", "penalised"]].mean()
    print("mean above the best known, by seed", means.T.round(3).to_string(), sep="\n")
    report("most above any setting of srd", table["srd"].max(), "E", 0.01)
    report("mean above the best known, worst seed", means["best"].max(), "E", 0.05)
    report("the same with the defaults", means["penalised"].max(), "E x t^0.05", 0.15)
    paper = table.query("name == 'birthwt_high_risk'")
    report("the paper's birth-weight example", paper["E"].max(), "E", 0.3)
    report("six sets", table.query("sets == 6")["cpu"].mean(), "CPU s")


if __name__ == "__main__":
    main()
