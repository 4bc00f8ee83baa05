"""Pickling for workers. Code from scripts, notebooks and plugin files travels by value.

Code from a module travels by name, and a worker imports it afresh. So whatever it reaches in modules goes along,
and is put right in the worker where this process has changed it, or the file has changed since it was loaded.
"""

import io
import marshal
import pickle
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from ..fingerprints.origins import is_foundation
from ..fingerprints.reach import Reach, Setting, fingerprint


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, thing: object) -> None:
        super().__init__(file := io.BytesIO())
        self.outside_code: list[object] = []
        self.dump(thing)
        self.content = file.getvalue()

    def reducer_override(self, thing: object) -> Any:
        if isinstance(thing, CodeType):  # cloudpickle drops the file's name, which errors need.
            return marshal.loads, (marshal.dumps(thing),)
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
    by_value = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
    for setting in settings:
        owner: Any = setting.owner
        if (owner.__name__ if isinstance(owner, ModuleType) else owner.__module__) not in by_value:
            with suppress(Exception):  # A lock or a connection, say: the worker has its own.
                yield _Pickler(setting).content


def _restore(content: bytes, settings: list[bytes]) -> object:
    for owner, name, value in map(pickle.loads, settings):
        current = getattr(owner, name, _restore)
        if current is not value and fingerprint(current) != fingerprint(value):
            with suppress(AttributeError, TypeError):  # Nor could the parent have changed it.
                setattr(owner, name, value)
    return pickle.loads(content)
