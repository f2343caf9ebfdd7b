"""A small weighted table of attributes that gives the same diagram as a lazy one."""

from collections.abc import Mapping
from typing import Any

import narwhals as nw
from plotnine import ggplot

from ...core.errors import InputError, count
from ..lazy.query import MOST_LEVELS, Query, Tally, not_an_amount
from ..lazy.source import lazy
from ..messages import caution

EXPOSURE = " exposure"


def tally_cells(
    table: lazy, mapping: Mapping[str, object], params: Mapping[str, Any], plot: ggplot
) -> Tally:
    """Return a row for each combination of facets and sets."""
    tests = {f"s{i}": text for i, text in enumerate(dict.fromkeys(params["sets"].values()))}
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
    groups = rows.with_columns(**terms).group_by(*query.facets, *tests)
    with query.engine.working() as work:
        remedy = "Give tests that are true or false."
        cells = groups.agg(nw.col("w", *terms).sum(), n=nw.len())
        found = work.fetch(cells, "combinations of the sets", remedy, MOST_LEVELS)
    for name in amounts:
        if bad := int(found[f"bad_{name}"].sum()):
            raise InputError(
                f"{roles[name]} is missing, infinite or negative in {count(bad, 'row')}. Make it "
                "finite, and zero or more."
            )
    if infinite := int(found["infinite"].sum()):
        caution("geom_srd", f"left {infinite:,} infinite values out of the means. Replace them.")
    lacking = found[list(tests)].isna().any(axis=1)
    if lacking.any() and not params["na_rm"]:
        lost = count(int(found["n"][lacking].sum()), "row")
        caution(
            "geom_srd", f"left out {lost} with a missing attribute. Fill them in, or drop them."
        )
    found = found[~lacking].reset_index(drop=True)
    frame = query.facet_frame(found).assign(**{t: found[n] for n, t in tests.items()})
    total = found["w"].where(found["w"] > 0, 1)
    frame[" weight"], frame[" fill"] = found["w"], found["above"] / total
    frame[EXPOSURE] = found["below"] / total
    return frame, {"weight": " weight"} | ({"fill": " fill"} if "fill" in mapping else {})
