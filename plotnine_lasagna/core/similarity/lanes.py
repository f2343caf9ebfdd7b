"""Vectors for numba, which does not keep one in registers by itself."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 8
PAIRS = 16  # whose common subsequences are found side by side
WORDS = 2  # of each pair that are kept in registers
BITS = 63  # of each word: the last one takes the carry

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class Lanes(types.Type):
    """The type of the vector."""


_lanes = Lanes("lasagna_lanes")


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, at: Any) -> Any:
    """Read a vector from a contiguous array. Bounds are not checked."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return _lanes(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, at: Any, vector: Any) -> Any:
    """Write a vector to a contiguous array. Bounds are not checked."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, _lanes), emit


@intrinsic
def best(_: Any, diagonal: Any, gain: Any, above: Any, left: Any) -> Any:
    """Return the greatest of `diagonal + gain`, `above` and `left` in each lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        result = builder.fadd(args[0], args[1])
        for other in args[2:]:
            result = builder.select(builder.fcmp_ordered(">", result, other), result, other)
        return result

    return _lanes(_lanes, _lanes, _lanes, _lanes), emit


@intrinsic
def sweep(_: Any, text: Any, n: Any, masks: Any, at: Any, carries: Any, out: Any) -> Any:
    """Take `WORDS` words of each of some bit-parallel LCS tables through n states of a text.

    From `at` on, `masks` has a vector for each state and word. `carries` has one for each step,
    which comes from the words before and is left for the next. The last values go to `out`.
    A mask's top bit must be set: that cancels the carry which the step before left there.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind, number = ir.VectorType(ir.IntType(64), PAIRS), args[1].type
        data = {
            i: context.make_array(signature.args[i])(context, builder, args[i]).data
            for i in (0, 2, 4, 5)
        }

        def vector(array: int, index: Any) -> Any:
            return builder.gep(builder.bitcast(data[array], kind.as_pointer()), [index])

        full, shift = (ir.Constant(kind, [value] * PAIRS) for value in (2**BITS - 1, BITS))
        words = [cgutils.alloca_once_value(builder, full) for _ in range(WORDS)]
        with cgutils.for_range(builder, args[1]) as step:
            state = builder.sext(builder.load(builder.gep(data[0], [step.index])), number)
            first = builder.mul(builder.add(args[3], state), number(WORDS))
            carry = builder.load(vector(4, step.index), align=8)
            for w, word in enumerate(words):
                old = builder.load(word)
                mask = builder.load(vector(2, builder.add(first, number(w))), align=8)
                matched = builder.and_(old, mask)
                total = builder.add(builder.add(old, matched), carry)
                carry = builder.lshr(total, shift)
                builder.store(builder.or_(total, builder.xor(old, matched)), word)
            builder.store(carry, vector(4, step.index), align=8)
        for w, word in enumerate(words):
            builder.store(builder.and_(builder.load(word), full), vector(5, number(w)), align=8)
        return context.get_dummy_value()

    return types.none(text, types.intp, masks, types.intp, carries, out), emit


@intrinsic
def ones(_: Any, word: Any) -> Any:
    """Count the bits that are set."""
    return types.int64(types.int64), lambda context, builder, signature, args: builder.ctpop(
        args[0]
    )
