"""Teaches Numba the arguments of `fixed`. Importing this module imports Numba."""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.extending import (
    NativeValue,
    lower_builtin,
    models,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)

from denoisebench.kernels.simd.fixed import Fixed, value_of


class FixedType(types.Dummy):
    """Each value is a type of its own, which its `repr` names."""

    def __init__(self, fixed: Any) -> None:
        self.fixed = fixed
        super().__init__(repr(fixed))


_type_of = cache(FixedType)
register_model(FixedType)(models.OpaqueModel)
unbox(FixedType)(lambda kind, value, call: NativeValue(call.context.get_dummy_value()))


def define_fixed(kind: type) -> None:
    """Make each value of this frozen class known to the compiler."""
    typeof_impl.register(kind)(lambda value, context: _type_of(value))


def define_constant(function: Callable[[Any], int]) -> None:
    """Evaluate this function of a fixed argument while compiling."""
    type_callable(function)(lambda context: lambda fixed: types.intp)

    @lower_builtin(function, FixedType)
    def lower(context: Any, builder: Any, signature: Any, values: list[Any]) -> Any:
        return context.get_constant(types.intp, function(signature.args[0].fixed))


define_fixed(Fixed)
define_constant(value_of)
