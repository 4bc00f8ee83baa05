"""Release 1's keys, by which its stores know their plugins and instances. Never change what this file computes.

They miss a module's attributes, other packages and imports inside functions, so nothing new is stored under them.
"""

import dataclasses
import hashlib
import pickle
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = (sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"), sysconfig.get_path("platlib"))
_ALGORITHM_FIELDS = ("name", "search", "needs", "deterministic", "prepare")
_PROBLEM_FIELDS = (
    *("name", "decode", "start", "step", "value", "backward", "clocks", "step_back", "partial_bound", "dominates"),
    *("integral", "bounds", "stages", "setups", "formulation", "schedule", "audit", "prepare"),
)


def fingerprint(*things: object) -> str:
    digest = hashlib.sha256()
    for part in _parts(things, set(), None):
        digest.update(f"{len(part)}:".encode())
        digest.update(part)
    return digest.hexdigest()[:32]


def outside_key(plugin: Any) -> str | None:
    """Return the key of a problem or an algorithm, or None for a built-in one."""
    code = getattr(plugin, "search", None) or plugin.step or plugin.decode
    if str(getattr(code, "__module__", "")).startswith("iqysp_bench."):
        return None
    fields = _ALGORITHM_FIELDS if hasattr(plugin, "search") else _PROBLEM_FIELDS
    return fingerprint({name: getattr(plugin, name) for name in fields}, [])


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _parts(thing: Any, seen: set[int], home: str | None) -> Iterator[bytes | memoryview]:
    """`home` is the package of the function that refers to `thing`. Other installed packages count by name."""
    thing = getattr(thing, "py_func", thing)
    if isinstance(thing, np.ndarray) and not thing.dtype.hasobject:
        yield f"{thing.dtype}{thing.shape}".encode()
        yield np.ascontiguousarray(thing).reshape(-1).view(np.uint8).data
    elif thing is None or isinstance(thing, str | bytes | int | float | complex | range | np.generic | Path):
        yield repr(thing).encode()
    elif id(thing) in seen:
        yield b"again"
    else:
        if isinstance(thing, FunctionType | type | ModuleType):
            package = _package(thing)
            if home not in (None, package) and _is_library(package):
                yield f"{package}.{thing.__name__}".encode()
                return
            home = package
        seen.add(id(thing))
        members = _members(thing)
        yield f"{type(thing).__name__}{len(members)}".encode()
        for member in members:
            yield from _parts(member, seen, home)
        if not isinstance(thing, FunctionType | type):
            seen.discard(id(thing))


def _members(thing: Any) -> list[Any]:
    match thing:
        case FunctionType():
            cells = [cell.cell_contents for cell in thing.__closure__ or ()]
            used = {name: thing.__globals__[name] for name in _names(thing.__code__) if name in thing.__globals__}
            return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, used, cells]
        case CodeType():
            return [thing.co_code, thing.co_names, thing.co_varnames, *thing.co_consts]
        case ModuleType():
            file = Path(getattr(thing, "__file__", None) or "")
            files = sorted(file.parent.rglob("*.py")) if file.name == "__init__.py" else [file]
            imported = [member for member in vars(thing).values() if isinstance(member, ModuleType | FunctionType)]
            return [[path.read_bytes() for path in files if path.is_file()], imported if len(files) == 1 else []]
        case type():
            own = {name: member for name, member in vars(thing).items() if _is_written(name, member)}
            return [thing.__name__, getattr(thing, "_fields", None), own, thing.__bases__]
        case partial():
            return [thing.func, thing.args, thing.keywords]
        case MethodType():
            return [thing.__func__, thing.__self__]
        case staticmethod() | classmethod():
            return [thing.__func__]
        case property():
            return [thing.fget]
        case Mapping():
            return list(thing.items())
        case set() | frozenset():
            return sorted(thing, key=repr)
        case list() | tuple() | np.ndarray():
            return list(thing)
        case _ if dataclasses.is_dataclass(thing):
            return [getattr(thing, field.name) for field in dataclasses.fields(thing)]
        case _ if hasattr(thing, "__wrapped__"):
            return [thing.__wrapped__]
        case _ if _is_library(_package(type(thing))):
            try:
                return [pickle.dumps(thing, protocol=4)]
            except Exception:  # A lock or an open file, say, which has no content.
                return []
        case _:
            return [type(thing), getattr(thing, "__dict__", None)]


def _is_written(name: str, member: object) -> bool:
    """Tell whether a class's author wrote the member, rather than Python."""
    if isinstance(member, FunctionType):
        return not member.__code__.co_filename.startswith((*_LIBRARIES[:1], "<string>"))
    return not name.startswith("_")


def _package(thing: FunctionType | type | ModuleType) -> str:
    module = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__
    return (module or "").partition(".")[0]


def _is_library(package: str) -> bool:
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    is_known = package in sys.stdlib_module_names or package == __name__.partition(".")[0]
    return is_known or (package != "__main__" and file.startswith(_LIBRARIES))
