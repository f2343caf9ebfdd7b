"""What a page may hold of its subjects: their names, and the values of their columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.codes import as_text
from ..core.cohort.sort_keys import Variable
from ..core.errors import InputError, count, show, show_some
from ..pipeline.axis_labels import named_ticks
from ..pipeline.cohort.layer import cohort_layer
from ..pipeline.compat import Layout, scale_discrete
from ..pipeline.layer_table import facet_names
from ..pipeline.messages import caution
from ..stats.stat_sort_rows import stat_sort_rows
from .look import plain_text

_MANY = 10  # subjects, of whom no two would share a text by chance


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
        same = [name for name, id_ in zip(names, plain, strict=True) if name == id_]
        if isinstance(users.labels, Mapping | pd.Series) and 0 < len(same) < len(names):
            caution(
                "explore",
                f"the labels of the y scale do not rename {count(len(same), 'subject')} "
                f"({show_some(same, 3)}), whose ids the page shows. Give them labels too.",
            )
        return cls(layer, names if any(labels) else None, names != plain)

    def columns(
        self, layout: Layout, asked: Sequence[str], drawn: Sequence[str]
    ) -> tuple[dict[str, bool], list[str]]:
        """Return the page's columns, each with whether it has its values, and those left out.

        The user has `asked` for some, and others are `drawn` as strips or stacks.
        """
        steps = self.layer.steps
        blocks = [name for step in steps for name in getattr(step, "within", ())]
        keys = [key for step in steps if isinstance(step, stat_sort_rows) for key in step.keys]
        sorted_by = [key.name for key in keys if isinstance(key, Variable)]
        weight = [name for name in [self.layer.mapping.get("weight")] if isinstance(name, str)]
        visible = [*asked, *drawn, *blocks]
        names = list(dict.fromkeys([*visible, *sorted_by, *weight]))
        if not self.hides_ids:
            return dict.fromkeys(names, True), []
        for name in [*visible, *self._drawn(layout)]:
            self.check_shown(name, self._of_subjects(name), is_asked_for=name in asked)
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

    def check_shown(self, what: str, values: pd.Series, is_asked_for: bool = False) -> None:
        """Refuse values that hold the ids of their index, and warn of other identifiers."""
        if not self.hides_ids or values.empty:
            return
        pairs = zip(map(as_text, values.index), map(as_text, values), strict=True)
        if all(_holds(text, id_) for id_, text in pairs):
            why = "ids=False" if self.names is None else "the y scale renames them"
            raise InputError(f"{show(what)} would show the ids, though {why}. Leave it out.")
        each = values[~values.index.duplicated()]
        is_text = pd.to_numeric(each.astype(str), errors="coerce").isna().all()
        if not is_asked_for and is_text and len(each) >= _MANY and each.is_unique:
            caution(
                "explore",
                f"{show(what)} has another text for every subject, such as {show(each.iloc[0])}, "
                "and the page shows it. If it identifies them, leave it out.",
            )


def _holds(text: str, id_: str) -> bool:
    """Tell whether a text holds an id, and not only a longer number with the same digits."""
    return bool(re.search(rf"(?<!\d){re.escape(id_)}(?!\.?\d)", text))
