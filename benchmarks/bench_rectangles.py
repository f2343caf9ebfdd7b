"""Cell errors on 16 published tables, against Marshall's srd and the best layouts known.

The tables are read from the folder in LASAGNA_REFERENCE. Give seeds as arguments to try more.
"""

import json
import os
import sys
import time
import warnings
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


def main():
    if not (folder := os.environ.get("LASAGNA_REFERENCE")):
        print("skipped: set LASAGNA_REFERENCE")
        return
    header()
    warnings.simplefilter("ignore")
    cases = json.loads(Path(folder, "reference/srd_tables.json").read_text())["tables"]
    measure(cases[0])
    for seed in [int(word) for word in sys.argv[1:] if word.isdigit()] or [0]:
        rows = {}
        for case in cases:
            plain, (error, aspect, taken) = (
                measure(case, thinness=0, seed=seed)[0],
                measure(case, seed=seed),
            )
            peers = [
                peer["E"] for name, peer in case["peers"].items() if name.startswith("srd") and peer
            ]
            rows[case["name"]] = {
                "sets": len(case["attributes"]),
                "E": plain,
                "srd": min(peers, default=np.nan),
                "best": case["best_known"]["unpenalised"]["E"],
                "penalised": error * aspect**0.05,
                "best penalised": case["best_known"]["penalised"]["objective"],
                "cpu": taken,
            }
        table = pd.DataFrame(rows).T
        print(f"seed {seed}", table.round(3).to_string(), sep="\n")
        report("most above any setting of srd", (table["E"] - table["srd"]).max(), "E", 0.01)
        report("mean above the best known", (table["E"] - table["best"]).mean(), "E", 0.1)
        report(
            "the same with the defaults",
            (table["penalised"] - table["best penalised"]).mean(),
            "E x t^0.05",
            0.15,
        )
        report("the paper's birth-weight example", table["E"]["birthwt_high_risk"], "E", 0.3)
        report("six sets", table.query("sets == 6")["cpu"].mean(), "CPU s")


if __name__ == "__main__":
    main()
