"""Pickling for workers. Code from scripts, notebooks and plugin files travels by value.

Code from a module travels by name, and a worker imports it afresh. So whatever it reaches in modules goes along,
and is put right in the worker where this process has changed it, or the file has changed since it was loaded.
"""

import io
import marshal
import pickle
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from ..errors import InputError
from ..fingerprints.origins import is_foundation
from ..fingerprints.reach import Reach, Setting, fingerprint

_MEMOISED: Any = type(lru_cache(print))


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, thing: object) -> None:
        super().__init__(file := io.BytesIO())
        self.outside_code: list[object] = []
        self.dump(thing)
        self.content = file.getvalue()

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, CodeType):  # cloudpickle drops the file's name, which errors need.
            return marshal.loads, (marshal.dumps(thing),)
        if isinstance(thing, _MEMOISED) and _travels_by_value(thing):
            return _memoised, (thing.__wrapped__, thing.cache_parameters())
        if type(thing).__name__ == "_CustomPickled" and hasattr(thing, "_reduce"):
            return thing._reduce()  # numba's own pickler would name a plugin file's classes, which a worker lacks.
        if isinstance(thing, FunctionType | type) and _is_outside(str(thing.__module__)):
            self.outside_code.append(thing)
        return super().reducer_override(thing)


def _is_outside(module: str) -> bool:
    """cloudpickle's own helpers reach `builtins`, and in a notebook the whole kernel through its `input`."""
    return not is_foundation(module) and module.partition(".")[0] != "cloudpickle"


class _WithSettings(NamedTuple):
    content: bytes
    settings: list[bytes]

    def __reduce__(self) -> tuple[object, ...]:
        return _restore, tuple(self)


def dumps(thing: object) -> bytes:
    pickled = _Pickler(thing)
    settings = list(_packed(Reach(*pickled.outside_code).settings)) if pickled.outside_code else []
    return pickle.dumps(_WithSettings(pickled.content, settings)) if settings else pickled.content


def _packed(settings: list[Setting]) -> Iterator[bytes]:
    for owner, name, value in settings:
        if _travels_by_value(owner):
            continue
        try:
            yield _Pickler((owner, name, value, None)).content
        except Exception:  # It holds a lock or a connection, say. The worker has its own, and can compare them.
            with suppress(Exception):
                if not (reach := Reach(value)).unkeyable:
                    yield _Pickler((owner, name, None, reach.key)).content


def _travels_by_value(thing: Any) -> bool:
    module = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__
    return module == "__main__" or module in cloudpickle.list_registry_pickle_by_value()


def _restore(content: bytes, settings: list[bytes]) -> object:
    for owner, name, value, key in map(pickle.loads, settings):
        holder, attribute = (owner.__closure__[name], "cell_contents") if isinstance(name, int) else (owner, name)
        current = getattr(holder, attribute, _restore)
        if key and key != fingerprint(current):
            raise InputError(f"{owner.__name__}.{name} has changed since its import, and cannot be sent to a worker")
        if not key and current is not value and fingerprint(current) != fingerprint(value):
            with suppress(AttributeError, TypeError):  # Nor could the parent have changed it.
                setattr(holder, attribute, value)
    return pickle.loads(content)


def _memoised(function: FunctionType, parameters: Any) -> object:
    return lru_cache(**parameters)(function)
