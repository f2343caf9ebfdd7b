"""From a layer's records and stats to a diagram, with a value to colour each line by."""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.codes import as_text
from ...core.errors import InputError, count, show
from ...core.events import catalogue, embedding, highlight
from ...core.events.diagram import lay_out
from ...core.events.lines import draw_together
from ...core.events.notation import Notation, PatternText
from ...core.words import Phrase
from ..layer_table import Rows, Table
from ..messages import blame, caution
from ..records import rows_of
from .bases import DEFAULT_SHARE, PatternSettings
from .records import EventRecords

MANY_PATTERNS = 5000


class EventSequences:
    """Embeds, then highlights, then places, in whatever order the stats were added."""

    def __init__(
        self,
        records: EventRecords,
        members: Mapping[int, Rows],
        params: Mapping[str, Any],
        settings: PatternSettings,
    ) -> None:
        self.records, self.align = records, params["align"]
        self.panels = list(members)
        self._find(members, params["states"], params["depth"])
        patterns = self.found.patterns
        shape = len(members), len(patterns)
        self.cell = self.panel * len(patterns) + self.found.which
        weights = np.bincount(self.cell, self.weights, shape[0] * shape[1]).reshape(shape)
        copies = None if records.copies is None else records.copies[np.concatenate(self.subjects)]
        counts = np.bincount(self.cell, copies, weights.size).astype(np.int64).reshape(shape)
        self.sizes = counts.sum(axis=1)
        self.fits = embedding.each_alone(len(patterns))
        if settings.into:
            self.fits = embedding.find_fits(patterns, self.align)
        self.portions = embedding.portions(self.fits, weights, counts, settings.into or "uniform")
        self.lines, self.fit_line = draw_together(
            patterns, self.fits, self.portions, weights, counts
        )
        if len(patterns) > MANY_PATTERNS:
            caution(
                records.name,
                f"there are {count(len(patterns), 'distinct pattern')}, and beyond "
                f"{MANY_PATTERNS:,} no line can be followed. Coarsen time with binwidth=, or "
                "keep fewer events.",
            )
        rules = settings.rules or highlight.Rules()
        if settings.by is None and rules == highlight.Rules():
            rules = highlight.Rules(self._default_share())
        with blame("stat_highlight_patterns"):
            chosen = highlight.choose(self.lines, rules, self.notation)
            self.values = self._values(settings.by)
        if self.values is not None and self.values.dtype == bool:
            chosen, self.values = chosen & self.values.to_numpy(), None
        if not chosen.any() and (rules.patterns or rules.contains is not None):
            caution(
                "stat_highlight_patterns", "no drawn pattern matches. pattern_table lists them."
            )
        downward = params["simultaneous"] == "down"
        self.diagram = lay_out(
            self.lines,
            chosen,
            self.align,
            records.times,
            downward,
            settings.zone,
            settings.seed,
            params["scale"],
        )

    def _default_share(self) -> float:
        """Return the share that earns a colour. Where events are rare, it is of those with one."""
        peaks = self.lines.peaks
        if not self.lines.has_empty or (peaks[:, 1:] >= DEFAULT_SHARE).any():
            return DEFAULT_SHARE
        return DEFAULT_SHARE * float(1 - peaks[:, 0].min())

    def _find(self, members: Mapping[int, Rows], states: bool, depth: int | None) -> None:
        """Make a sequence of each subject in each panel, and find their patterns."""
        records = self.records
        self.views = [records.covariates(rows) for rows in members.values()]
        pairs = [rows_of(view.subject, len(records.ids)) for view in self.views]
        self.subjects = [subjects for _, subjects in pairs]
        self.weights = np.concatenate(
            [records.weights(*pair) for pair in zip(self.views, self.subjects, strict=True)]
        )
        sizes = [len(subjects) for subjects in self.subjects]
        self.panel = np.repeat(np.arange(len(sizes)), sizes)
        firsts = np.cumsum(sizes) - sizes
        sequence = np.concatenate(
            [row.astype(np.int64) + first for (row, _), first in zip(pairs, firsts, strict=True)]
        )
        time = np.concatenate([view.time for view in self.views])
        event = np.concatenate([records.event[rows] for rows in members.values()])
        real = event >= 0
        timed = self.align == "time"
        self.found = catalogue.find_patterns(
            sequence[real], sum(sizes), time[real], event[real], timed, states
        )
        self.events = records.events
        if not records.ordered:
            order = catalogue.typical_order(self.found, self.weights, len(self.events))
            self.found, self.events = catalogue.renumbered(self.found, order), self.events[order]
        if depth:
            self.found = catalogue.to_depth(self.found, depth, self.align == "last")
        times = [as_text(time) for time in records.clock.times(records.times)] if timed else None
        self.notation = Notation([as_text(event) for event in self.events], times)

    @cached_property
    def texts(self) -> list[str]:
        """Each line's pattern."""
        return [self.notation.write(pattern) for pattern in self.lines.patterns]

    def _values(self, by: object) -> pd.Series | None:
        """Return a value per line, pooled over panels so that its colour is the same in all."""
        if by is None:
            return None
        if callable(by):
            shares = self.lines.members.sum(axis=0) / self.lines.totals.sum()
            return pd.Series([self._call(by, i, share) for i, share in enumerate(shares.tolist())])
        found = [view.per_subject(by, "by") for view in self.views]
        levels = found[0][1].append([own for _, own in found[1:]]).unique()
        pairs = zip(found, self.subjects, strict=True)
        parts = [np.append(levels.get_indexer(own), -1)[codes[who]] for (codes, own), who in pairs]
        codes = np.concatenate(parts)
        with np.errstate(invalid="ignore"):
            if levels.dtype.kind in "iufb":
                numbers = np.append(levels.to_numpy(dtype=float), 0)[codes]
                return pd.Series(self._per_line(numbers) / self._per_line(codes >= 0))
            if len(levels) != 2:
                one = show(levels[0]) if len(levels) else "..."
                raise InputError(
                    f"by={show(by)} has {len(levels)} categories, and a colour can grade only "
                    f'one. Write by="{by} == {one}".'
                )
            later = int(levels.argmax()) if len(found[0][1]) < 2 else 1
            return pd.Series(
                self._per_line(codes == later) / self._per_line(codes >= 0),
                name=Phrase.of("share_of", value=levels[later]),
            )

    def colour_after_stat(self, expression: object) -> None:
        """Colour lines by an expression of their pattern, count, weight and share."""
        lines = self.lines
        pooled = {"count": lines.counts, "weight": lines.weights}
        peaks = {
            k: np.maximum.reduceat(v.sum(axis=0), lines.offsets[:-1]) for k, v in pooled.items()
        }
        frame = pd.DataFrame(
            {"pattern": self.texts, **peaks, "share": peaks["weight"] / lines.totals.sum()}
        )
        self.values = Table(frame, self.records.environment).read(expression)

    def _per_line(self, amounts: Array) -> Array:
        size = len(self.panels) * len(self.found.patterns)
        sums = np.bincount(self.cell, self.weights * amounts, size).reshape(len(self.panels), -1)
        return np.bincount(self.fit_line, (sums[:, self.fits.guest] * self.portions).sum(axis=0))

    def _call(
        self, function: Callable[[PatternText], Hashable], line: int, share: float
    ) -> Hashable:
        text = PatternText(self.texts[line])
        text.steps = tuple(
            tuple(self.events[list(events)]) for _, events in self.lines.patterns[line]
        )
        text.share = share
        try:
            result = function(text)
            if pd.api.types.is_list_like(result):
                raise TypeError(f"it returned a {type(result).__name__}")
        except Exception as error:
            raise InputError(
                f"the function in by= failed on {show(str(text))} ({error}). It gets a pattern "
                "as text, with .steps and .share, and must return one value."
            ) from error
        return result

    def table(self) -> pd.DataFrame:
        """Return a row per drawn line and position, the heaviest lines first."""
        lines, diagram = self.lines, self.diagram
        panel, position = np.nonzero(lines.drawn[:, lines.line])
        order = np.lexsort([position, -lines.peaks[panel, lines.line[position]], panel])
        panel, position = panel[order], position[order]
        line, x = lines.line[position], diagram.routes.x[position]
        if self.align == "time":
            x = self.records.clock.times(x)
        counts = lines.counts[panel, position]
        sides = np.array([diagram.sides(own, i) for i, own in enumerate(lines.weights)])
        table = pd.DataFrame(
            {
                "pattern": np.array(self.texts, object)[line],
                "position": x,
                "count": counts.astype(np.int64) if (counts % 1 == 0).all() else counts,
                "weight": lines.weights[panel, position],
                "share": lines.shares[panel, position],
                "highlighted": diagram.highlighted[panel, line],
                "dx": diagram.spots[line, 0],
                "dy": diagram.spots[line, 1],
                "side": sides[panel, position],
                "PANEL": np.array(self.panels)[panel],
            }
        )
        return table if self.values is None else table.assign(value=self.values.array[line])
