"""A small weighted table of events that gives the same diagram as a lazy one."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd
from plotnine import ggplot

from ...core.codes import encode
from ...core.errors import InputError, show
from ...core.time.columns import plan_columns
from ...core.time.reader import IN_ENGINE, read_times
from ..layer_table import NO_ROWS
from ..lazy.engines import Frame, Work
from ..lazy.query import (
    MOST_LEVELS,
    Query,
    Tally,
    attach,
    check_subjects,
    digits_per_key,
    join_keys,
    least_and_most,
    numbered,
    packed_symbols,
    refuse,
)
from ..lazy.source import lazy
from ..messages import caution


def tally_patterns(
    table: lazy, mapping: Mapping[str, object], params: Mapping[str, Any], plot: ggplot
) -> Tally:
    """Return the events of one subject for each pattern, weighted by all who share it."""
    if "color" in mapping:
        refuse("colouring patterns by a variable")
    mapped = {"t": mapping["x"], "v": mapping["y"], "id": mapping["group"]}
    query = Query(table, plot, mapped | {"w": mapping.get("weight")})
    rows, keys = join_keys(query.rows, query.facets)
    subject, fixed = [*keys, "id"], query.weight
    with query.engine.working() as work:
        _check_events(work, query, rows)
        people = rows.group_by(*subject, *query.facets).agg(n=nw.len(), **least_and_most(fixed))
        people = work.keep(people)
        check_subjects(work, people, query, fixed)
        real = rows.drop_nulls("v")
        kept, events = numbered(work, real.select("v").unique(), ["v"], "kinds of event")
        real = real.join(kept, on="v").rename({"k": "event"})
        real, times = _steps(work, query, real, subject, params)
        base = len(times) * len(events) + 1
        symbol = (nw.col("step") * len(events) + nw.col("event") + 1).cast(nw.Int64)
        real = real.select(*subject, symbol=symbol).unique()
        real = real.with_columns(j=nw.col("symbol").rank("dense").over(*subject) - 1)
        words, names = packed_symbols(work, real, subject, base)
        alike = people.join(words, on=subject, how="left").group_by(*query.facets, *names)
        totals = alike.agg(n=nw.len(), w=nw.col("w").sum() if fixed else nw.len())
        found = work.fetch(totals, "patterns", "Coarsen time, or merge events.", MOST_LEVELS)
    found = found.sort_values(names, ignore_index=True)
    powers = base ** np.arange(digits_per_key(base))[::-1]
    symbols = found[names].fillna(0).to_numpy(np.int64)[..., None] // powers % base
    symbols = symbols.reshape(len(found), -1)
    # A subject with no event keeps one record, with a missing one.
    who, place = np.nonzero((symbols > 0) | (np.arange(symbols.shape[1]) == 0))
    symbol = symbols[who, place] - 1
    step, event = np.divmod(symbol, max(len(events), 1))
    frame = query.facet_frame(found).iloc[who].reset_index(drop=True)
    frame[" id"], frame[" weight"] = who, found["w"].to_numpy(float)[who]
    frame[" copies"] = found["n"].to_numpy()[who]
    frame[" time"] = times.reindex(np.maximum(step, 0)).array
    frame[" event"] = query.values("v", events).reindex(np.where(symbol < 0, -1, event)).array
    return frame, {"x": " time", "y": " event", "group": " id", "weight": " weight"}


def _check_events(work: Work, query: Query, rows: Frame) -> None:
    if not len(work.some(rows)):
        raise InputError(NO_ROWS)
    timeless = nw.col("t").is_null()
    if query.schema["t"].is_float():
        timeless = ~nw.col("t").is_finite().fill_null(False)
    timeless &= ~nw.col("v").is_null()
    if len(odd := work.some(rows.filter(nw.col("id").is_null() | timeless))):
        raise InputError(
            f"event {show(odd['v'].iloc[0])} of subject {show(odd['id'].iloc[0])} has no subject "
            "or no finite time. Give it both, or drop it."
        )


def _steps(
    work: Work, query: Query, rows: Frame, subject: list[str], params: Mapping[str, Any]
) -> tuple[Frame, pd.Series]:
    """Give each event a `step`, and return a time for each step that keeps steps apart."""
    timed, width, kind = params["align"] == "time", params["binwidth"], query.schema["t"]
    factor = query.translator.is_factor(query.texts["t"])
    in_order = not factor and kind != nw.Time and (kind.is_numeric() or kind.is_temporal())
    if not timed and width is None and in_order:
        rows = work.keep(rows.with_columns(step=nw.col("t").rank("dense").over(*subject) - 1))
        last = work.some(rows.select(nw.col("step").max())).iloc[0, 0]
        return rows, pd.Series(np.arange(1 if pd.isna(last) else last + 1))
    kept, found = numbered(work, rows.select("t").unique(), ["t"], "times")
    values = query.values("t", found)
    values.attrs[IN_ENGINE] = query.texts["t"]
    read = read_times(values, history=partial(query.history, work))
    slots, levels, clock = read.codes, read.levels, read.clock
    if read.doubt:
        caution("geom_cparallel", read.doubt)
    if clock.kind == "item":
        values = pd.Series(pd.Categorical.from_codes(slots, levels, ordered=True))
    if width is not None and len(levels):
        _, bins = plan_columns(clock.numbers(levels), clock, None, width, params["boundary"])
        slots = bins[slots]
    slots = encode(pd.Series(slots))[0].astype(np.int64)
    rows = rows.join(attach(work, kept, ["t"], {"k": np.arange(len(found)), "step": slots}), on="t")
    if not timed:
        rows = rows.with_columns(step=nw.col("step").rank("dense").over(*subject) - 1)
    return rows, values.iloc[np.unique(slots, return_index=True)[1]].reset_index(drop=True)
