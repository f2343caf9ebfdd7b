"""A vector of floats for numba, which does not keep one in registers by itself."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

LANES = 8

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
