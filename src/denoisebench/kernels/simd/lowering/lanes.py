"""Teaches Numba the operations of `lanes`, so that no kernel relies on auto-vectorisation."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from denoisebench.kernels.simd import lanes
from denoisebench.kernels.simd.lowering import instructions
from denoisebench.kernels.simd.lowering.instructions import BITS, FLOATS, FUSE, INTEGERS, Value


class _Channels(types.Type):
    """A Numba type with one vector per channel."""

    def __init__(self, channels: int) -> None:
        self.channels = channels
        super().__init__(f"{type(self).__name__}({channels})")


class LanesType(_Channels):
    pass


class MaskType(_Channels):
    pass


class SlotsType(_Channels):
    pass


@register_model(LanesType)
@register_model(MaskType)
@register_model(SlotsType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Channels) -> None:
        # Masks rest as integers: vectors of single bits have no portable layout in memory.
        vectors = ir.ArrayType(INTEGERS if isinstance(kind, MaskType) else FLOATS, kind.channels)
        stored = vectors.as_pointer() if isinstance(kind, SlotsType) else vectors
        super().__init__(manager, kind, stored)


def _split(context: Any, builder: Any, kind: Any, value: Value, channels: int) -> list[Value]:
    """Return an operand as one vector per channel, broadcasting scalars and single channels."""
    if not isinstance(kind, _Channels):
        scalar = context.cast(builder, value, kind, types.float32)
        return [instructions.spread(builder, scalar)] * channels
    vectors = [builder.extract_value(value, index % kind.channels) for index in range(channels)]
    if isinstance(kind, MaskType):
        zero = instructions.constant(0, INTEGERS)
        return [builder.icmp_signed("!=", vector, zero) for vector in vectors]
    return vectors


def join_channels(builder: Any, vectors: list[Value]) -> Value:
    widened = [builder.sext(each, INTEGERS) if each.type == BITS else each for each in vectors]
    return cgutils.pack_array(builder, widened)


def _typing(function: Any, arity: int, result: Callable[..., Any]) -> None:
    # Numba reads the typer's signature, so it needs named parameters.
    typers: list[Any] = [
        lambda: result(),
        lambda a: result(a),
        lambda a, b: result(a, b),
        lambda a, b, c: result(a, b, c),
    ]
    type_callable(function)(lambda context: typers[arity])


def define_channelwise(function: Any, operands: str, result: type[_Channels], emit: Any) -> None:
    """Define an operation channel by channel. Operands are `v` for values, `m` for masks."""
    choices = [(MaskType,) if code == "m" else (LanesType, types.Number) for code in operands]

    def result_type(*kinds: Any) -> Any:
        widths = [kind.channels for kind in kinds if isinstance(kind, _Channels)]
        return result(max(widths)) if widths and all(map(isinstance, kinds, choices)) else None

    def lower(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
        channels = signature.return_type.channels
        pairs = zip(signature.args, values, strict=True)
        columns = [_split(context, builder, kind, value, channels) for kind, value in pairs]
        return join_channels(builder, [emit(builder, *row) for row in zip(*columns, strict=True)])

    _typing(function, len(operands), result_type)
    patterns: list[tuple[Any, ...]] = [()]
    for choice in choices:
        patterns = [(*pattern, kind) for pattern in patterns for kind in choice]
    for pattern in patterns:
        if set(pattern) != {types.Number}:
            lower_builtin(function, *pattern)(lower)


def _operation(function: Any, operands: tuple[Any, ...], result: Callable[..., Any]) -> Any:
    """Define any other operation, by the classes of its operands and its result type."""

    def result_type(*kinds: Any) -> Any:
        return result(*kinds) if all(map(isinstance, kinds, operands)) else None

    _typing(function, len(operands), result_type)
    return lower_builtin(function, *operands)


def _arithmetic(name: str) -> Any:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=FUSE)


def _comparison(symbol: str) -> Any:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _intrinsic(name: str) -> Any:
    return lambda builder, a: instructions.intrinsic(builder, name, a)


for _name, _opcode in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    define_channelwise(getattr(operator, _name), "vv", LanesType, _arithmetic(_opcode))
    define_channelwise(getattr(operator, f"i{_name}"), "vv", LanesType, _arithmetic(_opcode))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    define_channelwise(getattr(operator, _name), "vv", MaskType, _comparison(_symbol))
for _name, _opcode in {"and_": "and_", "iand": "and_", "or_": "or_", "ior": "or_"}.items():
    define_channelwise(getattr(operator, _name), "mm", MaskType, getattr(ir.IRBuilder, _opcode))
define_channelwise(operator.invert, "m", MaskType, ir.IRBuilder.not_)
define_channelwise(operator.neg, "v", LanesType, ir.IRBuilder.fneg)
define_channelwise(abs, "v", LanesType, _intrinsic("fabs"))
define_channelwise(lanes.sqrt, "v", LanesType, _intrinsic("sqrt"))
define_channelwise(lanes.rint, "v", LanesType, _intrinsic("rint"))
define_channelwise(lanes.exp2, "v", LanesType, instructions.exp2)
define_channelwise(lanes.quick_exp2, "v", LanesType, instructions.quick_exp2)
define_channelwise(lanes.log2, "v", LanesType, instructions.log2)
define_channelwise(lanes.minimum, "vv", LanesType, instructions.minimum)
define_channelwise(lanes.maximum, "vv", LanesType, instructions.maximum)
define_channelwise(lanes.where, "mvv", LanesType, ir.IRBuilder.select)
define_channelwise(lanes.zero_like, "v", LanesType, lambda builder, a: instructions.constant(0.0))


def _pixel_type(planes: Any, *_: Any) -> Any:
    if planes.dtype == types.float32 and planes.layout == "C" and planes.ndim <= 2:
        return LanesType(1 if planes.ndim == 1 else 3)
    return None


def channel_addresses(
    context: Any, builder: Any, signature: Any, values: list[Value]
) -> list[Value]:
    """Return the address of each channel of the first operand, plus any position after it."""
    array = context.make_array(signature.args[0])(context, builder, values[0])
    start = array.data
    if isinstance(signature.args[1], types.Integer):
        position = context.cast(builder, values[1], signature.args[1], types.intp)
        start = builder.gep(start, [position])
    if signature.args[0].ndim == 1:
        return [start]
    length = builder.extract_value(array.shape, 1)
    return [builder.gep(start, [builder.mul(length, length.type(index))]) for index in range(3)]


@_operation(lanes.load, (types.Array, types.Integer), _pixel_type)
def _load(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    addresses = channel_addresses(context, builder, signature, values)
    pointers = [builder.bitcast(address, FLOATS.as_pointer()) for address in addresses]
    return join_channels(builder, [builder.load(pointer, align=4) for pointer in pointers])


@_operation(
    lanes.store,
    (types.Array, types.Integer, LanesType),
    lambda planes, _, value: types.none if _pixel_type(planes) == value else None,
)
def _store(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    for index, address in enumerate(channel_addresses(context, builder, signature, values)):
        pointer = builder.bitcast(address, FLOATS.as_pointer())
        vector = instructions.for_storing(builder, builder.extract_value(values[2], index))
        builder.store(vector, pointer, align=4)
    return context.get_dummy_value()


@_operation(lanes.gather, (types.Array, LanesType, types.Integer), _pixel_type)
def _gather(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    positions = builder.fptosi(builder.extract_value(values[1], 0), INTEGERS)
    vectors = []
    offset = context.cast(builder, values[2], signature.args[2], types.intp)
    for start in channel_addresses(context, builder, signature, values):
        address, vector = builder.gep(start, [offset]), instructions.constant(0.0)
        for lane in map(ir.IntType(32), range(lanes.LANES)):
            element = builder.load(builder.gep(address, [builder.extract_element(positions, lane)]))
            vector = builder.insert_element(vector, element, lane)
        vectors.append(vector)
    return join_channels(builder, vectors)


@_operation(lanes.add_to, (types.Array, types.Integer, LanesType), lambda *_: types.none)
def _add_to(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    doubles = ir.VectorType(ir.DoubleType(), lanes.LANES)
    [address] = channel_addresses(context, builder, signature, values)
    pointer = builder.bitcast(address, doubles.as_pointer())
    widened = builder.fpext(builder.extract_value(values[2], 0), doubles)
    builder.store(builder.fadd(builder.load(pointer, align=8), widened), pointer, align=8)
    return context.get_dummy_value()


@_operation(lanes.splat, (types.Number,), lambda _: LanesType(1))
def _splat(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    return join_channels(builder, _split(context, builder, signature.args[0], values[0], 1))


@_operation(lanes.lane_numbers, (), lambda: LanesType(1))
def _lane_numbers(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    return join_channels(builder, [ir.Constant(FLOATS, list(map(float, range(lanes.LANES))))])


@_operation(lanes.channel, (LanesType, types.Integer), lambda *_: LanesType(1))
def _channel(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    chosen, *others = _split(context, builder, signature.args[0], values[0], 3)
    for index, vector in enumerate(others, start=1):
        wanted = builder.icmp_signed("==", values[1], values[1].type(index))
        chosen = builder.select(wanted, vector, chosen)
    return join_channels(builder, [chosen])


@_operation(lanes.channel_sum, (LanesType,), lambda _: LanesType(1))
def _channel_sum(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    vectors = _split(context, builder, signature.args[0], values[0], signature.args[0].channels)
    return join_channels(builder, [reduce(lambda a, b: builder.fadd(a, b, flags=FUSE), vectors)])


@_operation(lanes.any_lane, (MaskType,), lambda _: types.boolean)
def _any_lane(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    vectors = _split(context, builder, signature.args[0], values[0], signature.args[0].channels)
    bits = builder.bitcast(reduce(builder.or_, vectors), ir.IntType(lanes.LANES))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


@_operation(lanes.slots, (types.Integer, LanesType), lambda _, like: SlotsType(like.channels))
def _slots(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    return builder.alloca(values[1].type, size=values[0])


@_operation(operator.getitem, (SlotsType, types.Integer), lambda kind, _: LanesType(kind.channels))
def _get_slot(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    return builder.load(builder.gep(values[0], [values[1]]))


@_operation(
    operator.setitem,
    (SlotsType, types.Integer, LanesType),
    lambda kind, _, value: types.none if kind.channels == value.channels else None,
)
def _set_slot(context: Any, builder: Any, signature: Any, values: list[Value]) -> Value:
    vectors = _split(context, builder, signature.args[2], values[2], signature.args[2].channels)
    stored = join_channels(builder, [instructions.for_storing(builder, each) for each in vectors])
    builder.store(stored, builder.gep(values[0], [values[1]]))
    return context.get_dummy_value()
