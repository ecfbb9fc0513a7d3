"""Teaches Numba the operations of `row_sums`. Importing this module imports Numba."""

from functools import cache, reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from denoisebench.kernels.simd.lanes import LANES
from denoisebench.kernels.simd.lowering.fixed import FixedType
from denoisebench.kernels.simd.lowering.instructions import FLOATS, INTEGERS, Value, for_storing
from denoisebench.kernels.simd.lowering.lanes import LanesType, channel_addresses, join_channels
from denoisebench.kernels.simd.row_sums import prefetch, sum_along

_PLANE = types.Array(types.float32, 1, "C")
# Processors shuffle fastest within groups of this many lanes.
_QUAD = 4


def _midway(builder: Any, left: Value, right: Value, gap: int) -> Value:
    """Return the stretch of a row that lies halfway between two others, which are 2 or 4 apart."""
    picks = (1, 2, LANES + 1, LANES + 2) if gap == 2 else (2, 3, LANES, LANES + 1)
    indices = [start + pick for start in range(0, LANES, _QUAD) for pick in picks]
    # Hidden, or LLVM would merge these quick shuffles into slow ones.
    return for_storing(builder, builder.shuffle_vector(left, right, ir.Constant(INTEGERS, indices)))


@type_callable(sum_along)
def _type_sum(context: Any) -> Any:
    return lambda plane, p, radius: LanesType(1) if plane == _PLANE else None


@lower_builtin(sum_along, types.Array, types.Integer, FixedType)
def _sum(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    """Loads every fourth term and shuffles the others out of those, since loads cost most."""
    [centre] = channel_addresses(context, builder, signature, values)
    radius, add = signature.args[2].fixed.value, builder.fadd

    @cache
    def term(step: int) -> Value:
        if (step + radius) % _QUAD and step < radius:
            return _midway(builder, term(step - 2), term(step + 2), _QUAD)
        address = builder.gep(centre, [cgutils.intp_t(step)])
        return builder.load(builder.bitcast(address, FLOATS.as_pointer()), align=4)

    if radius == 0:
        return join_channels(builder, [term(0)])
    # The odd terms sum to what lies midway between the even ones but the last and but the first.
    first, *inner, last = map(term, range(-radius, radius + 1, 2))
    left, right = reduce(add, [*inner, first]), reduce(add, [*inner, last])
    return join_channels(builder, [add(add(left, last), _midway(builder, left, right, 2))])


@type_callable(prefetch)
def _type_prefetch(context: Any) -> Any:
    return lambda plane, position: types.none if plane == _PLANE else None


@lower_builtin(prefetch, types.Array, types.Integer)
def _prefetch(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    [start] = channel_addresses(context, builder, signature, values)
    address = builder.bitcast(start, cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    for_reading, nearest_cache, as_data = map(cgutils.int32_t, (0, 3, 1))
    builder.call(function, [address, for_reading, nearest_cache, as_data])
    return context.get_dummy_value()
