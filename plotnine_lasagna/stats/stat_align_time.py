from __future__ import annotations

from functools import partial, reduce
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from plotnine import aes

from ..core.census import NobodyLeft
from ..core.cohort.kinds import TIME, Takes
from ..core.errors import InputError, count, show, show_some
from ..core.types import DataLike, StateLike, as_list
from ..core.words import Phrase, is_bare
from ..pipeline.cohort.bases import InBatches, cohort_stat
from ..pipeline.messages import blame, caution, choice, is_count, require

if TYPE_CHECKING:
    from ..core.cohort.panel import Panel


class stat_align_time(cohort_stat):
    """Make one moment time zero for each subject.

    Other layers that map `y` to the subject move along. Dates become durations, or
    months on a monthly lasagna.

    Parameters
    ----------
    state
        Align on the start of this state: a value, a list of values, or a test.
    nth
        Which spell of that state. -1 is the last. A missing stretch does not end a spell.
    at
        In place of `state`: `"entry"`, `"exit"`, or a subject-level column or expression
        of times. For a column with one of those two names, write `"(entry)"`.
    unreached
        What becomes of subjects without that moment. `"drop"` leaves them out with a
        warning; `"keep"` puts them in a block of their own, aligned on entry.
    outcome
        With `facet_outcomes`, the one that has this state. By default it is the first.
    mapping, data
        As for any plotnine stat. With `data` it makes a layer of its own.
    **kwargs
        `geom=` makes a layer with that geom. Anything else goes to the geom.

    Examples
    --------
    >>> visits = pd.DataFrame({"id": "p", "day": [0, 20], "state": ["well", "relapse"]})
    >>> p = ggplot(visits, aes("day", "id", color="state")) + geom_hline_states(last=5)
    >>> spell_table(p + stat_align_time("relapse"))["start"].tolist()
    [-20, 0]
    """

    sorts = False
    x_becomes = "aligned"
    moves_rows = False
    reads_time = True
    takes = Takes(axes=TIME, can_come_first=True)

    def __init__(
        self,
        state: StateLike = None,
        *,
        nth: int = 1,
        at: str | None = None,
        unreached: Literal["drop", "keep"] = "drop",
        outcome: str | None = None,
        mapping: aes | None = None,
        data: DataLike | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(mapping, data, kwargs)
        with blame("stat_align_time"):
            if (state is None) == (at is None):
                raise InputError('give either a state or at=, such as "relapse" or at="entry".')
            require(not isinstance(state, dict), "state", state, "a state; name a mapping=")
            require(at is None or isinstance(at, str), "at", at, '"entry", "exit" or a column')
            require(is_count(nth, -(2**31)) and nth, "nth", nth, "a whole number other than 0")
            require(nth == 1 or at is None, "nth", nth, "given with a state, not with at=")
            choice("unreached", unreached, ("drop", "keep"))
        self.state, self.nth, self.at, self.unreached = state, nth, at, unreached
        self.outcome = outcome

    def arrange(self, panels: list[Panel]) -> list[Panel]:
        """Find each subject's time zero, and shift their row."""
        from ..core.cohort import alignment
        from ..core.cohort.together import by_rows, outcome_panel

        moment: alignment.Moment | str = partial(alignment.episode, state=self.state, nth=self.nth)
        if self.at is not None:
            moment = {"entry": alignment.entry, "exit": alignment.exit_}.get(self.at) or self.at
        name = self._name()
        titles = None
        if self.unreached == "keep":
            titles = (
                Phrase.of("reached", str(name), event=name),
                Phrase.of("not_reached", f"no {name}\n(from entry)", event=name),
            )
        shifts, lost = [], []
        for outcomes in by_rows(panels):
            source = outcome_panel(outcomes, self.outcome)
            zeros = alignment.origins(source, moment)
            unreached = alignment.unreached(source, zeros)
            lost.append(unreached)
            if titles:
                zeros = np.where(np.isnan(zeros), alignment.origins(source, alignment.entry), zeros)
            exact = partial(alignment.exact_origins, source, moment, zeros)
            shifts += [(panel, unreached, zeros, exact) for panel in outcomes]
        census = panels[0].census
        ids = panels[0].covariates.ids[np.unique(np.concatenate(lost))]
        left_out = census.named("unreached", ids)
        any_lost = census.any("any unreached", len(ids) > 0) if titles else len(ids) > 0
        kept = []
        for panel, unreached, zeros, exact in shifts:
            if any_lost:
                panel = alignment.set_apart(panel, unreached, titles)
            panel = alignment.with_time_zero(panel, zeros)
            if len(panel.history.subjects):
                kept.append(alignment.Shift(panel, zeros, exact))
        if not kept and not census.is_settled:
            raise NobodyLeft
        if not kept:
            raise InputError(f"no subject reaches {show(str(name))}. Align on something else.")
        if left_out.number and titles is None:
            caution(
                "stat_align_time",
                f"left out {count(left_out.number, 'subject')} who never reached {show(str(name))} "
                f'({show_some(left_out.ids, 3)}). To show them in a block, give unreached="keep".',
            )
        return alignment.align(kept, name)

    def in_batches(self) -> InBatches | None:
        """Shift each batch by itself."""
        return "each"

    def _name(self) -> str:
        """Name time zero."""
        if self.at is not None:
            return Phrase.of(self.at) if self.at in ("entry", "exit") else self.at
        name = Phrase.of("onset") if callable(self.state) else _any_of(as_list(self.state))
        if self.nth == -1:
            return Phrase.of("last_spell", state=name)
        return name if self.nth == 1 else Phrase.of("nth_spell", state=name, nth=self.nth)


def _any_of(states: list[object]) -> str:
    """Name some states. A bare "yes" or 2 needs quotes to be read as one."""
    names = [str(state) for state in states]
    names = [Phrase.of("state", name, state=name) if is_bare(name) else name for name in names]
    if not names:
        return ""
    return reduce(lambda first, second: Phrase.of("either", first=first, second=second), names)
