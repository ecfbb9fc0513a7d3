"""Teaches Numba the arguments of `fixed`. Importing this module imports Numba."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from numba import types
from numba.extending import NativeValue, lower_builtin, models, register_model, type_callable, unbox

from denoisebench.kernels.fixed import value_of


class FixedType(types.Dummy):
    """Each value is a type of its own, which its `repr` names."""

    def __init__(self, fixed: Any) -> None:
        # A copy, since the original remembers this type, and a cycle could not be unpickled.
        self.fixed = replace(fixed)
        super().__init__(repr(fixed))


fixed_type = cache(FixedType)
register_model(FixedType)(models.OpaqueModel)
unbox(FixedType)(lambda kind, value, call: NativeValue(call.context.get_dummy_value()))


def define_constant(function: Callable[[Any], int]) -> None:
    """Evaluate this function of a fixed argument while compiling."""
    type_callable(function)(lambda context: lambda fixed: types.intp)

    @lower_builtin(function, FixedType)
    def lower(context: Any, builder: Any, signature: Any, values: list[Any]) -> Any:
        return context.get_constant(types.intp, function(signature.args[0].fixed))


define_constant(value_of)
