"""Eight scenarios' values as one number, so that a plain step compiles to vector instructions.

*Lanes* can be added, subtracted, multiplied, divided, and put through `max`, `min` and `abs`. They cannot be compared,
so a step that branches on a time does not compile for them, and its scenarios go one at a time. `.real` reads
a value that is the same in all scenarios, such as a position, as a plain number.
"""

import operator
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_cast, models, overload, overload_attribute, register_model

from ..fingerprints.reach import fingerprint

WIDTH = 8

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_SCALARS = types.Float, types.Integer, types.Boolean
_INLINE = {"forceinline": True}


class _Lanes(types.Type):  # type: ignore[misc]
    def can_convert_from(self, context: Any, other: Any) -> Any:
        from numba.core.typeconv import Conversion  # If this moves, no step compiles for lanes, and all else works.

        return Conversion.safe if isinstance(other, _SCALARS) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, _SCALARS) else None


LANES = _Lanes(f"lanes_{fingerprint(Path(__file__).read_bytes())[:8]}")
"""A type's name is in the key of all code compiled for it, so an edit here outdates that code."""


@register_model(_Lanes)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def array_of_lanes(dimensions: int, *, readonly: bool) -> Any:
    """Return the type of an array of floats whose last axis has the lanes. NumPy does not align them as vectors."""
    return types.Array(LANES, dimensions, "C", readonly=readonly, aligned=False)


def _spread(context: Any, builder: Any, kind: Any, _: Any, number: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), context.cast(builder, number, kind, types.float64), ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _instruction(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(typing: Any, a: Any, b: Any) -> Any:
        return LANES(LANES, LANES), lambda context, builder, signature, values: emit(builder, *values)

    return intrinsic(typed)


def _fits(*kinds: Any) -> bool:
    return LANES in kinds and all(isinstance(kind, (_Lanes, *_SCALARS)) for kind in kinds)


def _arithmetic(functions: list[Any], emit: Callable[[Any, Any, Any], Any]) -> None:
    instruction = _instruction(emit)
    for function in functions:
        overload(function, jit_options=_INLINE, strict=False)(
            lambda a, b: (lambda a, b: instruction(a, b)) if _fits(a, b) else None
        )


def _extreme(function: Any) -> None:
    """Define `max` or `min` of two or three. A select would become a masked store, which is slow on some processors."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        name, kind = f"llvm.{function.__name__}num.v{WIDTH}f64", ir.FunctionType(_VECTOR, [_VECTOR] * 2)
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [a, b], fastmath=["nnan"])

    pick = _instruction(emit)
    register = overload(function, jit_options=_INLINE, strict=False)
    register(lambda a, b: (lambda a, b: pick(a, b)) if _fits(a, b) else None)
    register(lambda a, b, c: (lambda a, b, c: pick(pick(a, b), c)) if _fits(a, b, c) else None)


def _unary(function: Any, implementation: Callable[[Any], Any]) -> None:
    overload(function, jit_options=_INLINE, strict=False)(lambda a: implementation if a == LANES else None)


def _lane(builder: Any, lanes: Any, lane: int) -> Any:
    return builder.extract_element(lanes, ir.IntType(32)(lane))


@intrinsic  # type: ignore[untyped-decorator]
def _first(typing: Any, lanes: Any) -> Any:
    return types.float64(LANES), lambda context, builder, signature, values: _lane(builder, values[0], 0)


@intrinsic  # type: ignore[untyped-decorator]
def mean(typing: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = (_lane(builder, values[0], lane) for lane in range(WIDTH))
        return builder.fmul(reduce(builder.fadd, parts), ir.DoubleType()(1 / WIDTH))

    return types.float64(LANES), generate


for _scalar in _SCALARS:
    lower_cast(_scalar, _Lanes)(_spread)
_arithmetic([operator.add, operator.iadd], ir.IRBuilder.fadd)
_arithmetic([operator.sub, operator.isub], ir.IRBuilder.fsub)
_arithmetic([operator.mul, operator.imul], ir.IRBuilder.fmul)
_arithmetic([operator.truediv, operator.itruediv], ir.IRBuilder.fdiv)
_extreme(max)
_extreme(min)
overload_attribute(_Lanes, "real", jit_options=_INLINE, strict=False)(lambda a: lambda a: _first(a))
_unary(float, lambda a: a)
_unary(operator.neg, lambda a: 0 - a)
_unary(abs, lambda a: max(a, 0 - a))
