"""Turn the expressions of `aes` into expressions that an engine can run."""

import ast
import operator
from collections.abc import Callable
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd

from ...core.codes import natural
from ...core.errors import InputError, show, show_some
from ..compat import Environment
from ..layer_table import Table
from .engines import Engine

_OPERATORS: dict[type, Callable[..., nw.Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    # Engines differ on negative numbers; these follow Python.
    ast.FloorDiv: lambda a, b: (a / b).floor(),
    ast.Mod: lambda a, b: a - (a / b).floor() * b,
}
_TESTS: dict[type, Callable[..., nw.Expr]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_FUNCTIONS: dict[str, Callable[[nw.Expr], nw.Expr]] = {
    "abs": lambda x: x.abs(),
    "exp": lambda x: x.exp(),
    "floor": lambda x: x.floor(),
    "sqrt": lambda x: x.sqrt(),
    "log": lambda x: nw.when(x > 0).then(x.log()),
    "log2": lambda x: nw.when(x > 0).then(x.log(2)),
    "log10": lambda x: nw.when(x > 0).then(x.log(10)),
    "log1p": lambda x: nw.when(x > -1).then((x + 1).log()),
    "isna": lambda x: x.is_null(),
    "notna": lambda x: ~x.is_null(),
}


class Translator:
    """Columns, arithmetic, comparisons and a few functions. Nothing else is run."""

    def __init__(self, engine: Engine, environment: Environment, unknown: bool = False) -> None:
        self.engine, self.environment = engine, environment
        self.unknown = unknown  # a test of a missing value is missing, not False as in pandas

    def read(self, text: object) -> nw.Expr:
        """Return an expression for the engine, short of any `factor` around it."""
        if not isinstance(text, str):
            raise InputError(f"{show(text)} is not in the lazy table. Name one of its columns.")
        if text in self.engine.names:
            return self._column(text)
        call = self._factor(text)
        return self._visit(call.args[0] if call else self._parse(text), text)

    def is_factor(self, text: str) -> bool:
        """Tell whether an expression makes states of its values."""
        return text in self.engine.categories or self._factor(text) is not None

    def finish(self, text: str, values: pd.Series) -> pd.Series:
        """Apply any `factor` to the distinct values that the engine returned."""
        call = self._factor(text)
        if dtype := self.engine.categories.get(ast.unparse(call.args[0]) if call else text):
            extra = sorted(
                set(values.dropna()) - set(dtype.categories), key=natural
            )  # other files'
            values = values.astype(pd.CategoricalDtype([*dtype.categories, *extra], dtype.ordered))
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

    def _column(self, name: str) -> nw.Expr:
        own = self.engine.names[name]
        column, kind = nw.col(own), self.engine.schema[own]
        if kind.is_float() or kind == nw.Decimal:
            column = column.cast(nw.Float64)
            return nw.when(~column.is_nan()).then(column)
        return column.cast(nw.String) if kind == nw.Categorical else column

    def _constant(self, node: ast.expr, text: str) -> Any:
        if isinstance(node, ast.Name):
            value = self.environment.namespace.get(node.id)
            if not isinstance(value, str | int | float | list | tuple | np.generic):
                raise self._no_column(node.id)
            return value.item() if isinstance(value, np.generic) else value
        try:
            return ast.literal_eval(node)
        except ValueError:
            raise InputError(
                f"the engine cannot compute {text!r}. Add it to the table as a column first, or "
                "draw lazy(...).sample(5000, by=...)."
            ) from None

    def _operand(self, node: ast.expr, text: str) -> nw.Expr:
        """Widen whole numbers, or arithmetic on small types would overflow."""
        own = self.engine.names.get(node.id) if isinstance(node, ast.Name) else None
        value = self._visit(node, text)
        return value.cast(nw.Int64) if own and self.engine.schema[own].is_integer() else value

    def _compare(self, left: ast.expr, op: ast.cmpop, right: ast.expr, text: str) -> nw.Expr:
        """Compare ordered categories by their rank, as pandas does."""
        test, ranks = _TESTS[type(op)], not isinstance(op, ast.Eq | ast.NotEq)
        for column, other in (left, right), (right, left):
            dtype = self.engine.categories.get(column.id) if isinstance(column, ast.Name) else None
            if ranks and dtype and dtype.ordered and isinstance(other, ast.Constant):
                if other.value not in dtype.categories:
                    raise InputError(
                        f"{text!r} names {show(other.value)}, which is no category. Choose from "
                        f"{show_some(dtype.categories, 12)}."
                    )
                sides = np.arange(len(dtype.categories)), dtype.categories.get_loc(other.value)
                passing = dtype.categories[test(*sides[:: 1 if column is left else -1])]
                values = self._visit(column, text)
                return nw.when(~values.is_null()).then(values.is_in(passing.tolist()))
        return test(self._visit(left, text), self._visit(right, text))

    def _visit(self, node: ast.expr, text: str) -> nw.Expr:
        match node:
            case ast.Name(name) if name in self.engine.names:
                return self._column(name)
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](self._operand(left, text), self._operand(right, text))
            case ast.UnaryOp(ast.USub(), operand):
                return self._operand(operand, text) * -1
            case ast.UnaryOp(ast.Invert(), operand):
                return ~self._visit(operand, text)
            case ast.Compare(left, [op], [right]) if type(op) in _TESTS:
                test = self._compare(left, op, right, text)
                return test if self.unknown else test.fill_null(isinstance(op, ast.NotEq))
            case ast.Call(ast.Attribute(ast.Name("np"), name), [inner], []) if name in _FUNCTIONS:
                return _FUNCTIONS[name](self._visit(inner, text))
            case ast.Call(ast.Attribute(inner, name), [], []) if name in _FUNCTIONS:
                return _FUNCTIONS[name](self._visit(inner, text))
            case ast.Call(ast.Attribute(inner, "isin"), [values], []):
                test = self._visit(inner, text).is_in(list(self._constant(values, text)))
                return test if self.unknown else test.fill_null(False)
        return nw.lit(self._constant(node, text))
