"""Teaches Numba the operations of `rows`. Importing this module imports Numba."""

from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

from denoisebench.filters.blind.blocks.rows import HALF, SHUFFLES, add_halves, load_halves
from denoisebench.kernels.simd.lanes import LANES
from denoisebench.kernels.simd.lowering.instructions import FUSE, Value
from denoisebench.kernels.simd.lowering.lanes import LanesType, define_channelwise, join_channels

_HALF_FLOATS = ir.VectorType(ir.FloatType(), HALF)
_PLANE = types.Array(types.float32, 1, "C")


def _shuffle(builder: Any, a: Value, b: Value, indices: list[int]) -> Value:
    return builder.shuffle_vector(
        a, b, ir.Constant(ir.VectorType(ir.IntType(32), len(indices)), indices)
    )


def _pointers(context: Any, builder: Any, signature: Any, values: list[Value]) -> list[Value]:
    start = context.make_array(signature.args[0])(context, builder, values[0]).data
    positions = [context.cast(builder, values[k], signature.args[k], types.intp) for k in (1, 2)]
    return [builder.bitcast(builder.gep(start, [p]), _HALF_FLOATS.as_pointer()) for p in positions]


@type_callable(load_halves)
def _type_load(context: Any) -> Any:
    return lambda plane, first, second: LanesType(1) if plane == _PLANE else None


@lower_builtin(load_halves, types.Array, types.Integer, types.Integer)
def _load(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    low, high = (builder.load(p, align=4) for p in _pointers(context, builder, signature, values))
    return join_channels(builder, [_shuffle(builder, low, high, list(range(LANES)))])


@type_callable(add_halves)
def _type_add(context: Any) -> Any:
    return lambda plane, first, second, value: types.none if plane == _PLANE else None


@lower_builtin(add_halves, types.Array, types.Integer, types.Integer, LanesType)
def _add(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    vector = builder.extract_value(values[3], 0)
    pointers = _pointers(context, builder, signature, values)
    for start, pointer in zip((0, HALF), pointers, strict=True):
        half = _shuffle(builder, vector, vector, list(range(start, start + HALF)))
        total = builder.fadd(builder.load(pointer, align=4), half, flags=FUSE)
        builder.store(total, pointer, align=4)
    return context.get_dummy_value()


for _function, _indices in SHUFFLES.items():
    define_channelwise(_function, "vv", LanesType, partial(_shuffle, indices=_indices))
