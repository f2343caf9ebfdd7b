"""The layer that draws event sequences, leaving plotnine only the axes and colours."""

from collections.abc import Iterable, Mapping
from functools import partial, reduce

import numpy as np
import pandas as pd
from plotnine import ggplot, scale_y_discrete

from ...core.codes import as_text
from ...core.errors import InputError
from ...core.outcome import encode_outcome
from ...core.time.clock import Clock
from ..auto_colour_scale import scale_lasagna_states
from ..axis_labels import is_shown, named_ticks
from ..base_layers import stepped_layer, training_rows
from ..canvas import is_dark, paper_of
from ..colours import Channel
from ..compat import Layout, coord, from_data, from_stat, scale_continuous, scale_discrete
from ..layer_table import require_mapped
from ..lazy.source import lazy
from ..legends import prepare_legend, quick_legend
from ..messages import blame
from ..number_labels import share_decimals
from ..overlays import Overlays, ask_for_bases
from ..position_scales import Axis, is_time_range, report_unused, time_axis
from ..scale_swap import swap_back, swap_in, user_scale
from ..text import literal, titled, words_of
from .bases import PatternSettings, pattern_stat
from .drawing import EventScene, draw_panels, extent
from .keys import PatternKeys
from .notes import note_decimals
from .records import EventRecords
from .sequences import EventSequences

# Thin lines in more colours could not be told apart. Users who choose colours may have more.
_MOST_COLOURS, _MOST_CHOSEN = 9, 20

_HOW_TO_MAP = (
    'Map x to time, y to the event and group to the subject, as in aes("age", "event", group="id").'
)
_TITLES = {"first": "position", "last": "position_from_last"}


class events_layer(stepped_layer):
    """A layer of decorated parallel coordinates."""

    name = "geom_cparallel"
    steps: tuple[pattern_stat, ...]
    scene: EventScene

    def setup(self, plot: ggplot) -> None:
        """Read the data, and leave plotnine one row per facet group to give a panel."""
        swap_back(plot)
        with blame(self.name):
            if plot.scales.y is not None and not isinstance(plot.scales.y, scale_discrete):
                raise InputError(
                    f"events are discrete, but y has {type(plot.scales.y).__name__}. Use "
                    "scale_y_discrete."
                )
            source, mapping = self.read_source(plot), from_data(self.mapping)
            require_mapped(mapping, ("x", "y", "group"), _HOW_TO_MAP)
            copies = None
            if isinstance(source, lazy):
                from .tally import tally_patterns

                source, mapping = tally_patterns(source, mapping, self.geom.params, plot)
                copies = source.groupby(" id")[" copies"].first().to_numpy()
            self.records = EventRecords(source, mapping, plot, self.geom.params)
            self.records.copies = copies
        self.draw_keys_of(["color"])
        ask_for_bases(plot, {"x": mapping["x"]})
        self.user_scales = plot.scales.x, plot.scales.y
        self.data = self.records.groups

    def compute_aesthetics(self, plot: ggplot) -> None:
        """Find and place the patterns, and leave the rows that the scales must see."""
        settings = reduce(lambda before, step: step.change(before), self.steps, PatternSettings())
        if settings.by is None:
            settings = settings._replace(by=from_data(self.mapping).get("color"))
        with blame(self.name):
            members = self.records.by_panel(self.data)
            built = EventSequences(self.records, members, self.geom.params, settings)
            if (computed := from_stat(self.mapping).get("color")) is not None:
                built.colour_after_stat(computed)
                settings = settings._replace(by=computed)
            x = self._set_axes(plot, built)
            self.decimals = note_decimals(built, self.geom.params["shares"] == "panel")
            channel, sample = self._set_colours(plot, built, settings)
        self.scene = EventScene(
            built,
            x,
            channel,
            self.geom.aes_params,
            self.zorder,
            self.geom.params["shares"] == "panel",
            self.decimals,
        )
        self.data = training_rows(built.panels, {"color": sample})

    def _set_axes(self, plot: ggplot, built: EventSequences) -> Axis:
        users_x, users_y = self.user_scales
        timed = built.align == "time"
        clock = self.records.clock if timed and self.records.clock.kind != "item" else Clock()
        discrete = isinstance(users_x, scale_discrete) and not is_time_range(users_x)
        named = discrete or (timed and self.records.clock.kind == "item")
        x = time_axis(
            users_x,
            clock,
            named and not isinstance(users_x, scale_continuous),
            not timed,
            words_of(plot),
        )
        if x.users is None or (named and not timed):
            used = ("name", "expand", *(("breaks", "labels") if named else ()))
            report_unused(self.name, users_x, "x counts the steps of a sequence", used)
        Overlays(x if timed else None, self.records).attach(plot)
        if not timed and not titled(plot, self.mapping, "x", x.scale):
            x.scale.name = literal(words_of(plot)(_TITLES[built.align]))
        swap_in(plot.scales, x.scale, users_x)
        y = scale_y_discrete() if users_y is None else users_y.clone()
        y.limits = list(built.events) or [""]
        y.expand = y.expand or (0, 0)
        if y.labels is True:
            y.labels = {
                event: literal(text)
                for event, text in zip(built.events, built.notation.events, strict=True)
            }
        swap_in(plot.scales, y, users_y)
        return x

    def _set_colours(
        self, plot: ggplot, built: EventSequences, settings: PatternSettings
    ) -> tuple[Channel | None, pd.Series]:
        """Set up the colour scale. Also return values to train it on."""
        chosen = np.flatnonzero(built.diagram.highlighted.any(axis=0))
        if not len(chosen) or "color" in self.geom.aes_params:
            return None, pd.Series()
        words = words_of(plot)
        shares = self.geom.params["shares"] not in (False, "panel")
        if built.values is not None:
            values = built.values.iloc[chosen]
            by = settings.by if isinstance(settings.by, str) else words("value")
            title = words.say(built.values.name or by)
        else:
            most = (
                _MOST_COLOURS
                if user_scale(plot.scales.get_scales("color")) is None
                else _MOST_CHOSEN
            )
            keys = PatternKeys(built, chosen, most, words)
            values = keys.values
            title = keys.title(self.geom.params["depth"], shares)
            if shares:
                self.decimals = max(self.decimals, share_decimals(keys.shares()))
            if (width := self.geom.params["binwidth"]) is not None:
                title += "\n" + words("time_bins", width=as_text(width))
            if plot.scales.get_scales("color") is None:
                colours = keys.palette(is_dark(paper_of(plot.theme)))
                swap_in(
                    plot.scales, scale_lasagna_states(colours=colours, aesthetics=["color"]), None
                )
        cells, outcome = encode_outcome(values)
        channel = Channel("color", outcome, [cells])
        sample = channel.sample(plot.scales, self.name)
        plain = channel.scale.labels is True
        prepare_legend(plot, self.legend, "color", channel.any_missing, sample)
        if plain and built.values is None:
            labels = keys.labels(self.decimals if shares else None, self._event_names(built))
            channel.scale.labels = partial(_key_labels, labels)
            if channel.scale.guide == "legend":
                channel.scale.guide = quick_legend()
        if not titled(plot, self.mapping, "color", channel.scale):
            channel.scale.name = literal(title)
        return channel, sample

    def _event_names(self, built: EventSequences) -> list[str]:
        """Return the events as the y axis names them."""
        names, users = list(built.notation.events), self.user_scales[1]
        if users is None or users.labels is True or not is_shown(users.labels):
            return names
        events = pd.Index(list(built.events))
        for i, label in zip(*named_ticks(users, events, events), strict=True):
            if label != literal(as_text(events[i])):
                names[i] = " ".join(label.split())
        return names

    def compute_statistic(self, layout: Layout) -> None:
        """Add the extent of the grid, already on the position scales."""
        with blame(self.name):
            self.data = self.data.assign(**extent(self.scene.sequences, self.scene.x))

    def draw(self, layout: Layout, coord: coord) -> None:
        """Draw every panel."""
        with blame(self.name):
            draw_panels(self.scene, layout, coord)

    def table(self) -> pd.DataFrame:
        """Return a row per drawn line and position."""
        return self.scene.sequences.table()


def _key_labels(labels: Mapping[str, str], keys: Iterable[str]) -> list[str]:
    return [literal(labels.get(key, key)) for key in keys]
