"""Turn the expressions of `aes` into expressions that an engine can run."""

import ast
import datetime as dt
import operator
from functools import partial
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd

from ...core.errors import InputError, show, show_some
from ..compat import Environment
from ..layer_table import Table
from ..messages import caution
from . import operations
from .column_types import restored
from .engines import Engine
from .operations import FUNCTIONS, OPERATORS, TESTS, Value


class Translator:
    """Columns, arithmetic, comparisons and a few functions. Nothing else is run."""

    def __init__(self, engine: Engine, environment: Environment, unknown: bool = False) -> None:
        self.engine, self.environment = engine, environment
        self.unknown = unknown  # a test of a missing value is missing, not False as in pandas
        self.dtypes: dict[str, object] = {}  # of each text that was read, in memory
        self.steps: dict[str, nw.Expr] = {}  # columns to add, in this order, before the results

    def read(self, text: object) -> nw.Expr:
        """Return an expression for the engine, short of any `factor` around it."""
        if not isinstance(text, str):
            raise InputError(f"{show(text)} is not in the lazy table. Name one of its columns.")
        call = self._factor(text)
        try:
            node = (
                ast.Name(text)
                if text in self.engine.names
                else call.args[0]
                if call
                else self._parse(text)
            )
            with np.errstate(all="ignore"):
                value = self._visit(
                    node, text, call is not None and len(call.args + call.keywords) > 1
                )
        except InputError:
            raise
        except (TypeError, ValueError, ArithmeticError, NotImplementedError) as error:
            raise InputError(
                f"could not run the query for {text!r} ({error}). Check the types of its columns, "
                "or add it to the table as a column first."
            ) from error
        self.dtypes[text] = value.dtype
        return value.expr

    def is_factor(self, text: str) -> bool:
        """Tell whether an expression makes states of its values."""
        return (
            isinstance(self.dtypes.get(text), pd.CategoricalDtype) or self._factor(text) is not None
        )

    def finish(self, text: str, values: pd.Series) -> pd.Series:
        """Give the distinct values that the engine returned their type, and apply any `factor`."""
        values, call = restored(values, self.dtypes.get(text)), self._factor(text)
        if call is None:
            return values
        call.args[0] = ast.Name("values")
        return Table(pd.DataFrame({"values": values}), self.environment).read(ast.unparse(call))

    def _factor(self, text: str) -> ast.Call | None:
        node = None if text in self.engine.names else self._parse(text)
        found = isinstance(node, ast.Call) and node.args
        if (
            found
            and isinstance(node, ast.Call)
            and ast.unparse(node.func) in ("factor", "pd.Categorical")
        ):
            return node
        return None

    def _parse(self, text: str) -> ast.expr:
        try:
            return ast.parse(text.strip(), mode="eval").body
        except SyntaxError:
            raise self._no_column(text) from None

    def _no_column(self, name: str) -> InputError:
        columns = show_some(self.engine.names, 12)
        return InputError(f"the lazy table has no column {name!r}. Choose from {columns}.")

    def _column(self, name: str, quiet: bool) -> Value:
        own = self.engine.names[name]
        column, kind = nw.col(own), self.engine.schema[own]
        if name in self.engine.doubts and not quiet:
            caution("lazy", self.engine.doubts[name])
        if kind.is_float() or kind == nw.Decimal:
            column = operations.without_nan(column.cast(nw.Float64))
        elif kind in (nw.Categorical, nw.Enum):
            column = column.cast(nw.String)
        return Value(column, pd.Series([], dtype=self.engine.dtypes[name]))

    def _constant(self, node: ast.expr, text: str) -> Any:
        if isinstance(node, ast.Name):
            value = self.environment.namespace.get(node.id)
            if not isinstance(
                value, str | int | float | list | tuple | np.generic | dt.date | dt.timedelta
            ):
                raise self._no_column(node.id)
            return value.item() if isinstance(value, np.generic) else value
        try:
            return ast.literal_eval(node)
        except ValueError:
            raise InputError(
                f"the engine cannot compute {text!r}. Add it to the table as a column first, or "
                "draw lazy(...).sample(5000, by=...)."
            ) from None

    def _operand(self, node: ast.expr, text: str) -> Value:
        """Give a computed operand a column, since an operator may repeat it many times."""
        value = self._visit(node, text)
        if isinstance(node, ast.Name) or not isinstance(value.like, pd.Series):
            return value
        self.steps[name := f"e{len(self.steps)}"] = value.expr
        return value._replace(expr=nw.col(name))

    def _visit(self, node: ast.expr, text: str, quiet: bool = False) -> Value:
        """Translate a node. `quiet` says that the user gives its categories."""
        visit = partial(self._operand, text=text)
        match node:
            case ast.Name(name) if name in self.engine.names:
                return self._column(name, quiet)
            case ast.BinOp(left, op, right) if type(op) in OPERATORS:
                bitwise = self.engine.BITWISE or self.unknown  # a set's columns hold 0 and 1
                return operations.operate(OPERATORS[type(op)], visit(left), visit(right), bitwise)
            case ast.UnaryOp(ast.USub() | ast.Invert() as op, operand):
                value = visit(operand)
                if value.dtype.kind in "bO":
                    return Value(~value.expr, value.like)
                if isinstance(op, ast.USub):
                    return operations.operate(operator.mul, value, operations.constant(-1))
            case ast.Compare(left, [op], [right]) if type(op) in TESTS:
                test = operations.compare(TESTS[type(op)], visit(left), visit(right))
                return self._decided(test, isinstance(op, ast.NotEq))
            case ast.Call(ast.Attribute(ast.Name("np"), name), [inner], []) if name in FUNCTIONS:
                return operations.apply(name, visit(inner))
            case ast.Call(ast.Attribute(inner, name), [], []) if name in FUNCTIONS:
                return operations.apply(name, visit(inner))
            case ast.Call(ast.Attribute(inner, "isna" | "notna" as name), [], []):
                absent = visit(inner).expr.is_null()
                return Value(absent if name == "isna" else ~absent, pd.Series([], dtype=bool))
            case ast.Call(ast.Attribute(inner, "isin"), [values], []):
                test = operations.is_in(visit(inner), self._constant(values, text))
                return test if self.unknown else test._replace(expr=test.expr.fill_null(False))
        return operations.constant(self._constant(node, text))

    def _decided(self, test: Value, answer: bool) -> Value:
        """Give a test of a missing value its answer, unless its type in memory has none."""
        if self.unknown or not (
            isinstance(test.like, pd.Series) and isinstance(test.dtype, np.dtype)
        ):
            return test
        return test._replace(expr=test.expr.fill_null(answer))
