"""LLVM instructions for one vector of lanes. LLVM maps them to whatever the processor has."""

import math
from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from denoisebench.kernels.simd.lanes import EXP2_FLOOR, LANES

FLOATS = ir.VectorType(ir.FloatType(), LANES)
INTEGERS = ir.VectorType(ir.IntType(32), LANES)
BITS = ir.VectorType(ir.IntType(1), LANES)

# Fusing multiply and add is the only liberty taken: order, infinities and NaN are kept.
FUSE = ("contract",)

# 2^x on [-1/2, 1/2], lowest power first; relative error about 2e-7.
_EXP2 = (1.0, 0.69314697759, 0.24022242085, 0.05550733743, 0.00967151264, 0.00132647272)
# (2^x - 1 - x) / x on [0, 1]; the relative error of 2^x is about 3e-6.
_EXP2_BEND = (-0.30696787944, 0.24137976381, 0.05203236830, 0.01355574733)
# Adding this rounds a float32 to a whole number, which lands in the low mantissa bits.
_ROUNDER = 1.5 * 2**23
_MANTISSA_BITS = 23
_EXPONENT_BIAS = 127
_SQRT_HALF_BITS = 0x3F3504F3

Value = Any


def constant(number: float, kind: ir.VectorType = FLOATS) -> Value:
    return ir.Constant(kind, [number] * LANES)


def spread(builder: ir.IRBuilder, scalar: Value) -> Value:
    first = builder.insert_element(constant(0.0), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, constant(0, INTEGERS))


def intrinsic(builder: ir.IRBuilder, name: str, value: Value) -> Value:
    signature = ir.FunctionType(FLOATS, [FLOATS])
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, [value])


def for_storing(builder: ir.IRBuilder, value: Value) -> Value:
    """Return the same value, with its origin hidden.

    Otherwise LLVM turns x[p] = minimum(x[p], y), and any such choice, into a masked store. With
    AVX2 on AMD processors that takes ten times as long as a plain one.
    """
    return intrinsic(builder, "arithmetic.fence", value)


def minimum(builder: ir.IRBuilder, first: Value, second: Value) -> Value:
    return builder.select(builder.fcmp_ordered("<", first, second), first, second)


def maximum(builder: ir.IRBuilder, first: Value, second: Value) -> Value:
    return builder.select(builder.fcmp_ordered(">", first, second), first, second)


def exp2(builder: ir.IRBuilder, value: Value) -> Value:
    """Compute 2^x as a polynomial of the fraction, with the whole part added to the exponent."""
    value = maximum(builder, value, constant(EXP2_FLOOR))
    rounded = builder.fadd(value, constant(_ROUNDER))
    fraction = builder.fsub(value, builder.fsub(rounded, constant(_ROUNDER)))
    exponent = builder.shl(builder.bitcast(rounded, INTEGERS), constant(_MANTISSA_BITS, INTEGERS))
    power = builder.bitcast(_polynomial(builder, _EXP2, fraction), INTEGERS)
    return builder.bitcast(builder.add(power, exponent), FLOATS)


def quick_exp2(builder: ir.IRBuilder, value: Value) -> Value:
    """Approximate 2^x: the bits 2^23 (x + 127) join the powers of two; a polynomial corrects."""
    unit = 2.0**_MANTISSA_BITS
    value = maximum(builder, value, constant(EXP2_FLOOR))
    fraction = builder.fsub(value, intrinsic(builder, "floor", value))
    straight = _polynomial(builder, (unit * _EXPONENT_BIAS, unit), value)
    bend = _polynomial(builder, [unit * term for term in _EXP2_BEND], fraction)
    bits = builder.fadd(builder.fmul(bend, fraction, flags=FUSE), straight, flags=FUSE)
    return builder.bitcast(builder.fptosi(bits, INTEGERS), FLOATS)


def log2(builder: ir.IRBuilder, value: Value) -> Value:
    """Split into 2^e m with m near 1; then ln m = 2 atanh((m - 1) / (m + 1)), as a series."""
    bits, shift = builder.bitcast(value, INTEGERS), constant(_MANTISSA_BITS, INTEGERS)
    exponent = builder.ashr(builder.sub(bits, constant(_SQRT_HALF_BITS, INTEGERS)), shift)
    mantissa = builder.bitcast(builder.sub(bits, builder.shl(exponent, shift)), FLOATS)
    one = constant(1.0)
    ratio = builder.fdiv(builder.fsub(mantissa, one), builder.fadd(mantissa, one))
    terms = [2 / math.log(2) / power for power in (1, 3, 5, 7)]
    series = builder.fmul(ratio, _polynomial(builder, terms, builder.fmul(ratio, ratio)))
    return builder.fadd(builder.sitofp(exponent, FLOATS), series)


def _polynomial(builder: ir.IRBuilder, coefficients: Sequence[float], value: Value) -> Value:
    result = constant(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        product = builder.fmul(result, value, flags=FUSE)
        result = builder.fadd(product, constant(coefficient), flags=FUSE)
    return result
