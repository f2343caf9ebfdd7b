"""Small weighted tables that give the same diagram as a lazy one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd

from ...core.codes import encode
from ...core.errors import InputError, count, show
from ...core.time.clock import encode_times
from ...core.time.columns import plan_columns
from ..layer_table import NO_ROWS
from ..messages import caution
from .engines import Frame, Work
from .query import (
    MOST_LEVELS,
    Query,
    attach,
    both_ends,
    check_subjects,
    digits_per_key,
    join_keys,
    not_an_amount,
    numbered,
    refuse,
    spelled,
)
from .source import lazy

Tally = tuple[pd.DataFrame, dict[str, Any]]  # and the mapping that reads it
EXPOSURE = " exposure"


def tally_cells(table: lazy, layer: Any, plot: Any) -> Tally:
    """Return a row for each combination of facets and sets."""
    mapping, params = layer.mapping._starting, layer.geom.params
    tests = {f"s{i}": text for i, text in enumerate(dict.fromkeys(layer.geom.sets.values()))}
    amounts = {"w": mapping.get("weight"), "e": params["exposure"]}
    query = Query(table, plot, {**tests, **amounts, "v": mapping.get("fill")}, unknown=True)
    roles = {"w": "weight", "e": "exposure", "v": "fill"}
    rows = query.rows.with_columns(
        **{n: query.number(n, r) if n in query.texts else nw.lit(1.0) for n, r in roles.items()}
    )
    weight, known = nw.col("w"), nw.col("v").is_finite().fill_null(False)
    terms = {
        "above": nw.when(known).then(weight * nw.col("v")).otherwise(0.0),
        "below": nw.when(known).then(weight * nw.col("e")).otherwise(0.0),
        "infinite": (~nw.col("v").is_finite()).fill_null(False).cast(nw.Int64),
        **{f"bad_{name}": not_an_amount(name).cast(nw.Int64) for name in amounts},
    }
    cells = rows.with_columns(**terms).group_by(*query.facets, *tests)
    with query.engine.working() as work:
        remedy = "Give tests that are true or false."
        cells = cells.agg(nw.col("w", *terms).sum(), n=nw.len())
        found = work.fetch(cells, "combinations of the sets", remedy, MOST_LEVELS)
    for name in amounts:
        if bad := int(found[f"bad_{name}"].sum()):
            raise InputError(
                f"{roles[name]} is missing, infinite or negative in {count(bad, 'row')}. Make it "
                "finite, and zero or more."
            )
    if infinite := int(found["infinite"].sum()):
        caution(layer.name, f"left {infinite:,} infinite values out of the means. Replace them.")
    lacking = found[list(tests)].isna().any(axis=1)
    if lacking.any() and not params["na_rm"]:
        lost = count(int(found["n"][lacking].sum()), "row")
        caution(
            layer.name, f"left out {lost} with a missing attribute. Fill them in, or drop them."
        )
    found = found[~lacking].reset_index(drop=True)
    frame = query.facet_frame(found).assign(**{t: found[n] for n, t in tests.items()})
    total = found["w"].where(found["w"] > 0, 1)
    frame[" weight"], frame[" fill"] = found["w"], found["above"] / total
    frame[EXPOSURE] = found["below"] / total
    return frame, {"weight": " weight"} | ({"fill": " fill"} if "fill" in mapping else {})


def tally_patterns(table: lazy, layer: Any, plot: Any) -> Tally:
    """Return the events of one subject for each pattern, weighted by all who share it."""
    mapping, params = layer.mapping._starting, layer.geom.params
    if absent := [ae for ae in ("x", "y", "group") if ae not in mapping]:
        raise InputError(
            f"there is no mapping for {' or '.join(absent)}. Map x to time, y to the event and "
            "group to the subject."
        )
    if "color" in mapping:
        refuse("colouring patterns by a variable")
    mapped = {"t": mapping["x"], "v": mapping["y"], "id": mapping["group"]}
    query = Query(table, plot, mapped | {"w": mapping.get("weight")})
    rows, keys = join_keys(query.rows, query.facets)
    subject, fixed = [*keys, "id"], ["w"] * ("w" in query.texts)
    with query.engine.working() as work:
        _check_events(work, query, rows)
        people = rows.group_by(*subject, *query.facets).agg(n=nw.len(), **both_ends(fixed))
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
        words, names = spelled(work, real, subject, base)
        people = people.join(words, on=subject, how="left").group_by(*query.facets, *names)
        totals = people.agg(n=nw.len(), w=nw.col("w").sum() if fixed else nw.len())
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
    if not timed and width is None and (kind.is_numeric() or kind.is_temporal()):
        rows = work.keep(rows.with_columns(step=nw.col("t").rank("dense").over(*subject) - 1))
        last = work.some(rows.select(nw.col("step").max())).iloc[0, 0]
        return rows, pd.Series(np.arange(1 if pd.isna(last) else last + 1))
    kept, found = numbered(work, rows.select("t").unique(), ["t"], "times")
    values = query.values("t", found)
    slots, levels, clock = encode_times(values)
    if width is not None and len(levels):
        _, bins = plan_columns(clock.numbers(levels), clock, None, width, params["boundary"])
        slots = bins[slots]
    slots = encode(pd.Series(slots))[0].astype(np.int64)
    rows = rows.join(attach(work, kept, ["t"], {"k": np.arange(len(found)), "step": slots}), on="t")
    if not timed:
        rows = rows.with_columns(step=nw.col("step").rank("dense").over(*subject) - 1)
    return rows, values.iloc[np.unique(slots, return_index=True)[1]].reset_index(drop=True)
