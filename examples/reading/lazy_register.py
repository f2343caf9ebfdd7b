"""A simulated register of 100,000 people, straight from Parquet."""

import tempfile

import duckdb
from plotnine import aes, ggplot, labs

from plotnine_lasagna import geom_lasagna, lazy, stat_sort_rows, theme_lasagna

REGISTER = """
    WITH people AS (
        SELECT id, ['women', 'men'][1 + id % 2] AS sex,
            -50 * ln((1 + hash(id) % 9999) / 1e4) * (1.5 - id % 2 / 2) AS treated,
            treated - 70 * ln((1 + hash(id, 1) % 9999) / 1e4) AS died
        FROM range(100000) AS ids(id)
    )
    SELECT id, sex, month,
        CASE WHEN month < treated THEN 'at risk' WHEN month < died THEN 'treated' ELSE 'dead' END
            AS state
    FROM people, range(0, 120, 3) AS months(month)
"""

path = tempfile.mkdtemp() + "/register.parquet"
duckdb.sql(REGISTER).write_parquet(path)

states = "factor(state, categories=['at risk', 'treated', 'dead'])"
plot = (
    ggplot(lazy(path), aes("month", "id", fill=states))
    + geom_lasagna()
    + stat_sort_rows(within="sex")
    + labs(fill="State", caption="Simulated data")
    + theme_lasagna()
)
plot.save("lazy_register.png", width=7, height=4.2, dpi=110)
