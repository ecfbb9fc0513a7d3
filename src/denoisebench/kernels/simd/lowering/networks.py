"""Teaches Numba the networks of `networks`. Importing this module imports Numba."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from denoisebench.kernels.simd.lowering.fixed import FixedType, define_constant, define_fixed
from denoisebench.kernels.simd.lowering.instructions import FLOATS, Value
from denoisebench.kernels.simd.lowering.lanes import (
    LanesType,
    SlotsType,
    channel_addresses,
    join_channels,
)
from denoisebench.kernels.simd.networks import (
    VECTOR_BYTES,
    Network,
    apply,
    input_count,
    load_raw,
    size_of,
    store_raw,
)

define_fixed(Network)
define_constant(input_count)
define_constant(size_of)


def _address(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    [address] = channel_addresses(context, builder, signature, values)
    return builder.bitcast(address, FLOATS.as_pointer())


type_callable(load_raw)(lambda context: lambda values, position: LanesType(1))
type_callable(store_raw)(lambda context: lambda values, position, vector: types.none)


@lower_builtin(load_raw, types.Array, types.intp)
def _load_raw(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    vector = builder.load(_address(context, builder, signature, values), align=1)
    return join_channels(builder, [vector])


@lower_builtin(store_raw, types.Array, types.intp, LanesType)
def _store_raw(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    vector = builder.extract_value(values[2], 0)
    builder.store(vector, _address(context, builder, signature, values), align=1)
    return context.get_dummy_value()


@type_callable(apply)
def _type_apply(context: Any) -> Any:
    return lambda network, values: types.none if values == SlotsType(1) else None


@lower_builtin(apply, FixedType, SlotsType)
def _apply(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    network = signature.args[0].fixed
    # One register's width at a time: two at once would leave room for only half as many values.
    pieces = 1 if "+avx512f" in context.codegen().magic_tuple()[2] else 2
    element = context.get_value_type(from_dtype(dtype := np.dtype(network.dtype)))
    vector = ir.VectorType(element, VECTOR_BYTES // pieces // dtype.itemsize)
    compare = builder.fcmp_ordered if dtype.kind == "f" else builder.icmp_unsigned

    def exchange(a: Value, b: Value) -> tuple[Value, Value]:
        return builder.select(compare("<", a, b), a, b), builder.select(compare(">", a, b), a, b)

    index = ir.IntType(64)
    start = builder.bitcast(values[1], vector.as_pointer())
    with cgutils.for_range(builder, index(pieces)) as loop:
        piece = builder.gep(start, [loop.index])
        places = [builder.gep(piece, [index(k * pieces)]) for k in range(network.inputs)]
        results = network.rule([builder.load(place) for place in places], exchange, network.size)
        for place, result in zip(places, results, strict=False):
            builder.store(result, place)
    return context.get_dummy_value()
