"""Lazy waves and spells against hand-written DuckDB queries, each in a process of its own."""

import resource
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import duckdb
from plotnine import aes, ggplot
from timing import header, report, save

from plotnine_lasagna import geom_hline_states, geom_lasagna, key, lazy, stat_sort_rows

MONTHS, STATES, PER_KEY = 100, 5, 20


def simulate(path, subjects):
    """Write a register in which each person's state changes at their own pace."""
    duckdb.sql(f"""
        COPY (
            SELECT id::INTEGER AS id, month::SMALLINT AS month,
                (hash(id * 1000 + (month + hash(id) % 50) // (8 + hash(id + 1) % 60)) % {STATES})
                    ::TINYINT AS state
            FROM (SELECT i // {MONTHS} AS id, i % {MONTHS} AS month
                  FROM range({subjects * MONTHS}) AS numbers(i))
        ) TO '{path}'
    """)


def by_hand(path):
    """Count per band, month and state, knowing the months and states and checking nothing."""
    keys = [
        f"sum(CASE WHEN month >= {start} AND month < {start + PER_KEY} THEN state * p END)"
        for start in range(0, MONTHS, PER_KEY)
    ]
    return duckdb.sql(f"""
        WITH powers AS (
            SELECT m::SMALLINT AS month, pow({STATES}, {PER_KEY - 1} - m % {PER_KEY}) AS p
            FROM range({MONTHS}) AS months(m)
        ), bands AS (
            SELECT id, ntile(480) OVER (ORDER BY {", ".join(keys)}, id) AS band
            FROM '{path}' JOIN powers USING (month) GROUP BY id
        )
        SELECT band, month, state, count(*) FROM '{path}' JOIN bands USING (id) GROUP BY ALL
    """).df()


def ours(path, by=None, **options):
    plot = ggplot(lazy(path), aes("month", "id", fill="factor(state)"))
    save(plot + geom_lasagna(**options) + stat_sort_rows(by=by))


def simulate_spells(path, people):
    """Write 20 spells of days for each person. One person's spells lie far apart in the file."""
    start = "(hash(id) % 700 + {0} * 150 + hash(id, {0}) % 140)::INTEGER"
    duckdb.sql(f"""
        COPY (
            SELECT id::INTEGER AS id, {start.format("spell")} AS start,
                {start.format("(spell + 1)")} AS stop,
                (hash(spell, id) % {STATES})::TINYINT AS state
            FROM (SELECT i * 7919 % {people} AS id, i // {people} AS spell
                  FROM range({people * 20}) AS numbers(i))
        ) TO '{path}'
    """)


def sort_by_hand(path):
    duckdb.sql(f"CREATE TEMP TABLE spells AS FROM '{path}' ORDER BY id, start")


def state_lines(path):
    mapping = aes("start", "id", xend="stop", color="factor(state)")
    save(ggplot(lazy(path), mapping) + geom_hline_states())


COSTLIER = {
    "collapse=True": partial(ours, by=key.pattern(collapse=True)),
    "min_duration=3": partial(ours, by=key.pattern(min_duration=3)),
    "key.transitions()": partial(ours, by=key.transitions()),
    'binwidth=3, fun="mode"': partial(ours, binwidth=3, fun="mode"),
}


def measure(job, path):
    """Return the seconds and the peak GB of a job."""
    output = subprocess.check_output([sys.executable, __file__, job, path], text=True)
    return tuple(map(float, output.split()[-2:]))


def spells():
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.parquet"), Path(folder, "large.parquet")
        simulate_spells(small, 500_000)
        simulate_spells(large, 5_000_000)
        hand, _ = measure("sort_by_hand", large)
        long, peak = measure("state_lines", large)
        short, _ = measure("state_lines", small)
    note = f"{long:.1f} s against {hand:.1f} s"
    report("100 million spells, to a PNG", long / hand, "x a sort", 3, note=note)
    report("its peak memory", peak, "GB", 2)
    report("10 x the spells", long / short, "x time", 12)


def waves():
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.parquet"), Path(folder, "large.parquet")
        simulate(small, 200_000)
        simulate(large, 2_000_000)
        (hand, _), (long, peak) = measure("by_hand", large), measure("ours", large)
        short, _ = measure("ours", small)
        costlier = {name: measure(name, small) for name in COSTLIER}
    note = f"{long:.1f} s against {hand:.1f} s"
    report("200 million rows, to a PNG", long / hand, "x by hand", 1.5, note=note)
    report("its peak memory", peak, "GB", 2)
    report("10 x the rows", long / short, "x time", 12)
    for name, (seconds, held) in costlier.items():
        note = f"{seconds:.1f} s, {held:.1f} GB"
        report(f"20 million rows, {name}", seconds / short, "x plain", note=note)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        start = time.perf_counter()
        jobs = {job.__name__: job for job in (by_hand, ours, sort_by_hand, state_lines)}
        (jobs | COSTLIER)[sys.argv[1]](sys.argv[2])
        unit = 1e9 if sys.platform == "darwin" else 1e6
        print(
            time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
        )
    else:
        header()
        waves()
        spells()
