"""Pickling for workers. Code from scripts, notebooks and plugin files travels by value."""

import io
import marshal
from types import CodeType
from typing import Any

import cloudpickle


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: object) -> Any:
        if isinstance(thing, CodeType):  # cloudpickle drops the file's name, which errors need.
            return marshal.loads, (marshal.dumps(thing),)
        return super().reducer_override(thing)


def dumps(thing: object) -> bytes:
    _Pickler(content := io.BytesIO()).dump(thing)
    return content.getvalue()
