"""What a page may hold of its subjects: their names, and the values of their columns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.codes import as_text
from ..core.cohort.sort_keys import Variable
from ..core.errors import InputError, show
from ..pipeline.axis_labels import named_ticks
from ..pipeline.cohort.layer import cohort_layer
from ..pipeline.compat import Layout, scale_discrete
from ..pipeline.layer_table import facet_names
from ..stats.stat_sort_rows import stat_sort_rows
from .look import plain_text


@dataclass(frozen=True)
class Privacy:
    """The ids are hidden if the user leaves them out, or gives the subjects other names."""

    layer: cohort_layer
    names: list[str] | None  # of the page's subjects
    hides_ids: bool

    @classmethod
    def of(cls, layer: cohort_layer, drawn: Array, with_ids: bool) -> "Privacy":
        """Find the names that the plot's y scale gives some subjects."""
        ids, users = layer.scene.leader.ids, layer.scene.y.users
        plain = list(map(as_text, ids[drawn]))
        if not with_ids:
            return cls(layer, None, True)
        if not isinstance(users, scale_discrete) or users.labels is True:
            return cls(layer, plain, False)
        order = ids if users.limits is not None else ids[np.sort(drawn)]
        labelled, labels = named_ticks(users, ids[drawn], order)
        # Whoever has no tick has no name in the plot, and so must not get their id here.
        names = [f"row {row + 1}" for row in range(len(drawn))]
        for row, label in zip(labelled.tolist(), labels, strict=True):
            names[row] = plain_text(label)
        return cls(layer, names if any(labels) else None, names != plain)

    def columns(self, layout: Layout, shown: Sequence[str]) -> tuple[dict[str, bool], list[str]]:
        """Return the page's columns, each with whether it has its values, and those left out.

        `shown` are those that the user named, or that are drawn as strips or stacks.
        """
        steps = self.layer.steps
        blocks = [name for step in steps for name in getattr(step, "within", ())]
        keys = [key for step in steps if isinstance(step, stat_sort_rows) for key in step.keys]
        sorted_by = [key.name for key in keys if isinstance(key, Variable)]
        weight = [name for name in [self.layer.mapping.get("weight")] if isinstance(name, str)]
        visible = [*shown, *blocks]
        names = list(dict.fromkeys([*visible, *sorted_by, *weight]))
        if not self.hides_ids:
            return dict.fromkeys(names, True), []
        for name in [*visible, *self._drawn(layout)]:
            self.refuse_ids(name, self._of_subjects(name))
        left_out = [name for name in names if name not in visible and self._tells_apart(name)]
        kept = [name for name in names if name not in left_out]
        return {name: name in visible or name in weight for name in kept}, left_out

    def _drawn(self, layout: Layout) -> list[str]:
        """Return the expressions of the colours and the facets."""
        layer = self.layer
        outcomes = [p.outcome_name for p in layer.scene.leader.panels.values() if p.outcome_name]
        coloured = layer.records.mapping.get(layer.outcome_aesthetic)
        colours = [coloured] if isinstance(coloured, str) else []
        return outcomes or [*facet_names(layout.facet), *colours]

    def _of_subjects(self, name: object) -> pd.Series:
        """Return each subject's first value of a column, by their id."""
        records = self.layer.records
        ids = records.read(records.mapping["y"])
        values = pd.Series(records.read(name).array, ids.array).dropna()
        return values[~values.index.duplicated()]

    def _tells_apart(self, name: str) -> bool:
        return self._of_subjects(name).is_unique

    def refuse_ids(self, what: str, values: pd.Series) -> None:
        """Refuse to show values that are the ids of their index, or those as text."""
        texts = list(map(as_text, values))
        if self.hides_ids and texts and texts == list(map(as_text, values.index)):
            why = "ids=False" if self.names is None else "the y scale renames them"
            raise InputError(f"{show(what)} would show the ids, though {why}. Leave it out.")
