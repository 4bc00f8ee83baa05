"""An instance's data as a row of 64-bit words, and its way back into a `NamedTuple` inside native code.

The first word is the address of the function that errors are reported to, and the second says whether it wants to
hear of rounding error too. Then a number takes one word, and an array its address and its shape.
"""

from functools import cache, lru_cache, reduce
from itertools import count
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..errors import PluginError
from .jit import numba_type

_REPORTER, _DOUBTS, _HEAD = range(3)


class Retyped(NamedTuple):
    """An array whose last axes compiled code sees as one element, of the numba type of `kind`'s elements."""

    array: Any
    kind: Any


class _Field(NamedTuple):
    given: Any
    numeric: Any
    """Kept, since the words hold its address."""
    words: list[int]
    kind: Any


class PackedData:
    """What it shares with the data of `like` is not packed again: a forecast packs thousands of scenarios."""

    def __init__(self, problem: str, data: Any, reporter: int, like: "PackedData | None" = None) -> None:
        if not hasattr(data, "_fields"):
            raise PluginError(
                f"{problem}: compiled code needs its data in a typing.NamedTuple, which {type(data).__name__} is not"
            )
        known = {id(field.given): field for field in like._fields} if like else {}
        self._fields: list[_Field] = [known.get(id(given)) or _packed(given) for given in data]
        self._words = np.array([reporter, False, *(word for field in self._fields for word in field.words)], np.int64)
        self.address: int = self._words.ctypes.data
        self.type = _data_type(data.__class__, *(field.kind for field in self._fields))

    def set_doubts(self, has_doubts: bool) -> None:
        self._words[_DOUBTS] = has_doubts


def packed_as_annotated(fields: Any) -> PackedData:
    """Pack one of the project's own `NamedTuple`s for `unpacker(numba_type(...))`, with arrays that can be written."""
    kinds = numba_type(fields.__class__).types
    parts = (Retyped(f, kind) if isinstance(kind, types.Array) else f for f, kind in zip(fields, kinds, strict=True))
    return PackedData(type(fields).__name__, fields._make(parts), reporter=0)


@lru_cache(maxsize=64)
def _data_type(data_class: Any, *kinds: Any) -> Any:
    return types.NamedTuple(kinds, data_class)


def _packed(given: Any) -> _Field:
    if isinstance(given, Retyped):
        return _Field(given, given.array, [given.array.ctypes.data, *given.array.shape[: given.kind.ndim]], given.kind)
    field = _numeric(given)
    if isinstance(field, np.ndarray):
        return _Field(given, field, [field.ctypes.data, *field.shape], _array_type(field.dtype, field.ndim))
    word = np.float64(field).view(np.int64) if isinstance(field, float) else field
    return _Field(given, field, [] if word is None else [int(word)], numba.typeof(field))


@cache
def _array_type(dtype: np.dtype[Any], dimensions: int) -> Any:
    return types.Array(numba.from_dtype(dtype), dimensions, "C", readonly=True)


def _numeric(field: Any) -> Any:
    """The field as a number or a read-only array of numbers; None if compiled code cannot use it."""
    try:
        array = np.asarray(field, order="C").view()
    except ValueError:
        return None
    is_masked = hasattr(field, "mask") and np.ma.is_masked(field)  # `np.ma` is slow to import.
    if array.dtype.kind not in "biuf" or is_masked:
        return None
    array.flags.writeable = False
    return array if array.ndim else array.item()


def unpacker(data_type: Any) -> Any:
    """Return the inverse of `PackedData`. The optimiser drops the fields that a function does not read."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = (_word(builder, arguments[0], place) for place in count(_HEAD))

        def field(kind: Any) -> Any:
            if isinstance(kind, types.Array):
                return _view(context, builder, kind, next(words), [next(words) for _ in range(kind.ndim)])
            if kind == types.none:
                return context.get_dummy_value()
            if kind == types.float64:
                return builder.bitcast(next(words), context.get_value_type(kind))
            return context.cast(builder, next(words), types.int64, kind)

        return context.make_tuple(builder, data_type, [field(kind) for kind in data_type.types])

    return intrinsic(lambda typing, address: (data_type(types.int64), generate))


def array_at(state: Any = None) -> Any:
    """From an address, a length and a type to an array. One of floats is a state, which may have another type."""

    def typed(typing: Any, address: Any, length: Any, dtype: Any) -> Any:
        kind = state if state and dtype.instance_type == types.float64 else types.Array(dtype.instance_type, 1, "C")

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return _view(context, builder, kind, arguments[0], [arguments[1]])

        return kind(types.int64, types.int64, dtype), generate

    return intrinsic(typed)


@intrinsic  # type: ignore[untyped-decorator]
def report(typing: Any, address: Any, number: Any, state: Any, size: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        reporter = ir.FunctionType(ir.DoubleType(), [ir.IntType(64)] * 6)
        address = _word(builder, arguments[0], _REPORTER)
        return builder.call(builder.inttoptr(address, reporter.as_pointer()), arguments[1:])

    return types.float64(*[types.int64] * 7), generate


@intrinsic  # type: ignore[untyped-decorator]
def has_doubts(typing: Any, address: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, _, arguments: _word(builder, arguments[0], _DOUBTS)


@intrinsic  # type: ignore[untyped-decorator]
def scratch(typing: Any, size: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ptrtoint(builder.alloca(ir.DoubleType(), arguments[0]), ir.IntType(64))

    return types.int64(types.int64), generate


def _word(builder: Any, address: Any, place: int) -> Any:
    return builder.load(builder.gep(builder.inttoptr(address, address.type.as_pointer()), [address.type(place)]))


def _view(context: Any, builder: Any, kind: Any, address: Any, shape: list[Any]) -> Any:
    """An array over memory that it does not own."""
    array = cgutils.create_struct_proxy(kind)(context, builder)
    array.itemsize = context.get_constant(types.intp, context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    strides = [array.itemsize]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array.data = builder.inttoptr(address, array.data.type)
    array.shape, array.strides = cgutils.pack_array(builder, shape), cgutils.pack_array(builder, strides)
    array.nitems = reduce(builder.mul, shape)
    return array._getvalue()
