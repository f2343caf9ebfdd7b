"""What the records add up to. Each table follows the facets, blocks and weights, and no sort."""

from collections.abc import Iterable
from functools import partial

import pandas as pd
from plotnine import ggplot

from .core.cohort.kinds import ANYTHING, Kind, Takes
from .core.types import Time, as_list
from .pipeline.messages import blame, flag, is_count, require

# Raw totals beside an estimate would be taken for the estimate's.
_RECORDS = Takes(frozenset(Kind) - {Kind.PROBABILITIES})


def time_table(plot: ggplot, times: Iterable[Time] | None = None) -> pd.DataFrame:
    """Return a row per block, time and state.

    Parameters
    ----------
    times
        By default each column's or, for spells that share no steps, each time of a change. Among
        durations, such as aligned dates, a number means days.

    Returns
    -------
    pandas.DataFrame
        The facet columns, then `block`, `time`, `value`, `count` (the weight in that state),
        `share` (of `observed`), `observed` (the weight in any state: missing and blank are left
        out) and the `entropy` of the shares, from 0 to 1. After `stat_state_probability`, `share`
        is the estimate, and `count` and `observed` are of those at risk. The table then also has
        the estimate's `std_error`, its limits `lower` and `upper`, and two totals up to that time:
        `events`, the moves into the state, and `censored`, those whose follow-up ended in it.

    Examples
    --------
    >>> p = ggplot(data.gapminder(), aes("year", "country", fill="lifeExp > 60")) + geom_lasagna()
    >>> time_table(p, times=[2007])[["value", "count", "observed"]]
       value  count  observed
    0  False   43.0     142.0
    1   True   99.0     142.0
    """
    from .pipeline.cohort import doubts, summary_tables, tabulate

    chosen = None if times is None else as_list(times)
    framer = partial(summary_tables.time_frame, chosen)
    reports = [doubts.report_unused_end, doubts.report_unseen_states]
    if times is None:
        reports.append(doubts.report_skipped)
    return tabulate.result_table(plot, "time_table", framer, ANYTHING, reports)


def state_table(plot: ggplot, *, until: Time | None = None) -> pd.DataFrame:
    """Return a row per block and state.

    Missing and blank time count for no state, and a gap does not end a spell.

    Parameters
    ----------
    until
        Count only the time up to this one. After `stat_state_probability` it is required, and
        gives the restricted mean time in each state: the area under its curve up to then.

    Returns
    -------
    pandas.DataFrame
        The facet columns, then `block`, `value`, `mean_time` (over all subjects), `share_ever`,
        `spells` (their weighted number) and the `unit` of time. That is the unit of x for
        numbers, months for monthly cells, and days for other dates and durations. Restricted
        means have a `std_error` in place of `share_ever` and `spells`.

    Examples
    --------
    >>> steps = pd.DataFrame({"id": list("pppqqq"), "t": [1, 2, 3] * 2, "s": list("ABAAAA")})
    >>> p = ggplot(steps, aes("t", "id", fill="s")) + geom_lasagna()
    >>> state_table(p)[["value", "mean_time", "share_ever", "spells"]]
      value  mean_time  share_ever  spells
    0     A        2.5         1.0     3.0
    1     B        0.5         0.5     1.0
    """
    from .pipeline.cohort import doubts, summary_tables, tabulate

    framer = partial(summary_tables.state_frame, until)
    reports = [doubts.report_unused_end, doubts.report_hidden_by_bins]
    return tabulate.result_table(plot, "state_table", framer, ANYTHING, reports)


def transition_table(
    plot: ggplot, lag: int = 1, collapse: bool = False, by_time: bool = False
) -> pd.DataFrame:
    """Return a row per block and pair of states.

    A pair of cells counts only if both have a state. For spells that share no steps, transitions
    are changes of state, as with `collapse`.

    Parameters
    ----------
    lag
        The number of steps from source to target.
    collapse
        Step from each spell to the next of another state, looking across missing time.
    by_time
        Give each time its own rows: that of the source's cell or, if collapsed, of the change.

    Returns
    -------
    pandas.DataFrame
        The facet columns, then `block`, perhaps `time`, `source`, `target`, the weighted `count`,
        and `rate`: its share of all that leave the source, missing if none does.

    Examples
    --------
    >>> steps = pd.DataFrame({"id": "p", "t": [1, 2, 3, 4], "s": list("AABA")})
    >>> p = ggplot(steps, aes("t", "id", fill="s")) + geom_lasagna()
    >>> transition_table(p)["rate"].tolist()
    [0.5, 0.5, 1.0, 0.0]
    """
    from .pipeline.cohort import doubts, summary_tables, tabulate

    with blame("transition_table"):
        require(is_count(lag), "lag", lag, "a whole number from 1 up")
        options = lag, flag("collapse", collapse), flag("by_time", by_time)
    framer = partial(summary_tables.transition_frame, *options)
    reports = [doubts.report_hidden_by_bins]
    if not collapse:
        reports.append(doubts.report_skipped)
    return tabulate.result_table(plot, "transition_table", framer, _RECORDS, reports, timed=True)
