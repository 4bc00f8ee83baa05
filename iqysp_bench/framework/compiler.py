"""Turns a problem's plain functions into native entry points that read the data by field name."""

import re
from collections.abc import Callable
from functools import lru_cache
from types import CellType, FunctionType
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core.errors import NumbaError, UnsupportedBytecodeError
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from .errors import PluginError
from .fingerprint import fingerprint, references
from .jit import OPTIONS, VERSION, cached
from .native import ENTRY
from .problem import Problem

# The entry points below are templates. Each problem gets copies in which these names are its own.
_unpack: Any = None
_offer: Any = None
_value: Any = None


def _walk_entry(address: int, state: int, size: int, previous: int, jobs: int, count: int) -> Any:
    data, current = _unpack(address), _array(state, size, np.float64)
    for job in _array(jobs, count, np.int64):
        _offer(data, current, previous, job)
        previous = job
    return _value(data, current, previous)


def _step_entry(address: int, state: int, size: int, previous: int, job: int, _: int) -> Any:
    _offer(_unpack(address), _array(state, size, np.float64), previous, job)
    return 0.0


def _value_entry(address: int, state: int, size: int, last: int, _: int, __: int) -> Any:
    return _offer(_unpack(address), _array(state, size, np.float64), last)


def _bound_entry(address: int, state: int, size: int, last: int, jobs: int, count: int) -> Any:
    bound = _offer(_unpack(address), _array(state, size, np.float64), last, _array(jobs, count, np.int64))
    return -np.inf if np.isnan(bound) else bound  # Or a 0/0 would prune, and so prove.


def _dominates_entry(address: int, a: int, size: int, b: int, _: int, __: int) -> Any:
    return _offer(_unpack(address), _array(a, size, np.float64), _array(b, size, np.float64))


_TEMPLATES: dict[str, Any] = {
    "step": _step_entry,
    "value": _value_entry,
    "walk": _walk_entry,
    "step_back": _step_entry,
    "partial_bound": _bound_entry,
    "dominates": _dominates_entry,
}


class PackedData:
    """An instance's data as 64-bit words: a number is one word, an array its address and then its shape."""

    def __init__(self, problem: Problem, data: Any) -> None:
        if not hasattr(data, "_fields"):
            raise PluginError(
                f"{problem.name}: a step needs its data in a typing.NamedTuple, which {type(data).__name__} is not"
            )
        self._fields = [_numeric(field) for field in data]
        words: list[int] = []
        for field in self._fields:
            if isinstance(field, np.ndarray):
                words += field.ctypes.data, *field.shape
            elif field is not None:
                words.append(int(np.float64(field).view(np.int64) if isinstance(field, float) else field))
        self._words = np.array(words, dtype=np.int64)
        self.address: int = self._words.ctypes.data
        self.type = types.NamedTuple([numba.typeof(field) for field in self._fields], type(data))


def _numeric(field: Any) -> Any:
    """The field as a number or a read-only array of numbers; None if compiled code cannot use it."""
    try:
        array = np.asarray(field, order="C").view()
    except ValueError:
        return None
    if array.dtype.kind not in "biuf":
        return None
    array.flags.writeable = False
    return array if array.ndim else array.item()


@lru_cache(maxsize=64)
def entry_points(problem: Problem, data_type: Any) -> dict[str, Any]:
    """The problem's compiled functions by name, for data of this type."""
    offers = {name: getattr(problem, "step" if name == "walk" else name) for name in _TEMPLATES}
    return {name: _compile(problem, name, offer, data_type) for name, offer in offers.items() if offer}


def _compile(problem: Problem, name: str, offer: Callable[..., Any], data_type: Any) -> Any:
    options: dict[str, Any] = {**OPTIONS, "fastmath": False} if name == "partial_bound" else OPTIONS
    value = problem.value if name == "walk" else None
    # In the name, the key gives each version a cache file of its own, whichever callee was edited.
    key = f"{VERSION}_{fingerprint(_TEMPLATES[name].__code__, offer, value, data_type.fields, str(data_type.types))}"
    names = {
        "_unpack": _unpacker(data_type),
        "_offer": _jitted(offer, key, options, {}),
        "_value": _jitted(value, key, options, {}),
    }
    entry = FunctionType(_TEMPLATES[name].__code__, globals() | names)
    entry.__qualname__ = f"{name}_{key}"
    try:
        return cached(lambda cache: numba.cfunc(ENTRY, cache=cache, **options)(entry))
    except (NumbaError, UnsupportedBytecodeError, TypeError) as error:
        raise PluginError(_explanation(problem, name, offer, error)) from None


def _jitted(thing: Any, key: str, options: dict[str, Any], done: dict[FunctionType, Any]) -> Any:
    """A compiled copy of a plain function, and of the plain functions that it calls. Anything else as it is."""
    if not isinstance(thing, FunctionType) or thing.__module__.partition(".")[0] in ("numpy", "numba"):
        return thing
    if thing not in done:
        cells = tuple(CellType(_jitted(cell.cell_contents, key, options, done)) for cell in thing.__closure__ or ())
        clone = FunctionType(thing.__code__, dict(thing.__globals__), None, thing.__defaults__, cells)
        # A cached entry point imports the modules of its callees, and a plugin file's may be gone.
        clone.__module__, clone.__qualname__ = __name__, f"{thing.__name__}_{key}"
        done[thing] = numba.njit(forceinline=True, no_cpython_wrapper=True, **options)(clone)
        clone.__globals__.update({name: _jitted(used, key, options, done) for name, used in references(thing).items()})
    return done[thing]


def _explanation(problem: Problem, name: str, offer: Any, error: Exception) -> str:
    """numba's page of text, cut down to the cause and the line in the plugin."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    code = getattr(offer, "py_func", offer).__code__
    places = [p for p in re.findall(r'File "(.+?)", line (\d+)', text) if not p[0].endswith("compiler.py")]
    file, line = places[0] if places else (code.co_filename, code.co_firstlineno)
    lines = [part.strip() for part in text.splitlines() if part.strip() and not part.startswith("Failed in")]
    cause = next((f"cannot do {part[4:]}" for part in lines if part.startswith(">>> ")), lines[0])
    if "from none to float64" in text or "cast none to float64" in text:
        cause = "it must return a number"
    return (
        f"{file}, line {line}: numba cannot compile the {name} of {problem.name}: {cause.rstrip('.:')}. "
        "Compiled code can use numbers, read-only NumPy arrays, loops, math and functions that do the same. "
        "To stay in plain Python, give `decode` instead of a step."
    )


def _view(context: Any, builder: Any, kind: Any, address: Any, shape: list[Any]) -> Any:
    """An array over memory that it does not own."""
    array = context.make_array(kind)(context, builder)
    itemsize = context.get_constant(types.intp, context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    strides = [itemsize]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    populate_array(array, builder.inttoptr(address, array.data.type), shape, strides, itemsize, None)
    return array._getvalue()


@intrinsic  # type: ignore[untyped-decorator]
def _array(typing: Any, address: Any, length: Any, dtype: Any) -> Any:
    kind = types.Array(dtype.instance_type, 1, "C")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _view(context, builder, kind, arguments[0], [arguments[1]])

    return kind(types.int64, types.int64, dtype), generate


def _unpacker(data_type: Any) -> Any:
    """The inverse of `PackedData`. The optimiser drops the fields that a function does not read."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        base = builder.inttoptr(arguments[0], arguments[0].type.as_pointer())
        words = (builder.load(builder.gep(base, [arguments[0].type(k)])) for k in range(1 << 16))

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
