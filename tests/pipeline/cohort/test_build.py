"""Which layer leads, and what the build hands on."""

from dataclasses import FrozenInstanceError

import duckdb
import pytest
from helpers import Picture, base, letters, long, order

from plotnine_lasagna import cell_table, geom_lasagna, key, lazy, stat_sort_rows
from plotnine_lasagna.core.cohort.cohort import Cohort
from plotnine_lasagna.pipeline.compat import build_copy

FRAME = long(p="AA", q="BB", r="CC")


def layer(ids=None):
    return geom_lasagna(stat=stat_sort_rows(by=key.order(list(ids))) if ids else "identity")


@pytest.mark.parametrize(
    ("sorts", "expected"),
    [(["qrp", "rpq"], "rpq"), (["qrp", None], "qrp"), ([None, "rqp", None], "rqp")],
)
def test_the_last_layer_with_a_stat_sets_the_order(sorts, expected):
    plot = base(FRAME) + list(map(layer, sorts)) + letters()
    picture = Picture(plot)
    assert order(plot) == picture.ticks() == list(expected)
    assert picture.down() == expected.translate(str.maketrans("pqr", "ABC"))


def test_without_a_stat_the_first_layer_sets_the_order():
    assert order(base(FRAME) + layer() + geom_lasagna(data=FRAME[::-1])) == list("pqr")


def test_memory_and_an_engine_give_the_same_frozen_cohort():
    class geom_mine(geom_lasagna):
        pass

    tables = []
    for source in FRAME, lazy(duckdb.from_df(FRAME)):
        plot = base(source) + geom_mine() + stat_sort_rows(ascending=False)
        scene = build_copy(plot)[0][0].scene
        assert type(scene.leader) is Cohort
        for value, name in (scene, "lead"), (scene.leader, "panels"), (scene.request, "name"):
            with pytest.raises(FrozenInstanceError):
                setattr(value, name, None)
        tables.append(cell_table(plot).to_numpy().tolist())
    assert tables[0] == tables[1]
