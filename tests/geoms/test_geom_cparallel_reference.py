"""Every case that TraMineR's seqpcplot was run on."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from helpers import reference, shared
from plotnine import aes, facet_wrap, ggplot

from plotnine_lasagna import (
    from_wide,
    geom_cparallel,
    pattern_table,
    stat_embed_patterns,
    stat_highlight_patterns,
)

STATES = [
    "Parent",
    "Left",
    "Married",
    "Left+Marr",
    "Child",
    "Left+Child",
    "Left+Marr+Child",
    "Divorced",
]
DATA = pytest.mark.parametrize("name", ["biofam_events", "actcal_tse", "biofam_dss"])


@cache
def load(name):
    if name == "actcal_tse":
        return pd.read_csv(shared("data", "actcal_tse.csv"))
    people = pd.read_csv(shared("data", "biofam.csv.gz"))
    if name == "biofam_dss":
        return from_wide(people, columns=r"a\d+", value_name="event")
    return people.merge(pd.read_csv(shared("data", "biofam_events.csv")), how="left")


def canonical(pattern):
    """Sort simultaneous events, and write a sequence of timed states as digits."""
    if re.fullmatch(r"(\(\d\)@\d+-?){16}", pattern):
        return "".join(re.findall(r"\((\d)\)", pattern))
    pattern = re.sub(r"\((\d)\)(?!@)", lambda step: f"({STATES[int(step[1])]})", pattern)
    return re.sub(r"\((.*?)\)", lambda step: f"({','.join(sorted(step[1].split(',')))})", pattern)


def tables(name, align, weighted, grouped, *stats):
    mapping = aes("time", "event", group="id", **({"weight": "wp00tbgs"} if weighted else {}))
    plot = ggplot(load(name), mapping) + geom_cparallel(align=align, states=name == "biofam_dss")
    table = pattern_table(plot + list(stats) + ([facet_wrap("sex")] if grouped else []))
    table["pattern"] = table["pattern"].map(canonical)
    return dict(list(table.groupby("sex"))) if grouped else {"all": table}


@DATA
@pytest.mark.parametrize("align", ["first", "last", "time"])
def test_unique_patterns(name, align):
    expected = pd.read_csv(
        shared("reference", f"patterns_unique_{name}.csv"), dtype={"pattern": str}
    )
    expected = expected[expected["align"] == align]
    expected = expected.set_index(expected["pattern"].map(canonical))
    for suffix in ["", "_weighted"] if "share_weighted" in expected else [""]:
        for grouped in (False, True):
            default = tables(name, align, suffix, grouped)
            half = tables(name, align, suffix, grouped, stat_highlight_patterns(cumulative=0.5))
            for group in default:
                theirs = expected[expected["group"] == group].sort_index()
                ours, cumulative = (t[group].groupby("pattern").first() for t in (default, half))
                assert ours["count"].to_dict() == theirs["count"].to_dict()
                np.testing.assert_allclose(ours["share"], theirs[f"share{suffix}"], atol=1e-8)
                assert (ours["highlighted"] == theirs[f"minfreq{suffix}"]).all()
                sure = theirs[f"cumfreq_tie{suffix}"] == 0
                assert (cumulative["highlighted"] == theirs[f"cumfreq{suffix}"])[sure].all()
                assert cumulative["highlighted"].sum() == theirs[f"cumfreq{suffix}"].sum()


@DATA
def test_embedded_patterns(name):
    for case in reference(f"patterns_nonembeddable_{name}")["cases"]:
        embed = stat_embed_patterns(into=case["embedding"].replace("uniformly", "uniform"))
        setting = name, case["align"], case["weighted"], case["grouped"], embed
        for group, table in tables(*setting).items():
            theirs = case["groups"][group]
            expected = {
                canonical(k): v
                for k, v in theirs.get("shares_by_definition", theirs["shares"]).items()
            }
            empty = theirs.get("empty_share_by_definition", theirs.get("empty_share", 0))
            expected["()"] = [empty or 0]
            tied = {
                canonical(host) for hosts in theirs.get("tied_hosts", {}).values() for host in hosts
            }
            ours = table.groupby("pattern")["share"].agg(list).to_dict()
            assert {pattern for pattern, own in ours.items() if any(own)} <= expected.keys() | tied
            for pattern in expected.keys() - tied:
                message = f"{setting} {group} {pattern}"
                np.testing.assert_allclose(
                    ours.get(pattern, 0), expected[pattern], atol=1e-8, err_msg=message
                )
            if case["agrees_with_definition"] and not tied:
                assert set(table.loc[table["highlighted"], "pattern"]) == set(
                    map(canonical, theirs["minfreq"])
                )
                half = tables(*setting, stat_highlight_patterns(cumulative=0.5))[group]
                peaks = half[half["highlighted"]].groupby("pattern")["share"].max()
                wanted = [max(expected[canonical(pattern)]) for pattern in theirs["cumfreq"]]
                assert sorted(peaks) == pytest.approx(sorted(wanted), abs=1e-8)  # any of a tie
