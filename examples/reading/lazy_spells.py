"""The spells of 100,000 simulated people, aligned on a diagnosis and clustered, from Parquet."""

import tempfile
import warnings

import duckdb
from plotnine import aes, ggplot, labs

from plotnine_lasagna import (
    geom_hline_states,
    geom_time_summary,
    lazy,
    stat_align_time,
    stat_cluster_order,
    theme_lasagna,
)

REGISTER = """
    WITH people AS (
        SELECT id, 24 + (hash(id) % 96)::INTEGER AS diagnosed,
            1 + (-8 * ln((1 + hash(id, 1) % 9999) / 1e4))::INTEGER AS on_leave,
            ['working', 'working', 'unemployed', 'pension'][1 + (hash(id, 2) % 4)::INTEGER] AS later
        FROM range(100000) AS ids(id)
    ), changes AS (
        SELECT *,
            [diagnosed - 12, diagnosed, diagnosed + least(on_leave, 47), diagnosed + 48] AS months
        FROM people
    )
    SELECT id, diagnosed, months[spell] AS start, months[spell + 1] AS stop,
        ['working', 'sick leave', later][spell] AS state
    FROM changes, range(1, 4) AS spells(spell)
"""

path = tempfile.mkdtemp() + "/spells.parquet"
duckdb.sql(REGISTER).write_parquet(path)

states = "factor(state, categories=['working', 'sick leave', 'unemployed', 'pension'])"
plot = (
    ggplot(lazy(path), aes("start", "id", xend="stop", color=states))
    + geom_hline_states()
    + stat_align_time(at="diagnosed")
    + stat_cluster_order(k=4)
    + geom_time_summary()
    + labs(x="Months since diagnosis", color="State", caption="Simulated data")
    + theme_lasagna()
)
warnings.filterwarnings("ignore", "stat_cluster_order: clustered a sample")
plot.save("lazy_spells.png", width=7, height=4.8, dpi=110)
