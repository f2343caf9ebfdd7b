"""Operators and functions that give in an engine what they give in pandas.

Engines differ from pandas and from each other over zeros, signs, missing values and types. So each
value carries an empty Series, on which pandas itself works out the type of a result, or refuses it.
"""

import ast
import datetime as dt
import math
import operator
from collections.abc import Callable, Iterable
from functools import partial, reduce
from typing import Any, NamedTuple, cast

import narwhals as nw
import numpy as np
import pandas as pd


class Value(NamedTuple):
    """An expression for the engine, and what it is in memory: an empty Series, or a constant."""

    expr: nw.Expr
    like: Any

    @property
    def dtype(self) -> Any:
        """The type in memory."""
        return self.like.dtype if isinstance(self.like, pd.Series) else pd.Series([self.like]).dtype

    @property
    def number(self) -> nw.Expr:
        """The value in a type wide enough for arithmetic."""
        wide = {"b": nw.Int64, "i": nw.Int64, "u": nw.Int64, "f": nw.Float64}.get(self.dtype.kind)
        return (
            self.expr.cast(nw.Datetime)
            if self.dtype.kind == "M"
            else self.expr.cast(wide)
            if wide
            else self.expr
        )


OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
}
TESTS: dict[type, Callable[..., Any]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
FUNCTIONS: dict[str, Callable[[nw.Expr], nw.Expr]] = {
    "abs": lambda x: x.abs(),
    "exp": lambda x: x.exp(),
    "floor": lambda x: nw.when(x.abs() < 2.0**52).then(x.floor().cast(nw.Float64)).otherwise(x),
    "sqrt": lambda x: nw.when(x >= 0).then(x).sqrt(),
    "log": lambda x: _log(x, math.e),
    "log2": lambda x: _log(x, 2),
    "log10": lambda x: _log(x, 10),
    "log1p": lambda x: _log(x + 1, math.e),
}


def constant(value: object) -> Value:
    """Return a constant. A time that has a zone is UTC in the engine, as the columns are."""
    plain = value
    if isinstance(value, dt.date):
        value = stamp = pd.Timestamp(value)
        plain = (stamp if stamp.tz is None else stamp.tz_convert(None)).to_pydatetime()
    elif isinstance(value, pd.Timedelta):
        plain = value.to_pytimedelta()
    return Value(nw.lit(cast(Any, plain), nw.Float64 if isinstance(value, float) else None), value)


def without_nan(value: nw.Expr) -> nw.Expr:
    """Make NaN missing, since engines take it for the largest number."""
    return nw.when(~value.is_nan()).then(value)


def operate(op: Callable[..., Any], a: Value, b: Value, bitwise: bool = False) -> Value:
    """Apply an operator of arithmetic or logic. With `bitwise`, & and | take whole numbers too."""
    like = op(a.like, b.like)
    if not isinstance(like, pd.Series):
        return constant(like)
    kinds = {a.dtype.kind, b.dtype.kind}
    if op in (operator.and_, operator.or_):
        if kinds - {"b", "O"} and not (bitwise and kinds <= set("biu")):
            raise TypeError("& and | are for tests")
        return Value(op(a.expr, b.expr), like)
    if kinds - set("biuf"):
        if kinds - set("mM") or op not in (operator.add, operator.sub):
            raise TypeError("only numbers are computed with, and times added or subtracted")
        return Value(op(a.number, b.number), like)
    if like.dtype.kind == "b":  # a sum or a product of tests
        return Value(op(a.number, b.number) > 0, like)
    divides = op in (operator.truediv, operator.floordiv, operator.mod)
    safe = not divides or (not isinstance(b.like, pd.Series) and b.like != 0)
    if like.dtype.kind != "f" and safe and op is not operator.pow:
        x, y = a.number, b.number
        whole = {
            operator.mod: _remainder,
            operator.floordiv: lambda x, y: (x - _remainder(x, y)) // y,
        }
        return Value(cast(Any, whole).get(op, op)(x, y).cast(nw.Int64), like)
    x, y = (_as_type(each, like.dtype).number.cast(nw.Float64) for each in (a, b))
    return _rounded(_FLOATS.get(op, op)(x, y), like)


def apply(name: str, value: Value) -> Value:
    """Apply a function of numpy."""
    like = getattr(np, name)(value.like)
    if not isinstance(like, pd.Series):
        return constant(like.item())
    if name in ("abs", "floor") and like.dtype.kind != "f":
        return Value(
            value.number.abs() if name == "abs" and like.dtype.kind != "b" else value.expr, like
        )
    return _rounded(FUNCTIONS[name](value.number.cast(nw.Float64)), like)


def compare(op: Callable[..., Any], a: Value, b: Value) -> Value:
    """Compare two values. The result is missing where one of them is."""
    like = op(a.like, b.like)
    if not isinstance(like, pd.Series):
        return constant(bool(like))
    ranked = [each.dtype for each in (a, b) if isinstance(each.dtype, pd.CategoricalDtype)]
    if ranked and op not in (operator.eq, operator.ne):
        return Value(op(_rank(a, ranked[0]), _rank(b, ranked[0])), like)
    return Value(op(_as_type(a, b.dtype).number, _as_type(b, a.dtype).number), like)


def is_in(value: Value, listed: Iterable[Any]) -> Value:
    """Test for some values. The result is missing where the value is, unless that is listed."""
    listed, kind = list(listed), value.dtype.kind
    like, known = value.like.isin(listed), [each for each in listed if not pd.isna(each)]
    if kind in "biuf":  # text equals no number
        known = [
            float(each) if kind == "f" else each for each in known if isinstance(each, int | float)
        ]
        test = value.number.is_in(known if kind == "f" else [int(n) for n in known if n % 1 == 0])
    elif kind in "mM" or isinstance(value.dtype, pd.PeriodDtype):
        tests = [compare(operator.eq, value, constant(each)).expr for each in known]
        test = reduce(operator.or_, tests, value.expr != value.expr)
    else:
        test = value.expr.is_in([each for each in known if isinstance(each, str)])
    lacking = True if any(pd.isna(each) for each in listed) else None
    return Value(
        nw.when(value.expr.is_null()).then(nw.lit(lacking, nw.Boolean)).otherwise(test), like
    )


def _as_type(value: Value, dtype: Any) -> Value:
    """Read a constant as pandas does beside a column of some type."""
    given = value.like
    if isinstance(given, pd.Series):
        return value
    if dtype == np.float32:
        return constant(float(np.float32(given)))
    if isinstance(dtype, pd.PeriodDtype):
        return constant(pd.Period(given, dtype.freq).ordinal)
    if isinstance(given, str) and dtype.kind in "mM":
        return constant(pd.Series([given]).astype(dtype).iloc[0])
    return value


def _rank(value: Value, dtype: pd.CategoricalDtype) -> nw.Expr:
    if not isinstance(value.like, pd.Series):
        return nw.lit(dtype.categories.get_loc(value.like))
    if value.dtype != dtype:
        raise TypeError("only one of them has ordered categories")
    return nw.coalesce(
        nw.when(value.expr == name).then(i) for i, name in enumerate(dtype.categories)
    )


def _rounded(result: nw.Expr, like: pd.Series) -> Value:
    narrow = like.dtype == np.float32
    return Value(without_nan(result.cast(nw.Float32).cast(nw.Float64) if narrow else result), like)


def _log(x: nw.Expr, base: float) -> nw.Expr:
    return nw.when(x == 0).then(-math.inf).otherwise(nw.when(x > 0).then(x).log(base))


def _divide(a: nw.Expr, b: nw.Expr) -> nw.Expr:
    return nw.coalesce(a / b, nw.when(b == 0).then(a * math.inf))  # Spark gives null


def _remainder(a: nw.Expr, b: nw.Expr, endless: bool = False) -> nw.Expr:
    """Return the remainder, with the sign of the divisor as in Python. It may be `endless`."""
    rest = a % nw.when(b != 0).then(b)
    if endless:
        rest = nw.when(b.abs() == math.inf, a.abs() < math.inf).then(a).otherwise(rest)
    return nw.when((rest != 0) & ((rest < 0) != (b < 0))).then(rest + b).otherwise(rest)


def _floor_divide(a: nw.Expr, b: nw.Expr) -> nw.Expr:
    whole = FUNCTIONS["floor"](_divide(a - _remainder(a, b), b) + 0.5)
    beyond = nw.when(a * b < 0).then(-1.0).otherwise(0.0)
    whole = nw.when(b.abs() == math.inf, a.abs() < math.inf).then(beyond).otherwise(whole)
    return nw.when(b == 0).then(_divide(a, b)).otherwise(whole)


_FLOATS: dict[object, Callable[[nw.Expr, nw.Expr], nw.Expr]] = {
    operator.truediv: _divide,
    operator.floordiv: _floor_divide,
    operator.mod: partial(_remainder, endless=True),
    operator.pow: lambda a, b: nw.when((b == 0) | (a == 1)).then(1.0).otherwise(a**b),
}
