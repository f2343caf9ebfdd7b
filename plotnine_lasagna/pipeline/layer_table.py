"""A layer's table, evaluated once and kept out of plotnine's row-by-row pipeline."""

import re
from collections.abc import Container, Iterable, Mapping

import numpy as np
import pandas as pd
from plotnine import ggplot
from plotnine.exceptions import PlotnineError

from ..core.arrays import Array, index_type
from ..core.codes import encode
from ..core.errors import InputError, UnknownExpression, show, show_some
from ..core.lookalikes import doubts
from .compat import BUILDS_IN_PLACE, Environment, eval_facet_vars, evaluate, facet
from .messages import caution

GROUP = "_facet_group"

NO_ROWS = "the data has no rows. Check the filter that made it."
NO_USABLE_ROWS = "every record has a missing value that it needs. Check the mapping."

Rows = Array | slice


class Table:
    """A frame in which columns and expressions can be looked up, as in `aes`."""

    def __init__(self, frame: pd.DataFrame, environment: Environment) -> None:
        self.frame = frame
        self.environment = environment
        self._read: dict[str, pd.Series] = {}

    @property
    def column_names(self) -> Container[str]:
        """The names of the user's columns."""
        return self.frame.columns

    def read(self, expression: object) -> pd.Series:
        """Return the value of a column, an expression or an array for every record."""
        if not isinstance(expression, str):
            return self._evaluate(expression)
        if expression not in self._read:
            known = expression in self.frame
            column = self.frame[expression] if known else self._evaluate(expression)
            if isinstance(column, pd.DataFrame):
                raise InputError(f"the data has two columns called {expression!r}. Rename one.")
            self._read[expression] = column
        return self._read[expression]

    def _as_factor(self, expression: object) -> pd.Series | None:
        """Return `factor(column)` of whole numbers, which need no hashing. Else return None."""
        found = (
            re.fullmatch(r"factor\((\w+)\)", expression) if isinstance(expression, str) else None
        )
        if not found or "factor" in self.frame or "factor" in self.environment.namespace:
            return None
        column = self.frame.get(found[1])
        if not isinstance(column, pd.Series) or column.dtype != np.int64:
            return None
        codes, levels = encode(column)
        values = pd.Categorical.from_codes(codes, levels, validate=False)
        return pd.Series(values, column.index, name=expression)

    def _evaluate(self, expression: object) -> pd.Series:
        if (factor := self._as_factor(expression)) is not None:
            return factor
        try:
            column = evaluate({"value": expression}, self.frame, self.environment)["value"]
            if len(column) and callable(column.iloc[0]):
                raise TypeError("that is the name of a function")
        except (PlotnineError, TypeError, ValueError) as error:
            remedy = f"Name a column or an expression of them: {show_some(self.frame.columns, 12)}."
            if isinstance(expression, str) and expression in self.frame.index.names:
                remedy = "It is in the index: call reset_index() on the data."
            reason = error.__cause__ or error
            message = f"cannot evaluate {show(expression)} ({reason}). {remedy}"
            raise UnknownExpression(message, expression) from error
        return column.rename(expression if isinstance(expression, str) else None)


class FacetedTable(Table):
    """A layer's table, with each record's facet group as a small code."""

    def __init__(
        self, frame: pd.DataFrame, mapping: Mapping[str, object], plot: ggplot, name: str
    ) -> None:
        super().__init__(frame, plot.environment)
        self.name = name
        self.mapping = mapping
        if not len(frame):
            raise InputError(NO_ROWS)
        self.usable: Array | None = None  # the records that may be drawn, if not all
        self.group, self.groups = self._facet_groups(plot.facet)

    def warn_of_slips(self, levels: pd.Index | None, role: str, **checks: bool) -> None:
        """Warn of labels that look like slips."""
        for message in doubts(levels, role, **checks):
            caution(self.name, message)

    def by_panel(self, assigned: pd.DataFrame) -> dict[int, Rows]:
        """Return each panel's records, given the panels that plotnine gave the groups."""
        members: dict[int, Rows] = {}
        by_group = None
        for panel, part in assigned.groupby("PANEL", observed=True):
            groups = np.unique(part[GROUP])
            rows: Rows
            if self.group is None or len(groups) == len(self.groups):
                rows = slice(None) if self.usable is None else np.flatnonzero(self.usable)
            else:
                if by_group is None:
                    sizes = np.bincount(self.group)
                    by_group = np.split(np.argsort(self.group, kind="stable"), sizes.cumsum())
                own = by_group[groups[0]]
                if len(groups) > 1:
                    own = np.sort(np.concatenate([by_group[group] for group in groups]))
                rows = own if self.usable is None else own[self.usable[own]]
            if isinstance(rows, slice) or len(rows):
                members[int(panel)] = rows
        if not members:
            raise InputError(NO_USABLE_ROWS)
        return members

    def _facet_groups(self, facet: facet) -> tuple[Array | None, pd.DataFrame]:
        """Return each record's combination of facet values, and a row per combination."""
        names = facet_names(facet) if getattr(facet, "splits_records", True) else []
        values = eval_facet_vars(self.frame, names, self.environment) if names else pd.DataFrame()
        if BUILDS_IN_PLACE and getattr(facet, "margins", False) and values.isna().any(axis=None):
            raise InputError(
                f"the facet {values.isna().any().idxmax()!r} has missing values, for which this "
                'version of plotnine cannot make margins. Name them, as with fillna("unknown").'
            )
        group, n = None, 1
        for name, column in values.items():
            codes, levels = encode(column, order=None)
            self.warn_of_slips(levels, f"the facet {name!r}", numbers=False)
            wide = codes.astype(index_type(n * (len(levels) + 1))) + 1
            if group is not None:
                wide += group.astype(wide.dtype) * (len(levels) + 1)
            group, found = encode(pd.Series(wide, copy=False))
            n = len(found)
        if group is None:
            return None, pd.DataFrame({GROUP: [0]})
        heads = np.flatnonzero(np.append(True, group[1:] != group[:-1]))
        example = np.empty(n, np.intp)
        example[group[heads]] = heads
        return group, values.iloc[example].reset_index(drop=True).assign(**{GROUP: np.arange(n)})


def require_mapped(mapping: Container[str], aesthetics: Iterable[str], remedy: str) -> None:
    """Refuse to go on without some mappings."""
    if absent := [ae for ae in aesthetics if ae not in mapping]:
        raise InputError(f"there is no mapping for {' or '.join(absent)}. {remedy}")


def facet_names(facet: facet) -> list[str]:
    """Return the columns and expressions that a facet splits by."""
    return [name for part in ("vars", "rows", "cols") for name in getattr(facet, part, ())]
