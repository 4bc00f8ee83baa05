"""Teaches numba an `Evaluator`, so that an author's compiled function can take one as an argument."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import TypingError, types
from numba.extending import (
    NativeValue,
    intrinsic,
    models,
    overload,
    overload_method,
    register_jitable,
    register_model,
    typeof_impl,
    unbox,
)

from .evaluator_desk import EvaluationError, SpentError
from .evaluator_kernel import DONE, INSERTION, MOVE, SPENT, STRANGER, VALUE, desk_at, request_of, serve
from .native import call

_WORD = ir.IntType(64)


class _EvaluatorType(types.Type):  # type: ignore[misc]
    """Its value is the address of the calling thread's desk."""


_TYPE = _EvaluatorType(f"evaluator_{serve.function.__qualname__.rpartition('_')[2]}")
"""Its name changes with the native code, so that an author's cache of compiled functions cannot go stale."""


def register(evaluator_class: type) -> None:
    typeof_impl.register(evaluator_class)(lambda evaluator, context: _TYPE)


@register_model(_EvaluatorType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD)


@unbox(_EvaluatorType)  # type: ignore[untyped-decorator]
def _unbox(kind: Any, evaluator: Any, context: Any) -> Any:
    """An attribute that fails gives null, which `unbox` turns into an error."""
    clerk = context.pyapi.object_getattr_string(evaluator, "_own")
    address = context.pyapi.object_getattr_string(clerk, "address")
    context.pyapi.decref(clerk)
    native = context.unbox(types.int64, address)
    context.pyapi.decref(address)
    return NativeValue(native.value, is_error=native.is_error)


@intrinsic  # type: ignore[untyped-decorator]
def _address(typing: Any, evaluator: Any) -> Any:
    return types.int64(evaluator), lambda context, builder, signature, arguments: arguments[0]


@intrinsic  # type: ignore[untyped-decorator]
def _result_of(typing: Any, function: Any) -> Any:
    """Call a C function that takes nothing, and returns a whole number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.call(builder.inttoptr(arguments[0], ir.FunctionType(_WORD, []).as_pointer()), [])

    return types.int64(types.int64), generate


def _numbers(given: Any) -> Any:
    raise NotImplementedError("only compiled code calls this")


@overload(_numbers, strict=False)  # type: ignore[untyped-decorator]
def _numbers_by_type(given: Any) -> Any:
    """Any other array or list of whole numbers is copied."""
    if not isinstance(getattr(given, "dtype", None), types.Integer) or getattr(given, "ndim", 1) != 1:
        raise TypingError(f"a sequence and its choices are flat arrays of whole numbers, not {given}")
    if given == types.int64[::1]:
        return lambda given: given
    return lambda given: np.ascontiguousarray(np.asarray(given).astype(np.int64))


@register_jitable  # type: ignore[untyped-decorator]
def _ask(evaluator: Any, request: int, jobs: Any, argument: int, choices: Any) -> Any:
    """It is a function of its own, so that its caller keeps the arrays alive while only their addresses are in use."""
    address = _address(evaluator)
    if _result_of(desk_at(address).current_thread) != desk_at(address).thread:
        call(desk_at(address).visit, STRANGER, 0, 0, 0, 0, 0)
        raise EvaluationError
    if choices is None:
        status, position, score, choice = request_of(address, request, jobs, 0, argument)
    elif len(choices) == len(jobs):
        status, position, score, choice = request_of(address, request, jobs, choices.ctypes.data, argument)
    else:
        raise ValueError("there must be one choice for each job of the sequence")
    if status == SPENT:
        raise SpentError
    if status != DONE:
        raise EvaluationError
    return position, score, choice


def _is_given(choices: Any) -> bool:
    return not (choices is None or isinstance(choices, types.Omitted | types.NoneType))


@overload_method(_EvaluatorType, "value")  # type: ignore[untyped-decorator]
def _value(evaluator: Any, sequence: Any, choices: Any = None) -> Any:
    def without(evaluator: Any, sequence: Any, choices: Any = None) -> Any:
        return _ask(evaluator, VALUE, _numbers(sequence), 0, None)[1]

    def with_choices(evaluator: Any, sequence: Any, choices: Any = None) -> Any:
        return _ask(evaluator, VALUE, _numbers(sequence), 0, _numbers(choices))[1]

    return with_choices if _is_given(choices) else without


@overload_method(_EvaluatorType, "objectives")  # type: ignore[untyped-decorator]
def _objectives(evaluator: Any, sequence: Any, choices: Any = None) -> Any:
    def objectives(evaluator: Any, sequence: Any, choices: Any = None) -> Any:
        evaluator.value(sequence, choices)
        return desk_at(_address(evaluator)).point.copy()

    return objectives


@overload_method(_EvaluatorType, "best_insertion")  # type: ignore[untyped-decorator]
def _best_insertion(evaluator: Any, sequence: Any, job: Any, choices: Any = None) -> Any:
    def without(evaluator: Any, sequence: Any, job: Any, choices: Any = None) -> Any:
        return _ask(evaluator, INSERTION, _numbers(sequence), np.int64(job), None)[:2]

    def with_choices(evaluator: Any, sequence: Any, job: Any, choices: Any = None) -> Any:
        return _ask(evaluator, INSERTION, _numbers(sequence), np.int64(job), _numbers(choices))

    return (with_choices if _is_given(choices) else without) if isinstance(job, types.Integer) else None


@overload_method(_EvaluatorType, "best_move")  # type: ignore[untyped-decorator]
def _best_move(evaluator: Any, sequence: Any, position: Any, choices: Any = None) -> Any:
    def without(evaluator: Any, sequence: Any, position: Any, choices: Any = None) -> Any:
        return _ask(evaluator, MOVE, _numbers(sequence), np.int64(position), None)[:2]

    def with_choices(evaluator: Any, sequence: Any, position: Any, choices: Any = None) -> Any:
        return _ask(evaluator, MOVE, _numbers(sequence), np.int64(position), _numbers(choices))

    return (with_choices if _is_given(choices) else without) if isinstance(position, types.Integer) else None
