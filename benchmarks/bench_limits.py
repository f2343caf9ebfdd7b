"""How soon work past each limit is refused, with 2 GB of address space to spare. Linux only."""

import resource
import time
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError
from timing import header, report, save

import plotnine_lasagna as pk


def diagonal(n):
    """Return subjects who each have a time and a state of their own."""
    own = np.arange(n)
    return pd.DataFrame({"id": own, "t": own, "end": own + 1.5, "s": own, "root": 0})


def jobs():
    """Return a plot, or a function, that is just past each limit."""
    wide, many = diagonal(20_001), diagonal(250_001)
    cells, lines = aes("t", "id", fill="s"), aes("t", "id", xend="end", color="s")
    tree = pk.Tree.from_levels(wide, ["root", "id"])
    pair = diagonal(2).assign(t=[0, 10**8])
    few = pd.concat([diagonal(300).assign(t=t) for t in (0, 1)])
    return {
        "cells": ggplot(wide, cells) + pk.geom_lasagna(),
        "columns": ggplot(pair, cells) + pk.geom_lasagna(binwidth=1),
        "stacks": ggplot(wide, lines) + pk.geom_hline_states() + pk.stat_vertical_sort(),
        "sorted times": ggplot(wide, lines)
        + pk.geom_hline_states()
        + pk.stat_sort_columns(by=pk.key.mean()),
        "states in a legend": ggplot(few, aes("t", "id", fill="factor(s)")) + pk.geom_lasagna(),
        "patterns": ggplot(many, aes("t", "id % 2", group="id")) + pk.geom_cparallel(align="time"),
        "sets": lambda: save(ggplot(few) + pk.geom_srd(sets=[f"s > {i}" for i in range(13)])),
        "distances": lambda: pk.sequence_distances(wide, id="id", time="root", value="s"),
        "series": ggplot(wide, aes("t", "s", group="id")) + pk.geom_timebox(tree=tree),
        "sankey groups": ggplot(wide, aes(group="id", fill="s")) + pk.geom_doi_sankey(tree=tree),
        "lazy times": ggplot(pk.lazy(pl.from_pandas(wide)), cells) + pk.geom_lasagna(),
    }


def main():
    header()
    todo = jobs()
    for frame in diagonal(3), pk.lazy(pl.from_pandas(diagonal(3))):  # imports and threads
        save(ggplot(frame, aes("t", "id", fill="s")) + pk.geom_lasagna())
    held = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (held + 2 * 10**9, resource.RLIM_INFINITY))
    for name, job in todo.items():
        start = time.perf_counter()
        try:
            save(job) if isinstance(job, ggplot) else job()
        except PlotnineError as error:
            report(name, time.perf_counter() - start, "s", 1, note=str(error)[:70])
        else:
            raise SystemExit(f"{name}: not refused")


if __name__ == "__main__":
    main()
