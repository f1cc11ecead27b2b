"""Explicit vectors of 32 bytes. numba widens all arithmetic to 64 bits, which defeats the compiler's vectoriser."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import models, register_model

from ...jit import machine_code

BYTES = 32


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.count = dtype, 8 * BYTES // dtype.bitwidth
        super().__init__(f"Lanes({dtype})")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(ir.IntType(lanes.dtype.bitwidth), lanes.count))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    place = context.cast(builder, arguments[1], signature.args[1], types.intp)
    vector = context.get_value_type(_Lanes(signature.args[0].dtype))
    return builder.bitcast(cgutils.gep(builder, array.data, place), vector.as_pointer())


@machine_code
def load(_: Any, array: Any, place: Any) -> Any:
    return _Lanes(array.dtype)(array, place), lambda *call: call[1].load(_address(*call), align=1)


@machine_code
def store(_: Any, array: Any, place: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)
        return context.get_dummy_value()

    return types.void(array, place, lanes), generate


@machine_code
def spread(_: Any, like: Any, number: Any) -> Any:
    """The number in every lane, in the type of the array `like`."""
    lanes = _Lanes(like.dtype)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        empty, index = ir.Constant(context.get_value_type(lanes), ir.Undefined), ir.IntType(32)
        first = builder.insert_element(empty, context.cast(builder, arguments[1], number, lanes.dtype), index(0))
        return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(index, lanes.count), None))

    return lanes(like, number), generate


@machine_code
def add(_: Any, one: Any, other: Any) -> Any:
    return one(one, other), lambda context, builder, signature, pair: builder.add(*pair)


@machine_code
def subtract(_: Any, one: Any, other: Any) -> Any:
    return one(one, other), lambda context, builder, signature, pair: builder.sub(*pair)


@machine_code
def larger(_: Any, one: Any, other: Any) -> Any:
    return one(one, other), lambda context, builder, signature, pair: builder.select(
        builder.icmp_signed(">", *pair), *pair
    )
