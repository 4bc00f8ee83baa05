"""Keys for the compile cache and the stores: digests of values, and of code with all that it reaches.

Everything counts by its value at the time of the call. Comments, file names and line numbers do not count.
"""

import copyreg
import dis
import hashlib
import io
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache, partial
from importlib import import_module, util
from itertools import pairwise
from pathlib import PurePath
from types import BuiltinFunctionType, CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any, NamedTuple
from uuid import uuid4

import numpy as np

from ..problem import OFFERS, Problem
from . import origins

_MOST_OBJECTS = 500_000
_SCALARS = {bool, int, float, complex, type(None), type(...), str, bytes, range}
_WITHOUT_CONTENT = (io.IOBase, type(threading.Lock()), type(threading.RLock()))
_NO_EFFECT_ON_RUNS = {"base", "origins", *(name for name, offer in OFFERS.items() if not offer.affects_runs)}
_REFLECTION = {"getattr", "vars", "globals", "eval", "exec", "__dict__"}
"""Code that uses one of these may read any attribute of a module."""
_READING = {"read_text", "read_bytes", "read_csv", "read_excel", "read_json", "loadtxt", "genfromtxt", "fromfile"}
_WRITING_MODES = {"w", "a", "x", "wb", "ab", "xb", "wt", "at"}
_READING_IF_OPENED = {"read", "readline", "readlines", "safe_load", "reader", "DictReader"}


class Setting(NamedTuple):
    """An attribute of a module, class or function, which another process would import with its first value."""

    owner: object
    name: str | int
    """A number is a place in a function's closure."""
    value: object


class Bytecode(NamedTuple):
    """What a function's code, and the code nested in it, does and mentions."""

    digest: str
    globals: tuple[str, ...]
    words: frozenset[str]
    """Any of these names and strings may be that of an attribute, or of an environment variable."""
    reads_a_file: bool
    imports: tuple[tuple[str, tuple[str, ...]], ...]
    """Each module as written, dots included, and the names taken from it."""


def fingerprint(*things: object) -> str:
    return Reach(*things).key


class Reach:
    """A walk over all that `things` depend on.

    `compiled` follows every function that numba would compile. `lasting` leaves out the code of this package,
    Python, NumPy and numba, so that the key outlives their upgrades.
    """

    def __init__(self, *things: object, compiled: bool = False, lasting: bool = False) -> None:
        self.unkeyable = ""
        """The type of something met whose content cannot be read. The key is then one that never comes again."""
        self.reads_files = False
        self.settings: list[Setting] = []
        self.dispatchers: list[Any] = []
        """The functions that their authors compile with numba, callees first."""
        self._is_opaque = origins.is_foundation if compiled else origins.is_library
        self._lasting = lasting
        self._digests: dict[int, tuple[bytes, object]] = {}
        self.words: set[str] = set()
        """These are the names and strings in the code that it has followed."""
        self._modules: dict[ModuleType, set[str]] = {}
        try:
            parts = [self._digest(things), *map(self._digest, self._module_attributes())]
            if self.words & {"environ", "getenv"}:
                parts.append(self._digest([(word, os.environ[word]) for word in sorted(self.words & set(os.environ))]))
        except RecursionError:
            parts, self.unkeyable = [], "vast or deeply nested object"
        self.key = uuid4().hex if self.unkeyable else hashlib.sha256(b"".join(parts)).hexdigest()[:32]

    def _digest(self, thing: Any, depth: int = 0) -> bytes:
        kind = type(thing)
        if kind in _SCALARS or (kind in (list, tuple) and _SCALARS.issuperset(map(type, thing))):
            text = repr(thing).encode()
            return b"%d:%b" % (len(text), text)
        if len(self._digests) > _MOST_OBJECTS:
            raise RecursionError
        if id(thing) not in self._digests:
            self._digests[id(thing)] = b"cycle %d," % depth, thing  # Holding it keeps its id its own.
            digest = hashlib.sha256(kind.__name__.encode())
            if kind in (np.ndarray, np.memmap) and not thing.dtype.hasobject:
                digest.update(f"{thing.dtype.descr}{thing.shape}".encode())
                digest.update(np.ascontiguousarray(thing).reshape(-1).view(np.uint8).data)
            else:
                for member in self._members(thing):
                    digest.update(self._digest(member, depth + 1))
            self._digests[id(thing)] = digest.digest(), thing
        return self._digests[id(thing)][0]

    def _members(self, thing: Any) -> Iterator[object]:
        if type(thing) in (list, tuple):
            yield from thing
        elif type(thing) in (dict, MappingProxyType):
            yield from list(thing.items())
        elif type(thing) in (set, frozenset):
            yield from sorted(thing, key=repr)
        elif isinstance(thing, FunctionType):
            yield from self._function(thing)
        elif isinstance(thing, type):
            yield from self._class(thing)
        elif isinstance(thing, ModuleType):
            self._modules.setdefault(thing, set())
            yield self._version(thing.__name__) if self._is_opaque(thing.__name__) else None
        elif isinstance(thing, PurePath):
            yield str(thing)
        elif isinstance(thing, partial):
            yield thing.func, thing.args, thing.keywords
        elif isinstance(thing, CodeType):
            yield bytecode(thing).digest
        elif isinstance(thing, MethodType | staticmethod | classmethod):
            yield thing.__func__, getattr(thing, "__self__", None)
        elif isinstance(thing, property | cached_property):
            yield thing.fget if isinstance(thing, property) else thing.func
        elif type(thing) is Problem:  # A variant's base.
            yield thing.name, [part for part in offers(thing).values() if not self._lasting or _is_outside_code(part)]
        elif is_dispatcher(thing):
            yield thing.py_func
            self.dispatchers.append(thing)
        elif "__wrapped__" in getattr(thing, "__dict__", ()) and self._is_opaque(type(thing).__module__):
            yield thing.__wrapped__
        elif thing is not os.environ and not isinstance(thing, _WITHOUT_CONTENT):
            yield from self._state(thing)

    def _function(self, function: FunctionType) -> Iterator[object]:
        module, code = str(function.__globals__.get("__name__")), bytecode(function.__code__)
        if "__wrapped__" in vars(function) and self._is_opaque(module):  # A decorator's cells hold its caches.
            yield vars(function)["__wrapped__"], vars(function).get("registry")
        else:
            yield (cells := cell_values(function))
            if not self._is_opaque(module):
                self.settings += (Setting(function, place, value) for place, value in enumerate(cells))
        if self._lasting and origins.is_foundation(module):
            return
        if self._is_opaque(module):  # Its package's version covers what it imports, from wherever.
            is_named = code.imports or (origins.is_own(function) and function.__name__ != "<lambda>")
            yield function.__qualname__ if is_named else code.digest, self._version(module)
            return
        yield code.digest
        self.words |= code.words
        if code.reads_a_file:
            self.reads_files = True
            self.unkeyable = self.unkeyable if self._lasting else "file that it reads as it runs"
        self.settings.append(Setting(function, "__code__", function.__code__))
        for name in ("__defaults__", "__kwdefaults__", "__dict__"):
            yield self._setting(function, name, getattr(function, name))
        home = sys.modules.get(module)
        owner = home if getattr(home, "__dict__", None) is function.__globals__ else None
        reads_any = {"globals", "eval", "exec"} & set(code.globals)
        for name in _public(function.__globals__) if reads_any else code.globals:
            if name in function.__globals__ and name != "__builtins__":
                yield self._setting(owner, name, function.__globals__[name])
        for name, members in code.imports:
            yield self._import(name, members, function.__globals__.get("__package__"))

    def _import(self, name: str, members: tuple[str, ...], package: str | None) -> object:
        """Return what an import inside a function will give. A library is not loaded for this."""
        with suppress(Exception):  # The run will meet the same error, and report it.
            name = util.resolve_name(name, package)
            if origins.is_library(name):
                return self._version(name)
            __import__(name, fromlist=members)
            return import_module(name), import_module(name.partition(".")[0])
        return None

    def _class(self, kind: type) -> Iterator[object]:
        yield kind.__qualname__
        if self._is_opaque(module := str(kind.__module__)):
            yield self._version(module)
            return
        yield kind.__bases__, _native_version(module)
        for name, member in list(vars(kind).items()):
            is_method = isinstance(member, FunctionType) and not name.startswith("__annotate")
            if is_method or not name.startswith(("__", "_abc_")):
                yield self._setting(kind, name, member)

    def _state(self, thing: Any) -> Iterator[object]:
        """Yield what pickle would save of an object, and what its class may keep from pickle."""
        try:
            reducer = copyreg.dispatch_table.get(type(thing))
            saved = reducer(thing) if reducer else thing.__reduce_ex__(4)
        except Exception:
            self.unkeyable = type(thing).__name__
            return
        if isinstance(saved, str):  # Native code, known by its name.
            home = thing if isinstance(thing, BuiltinFunctionType | np.ufunc) else type(thing)
            yield saved, _native_version(str(getattr(home, "__module__", None) or "builtins"))
        else:
            yield [*saved[:3], *(list(items or ()) for items in saved[3:5])]
        kind = type(thing)
        if not self._is_opaque(kind.__module__) and (isinstance(saved, str) or "__getstate__" in vars(kind)):
            yield kind, getattr(thing, "__dict__", None)

    def _version(self, module: str) -> str:
        return "" if self._lasting and origins.is_foundation(module) else origins.version(module)

    def _setting(self, owner: object, name: str, value: object) -> tuple[str, object]:
        if owner is not None:
            self.settings.append(Setting(owner, name, value))
        return name, value

    def _module_attributes(self) -> Iterator[object]:
        """A module may be passed from function to function, so any word of any of them may name its attribute."""
        while unread := [(module, name) for module in list(self._modules) for name in self._unread(module)]:
            for module, name in unread:
                self._modules[module].add(name)
                yield self._setting(module, name, vars(module)[name])

    def _unread(self, module: ModuleType) -> list[str]:
        members = vars(module)
        names = members.keys() & self.words
        if self._is_opaque(module.__name__):
            names = {name for name in names if type(members[name]) in (int, float)}
        elif self.words & _REFLECTION:
            names = set(_public(members))
        return sorted(name for name in names - self._modules[module] if not name.startswith("__"))


def offers(plugin: object) -> dict[str, Any]:
    """Return the offers that bear on a run. One that is not made counts for nothing, so a release may add offers."""
    return {name: offer for name, offer in vars(plugin).items() if offer and name not in _NO_EFFECT_ON_RUNS}


def _is_outside_code(thing: object) -> bool:
    return callable(thing) and not origins.is_own(thing)


def is_dispatcher(thing: object) -> bool:
    return any(kind.__module__.startswith("numba.") for kind in type(thing).__mro__) and hasattr(thing, "py_func")


def cell_values(function: FunctionType) -> list[object]:
    """Return the values in a function's closure. A variable that is not yet assigned counts as None."""
    values: list[object] = []
    for cell in function.__closure__ or ():
        try:
            values.append(cell.cell_contents)
        except ValueError:
            values.append(None)
    return values


def _public(namespace: dict[str, Any]) -> list[str]:
    return [name for name in namespace if not name.startswith("__")]


def _native_version(module: str) -> str:
    """An extension module has no code to follow, so its files count."""
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    return origins.version(module) if file.endswith((".so", ".pyd")) else ""


def _reads_a_file(steps: list[dis.Instruction], words: set[str]) -> bool:
    """Tell whether code reads a file in a usual way. A log that is only written to is no reading."""
    for first, second in pairwise(step for step in steps if step.opname != "PUSH_NULL"):
        if first.opname == "LOAD_GLOBAL" and second.argval == "load":  # As in np.load, and unlike data.load.
            return True
        if first.opname == "LOAD_GLOBAL" and first.argval == "open" and not words & _WRITING_MODES:
            return True
    return bool(words & _READING or ("open" in words and words & _READING_IF_OPENED))


@lru_cache(maxsize=1024)
def bytecode(code: CodeType) -> Bytecode:
    nested = [bytecode(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    names = [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
    imports = [
        ("." * level.argval + step.argval, members.argval or ())
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False)
        if step.opname == "IMPORT_NAME"
    ]
    words = {*code.co_names, *(constant for constant in code.co_consts if isinstance(constant, str))}
    signature = code.co_argcount, code.co_kwonlyargcount, code.co_varnames
    return Bytecode(
        digest=fingerprint(code.co_code, code.co_exceptiontable, code.co_names, signature, code.co_consts),
        globals=tuple(dict.fromkeys([*names, *(name for inner in nested for name in inner.globals)])),
        words=frozenset(words.union(*(inner.words for inner in nested))),
        reads_a_file=_reads_a_file(steps, words) or any(inner.reads_a_file for inner in nested),
        imports=(*imports, *(entry for inner in nested for entry in inner.imports)),
    )
