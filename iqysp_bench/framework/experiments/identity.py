"""What makes two runs the same: their content, and never a name, a path or a place in a list."""

import hashlib
from dataclasses import fields
from functools import cache
from pathlib import Path

from ..algorithm import Algorithm
from ..errors import InputError
from ..files.output import json_bytes
from ..fingerprint import fingerprint
from ..instance import Instance
from ..instance_json import instance_document
from ..problem import Problem

_PACKAGE = Path(__file__).parents[2]
_NO_EFFECT_ON_RUNS = ("summary", "objective", "generate", "read", "write", "suites")


def plugin_key(plugin: Problem | Algorithm) -> str:
    """The plugin's code and all that it calls. Built-in plugins load kernels late, so their folder counts too."""
    parts = {
        field.name: getattr(plugin, field.name) for field in fields(plugin) if field.name not in _NO_EFFECT_ON_RUNS
    }
    modules = {str(getattr(part, "__module__", "")) for part in parts.values()}
    folders = sorted({module.split(".")[1] for module in modules if module.startswith(f"{_PACKAGE.name}.")})
    return fingerprint(parts, [_folder_key(folder) for folder in folders])


def instance_key(instance: Instance) -> str:
    return fingerprint(instance.data, instance.jobs, tuple(instance.graph))


def lasting_instance_key(problem: Problem, instance: Instance) -> str:
    """Slower, but taken from the versioned file format, and so the same in every release."""
    try:
        document = instance_document(problem, instance)
    except InputError:
        return instance_key(instance)
    return hashlib.sha256(json_bytes({**document, "name": "", "best_known": None})).hexdigest()


def outside_key(plugin: Problem | Algorithm) -> str | None:
    """None for a built-in plugin, whose code changes with each release."""
    code = plugin.search if isinstance(plugin, Algorithm) else plugin.step or plugin.decode
    return None if str(getattr(code, "__module__", "")).startswith(f"{_PACKAGE.name}.") else plugin_key(plugin)


@cache
def _folder_key(folder: str) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted((_PACKAGE / folder).rglob("*.py")))).hexdigest()
