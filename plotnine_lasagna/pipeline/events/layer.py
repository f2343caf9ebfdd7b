"""The layer that draws event sequences, leaving plotnine only the axes and colours."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, scale_y_discrete
from plotnine.scales.scale_discrete import scale_discrete

from ...core.errors import InputError
from ...core.outcome import encode_outcome
from ...core.time.clock import Clock
from ...stats.stat_embed_patterns import stat_embed_patterns
from ...stats.stat_highlight_patterns import stat_highlight_patterns
from ...stats.stat_jitter_patterns import stat_jitter_patterns
from ..base_layers import stepped_layer
from ..colours import Channel
from ..legends import prepare_legend, quick_legend
from ..messages import blame
from ..position_scales import time_axis
from ..scale_swap import swap_back, swap_in
from ..text import literal, percent, titled, wrapped
from .records import EventRecords
from .sequences import EventSequences

MOST_LINE_KEYS = 20
NO_EVENT = "no event"

_TITLES = {"first": "position in the sequence", "last": "position, counted back from the last"}
# An embedded line also carries those who follow only some of it.
_HOSTS = {
    "first": "pattern, or its start",
    "last": "pattern, or its end",
    "time": "pattern, or part",
}


class events_layer(stepped_layer):
    """A layer of decorated parallel coordinates."""

    name = "geom_cparallel"
    built: EventSequences

    def setup(self, plot: Any) -> None:
        """Read the data, and leave plotnine one row per facet group to give a panel."""
        swap_back(plot)
        with blame(self.name):
            if plot.scales.y is not None and not isinstance(plot.scales.y, scale_discrete):
                raise InputError(
                    f"events are discrete, but y has {type(plot.scales.y).__name__}. Use "
                    "scale_y_discrete."
                )
            if (table := self.lazy_table(plot)) is None:
                frame, mapping = self.read_frame(plot), self.mapping._starting
            else:
                from ..lazy.tallies import tally_patterns

                frame, mapping = tally_patterns(table, self, plot)
            self.records = EventRecords(frame, mapping, plot, self.geom.params)
            if table is not None:
                self.records.copies = frame.groupby(" id")[" copies"].first().to_numpy()
        if "color" not in self.mapping:  # so that the legend takes this layer's keys
            self.stat.DEFAULT_AES = aes(color=None)
        self.users_x, self.users_y = plot.scales.x, plot.scales.y
        self.data = self.records.groups

    def compute_aesthetics(self, plot: Any) -> None:
        """Find and place the patterns, and leave the rows that the scales must see."""
        mapped = self.mapping._starting.get("color")
        marked = self.last_step(stat_highlight_patterns) or stat_highlight_patterns()
        if marked.by is None and mapped is not None:
            marked = marked.graded_by(mapped)
        jitter = self.last_step(stat_jitter_patterns) or stat_jitter_patterns()
        with blame(self.name):
            members = self.records.by_panel(self.data)
            embed = self.last_step(stat_embed_patterns)
            self.built = EventSequences(
                self.records, members, self.geom.params, embed, marked, jitter
            )
            by = self.mapping._calculated.get("color", marked.by)
            if "color" in self.mapping._calculated:
                self.built.colour_after_stat(by)
            self._set_axes(plot)
            sample = self._set_colours(plot, by)
        n = max(len(members), len(sample))
        self.data = pd.DataFrame({"PANEL": np.resize(list(members), n), "group": 1})
        if len(sample):
            self.data["color"] = sample.take(np.arange(n) % len(sample)).array

    def _set_axes(self, plot: Any) -> None:
        built = self.built
        timed = built.align == "time"
        clock = self.records.clock if timed and self.records.clock.kind != "item" else Clock()
        users = None if isinstance(self.users_x, scale_discrete) else self.users_x
        self.x = time_axis(users, clock, False, not timed)
        if not timed and not titled(plot, self, "x", self.x.scale):
            self.x.scale.name = _TITLES[built.align]
        swap_in(plot.scales, self.x.scale, self.users_x)
        y = scale_y_discrete() if self.users_y is None else self.users_y.clone()
        y.limits = list(built.events) or [""]
        y.expand = y.expand or (0, 0)
        if y.labels is True:
            y.labels = {
                event: literal(text)
                for event, text in zip(built.events, built.notation.events, strict=True)
            }
        swap_in(plot.scales, y, self.users_y)

    def _set_colours(self, plot: Any, by: Any) -> pd.Series:
        """Set up the colour scale, and return values to train it on."""
        built = self.built
        self.channel = None
        chosen = np.flatnonzero(built.diagram.highlighted.any(axis=0))
        if not len(chosen) or "color" in self.geom.aes_params:
            return pd.Series()
        if built.values is not None:
            values = built.values.iloc[chosen]
            title = built.values.name or (by if isinstance(by, str) else "value")
        else:
            ranked = chosen[np.argsort(-built.lines.members.sum(axis=0)[chosen], kind="stable")]
            texts = {
                line: built.notation.write(built.lines.patterns[line]) for line in ranked.tolist()
            }
            if len(chosen) > MOST_LINE_KEYS:  # no one could tell so many colours apart
                others = f"{len(chosen) - MOST_LINE_KEYS + 1:,} more"
                texts.update(dict.fromkeys(ranked[MOST_LINE_KEYS - 1 :].tolist(), others))
            levels = list(dict.fromkeys(texts.values()))
            values = pd.Series(pd.Categorical([texts[line] for line in chosen], levels))
            title = _HOSTS[built.align] if self.last_step(stat_embed_patterns) else "pattern"
        cells, outcome = encode_outcome(values)
        self.coloured, self.channel = chosen, Channel("color", outcome, [cells])
        sample = self.channel.sample(plot.scales, self.name)
        plain = self.channel.scale.labels is True
        prepare_legend(plot, self, "color", self.channel.any_missing, sample.empty)
        if plain and built.values is None:
            notes = self._shares(texts) if self.geom.params["shares"] else {}
            self.channel.scale.labels = lambda keys: [
                wrapped(literal(NO_EVENT if key == "()" else key)) + notes.get(key, "")
                for key in keys
            ]
            if self.channel.scale.guide == "legend":
                self.channel.scale.guide = quick_legend()
        if not titled(plot, self, "color", self.channel.scale):
            self.channel.scale.name = literal(title)
        return sample

    def _shares(self, texts: dict[int, str]) -> dict[str, str]:
        """Return what follows each pattern in the legend."""
        lines = self.built.lines
        pooled = np.column_stack([lines.members.sum(axis=0), lines.in_full.sum(axis=0)])
        shares = pd.DataFrame(pooled[list(texts)] / lines.totals.sum(), list(texts.values()))
        return {
            key: f"  {percent(drawn)}" + f" ({percent(full)} in full)" * bool(full < drawn)
            for key, drawn, full in shares.groupby(level=0).sum().itertuples()
        }

    def compute_statistic(self, layout: Any) -> None:
        """Add the extent of the grid, already on the position scales."""
        from .drawing import extent

        with blame(self.name):
            self.data = self.data.assign(**extent(self.built, self.x))

    def draw(self, layout: Any, coord: Any) -> None:
        """Draw every panel."""
        from .drawing import draw_panels

        with blame(self.name):
            draw_panels(self, layout, coord)
