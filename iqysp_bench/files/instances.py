"""From a path to instances: finds the problem and calls its reader."""

import json
import re
from collections.abc import Mapping
from pathlib import Path

from ..framework import registry
from ..framework.errors import InputError, PluginError, at, blaming, unknown
from ..framework.generation import labelled
from ..framework.instance import Instance
from ..framework.parameters import bind, declarations
from ..framework.problem import Problem
from .instance_json import read_generic
from .json_values import looks_like_json
from .text import peek_text, read_bytes

DEFAULT_PROBLEM, SHIP_PROBLEM = "iqysp", "iqysp-ship"
_HEAD_BYTES = 4096


def read_instances(
    path: Path, problem: str | Problem | None = None, options: Mapping[str, object] = {}
) -> list[Instance]:
    """The instances in a file. `problem` overrides the file's own.

    The option `instance` picks one by its name or its number from 1; the others go to the problem's reader.
    """
    options = dict(options)
    choice = options.pop("instance", None)
    plugin = registry.find(Problem, problem) if problem and isinstance(problem, str) else problem
    with at(path):
        read_bytes(path, 0)
        plugin = plugin or registry.find(Problem, declared_problem(path) or _implied_problem(path, options))
        instances = read_with(plugin, path, options)
        if not instances:
            raise InputError("the file holds no instance")
        if choice is None:
            return instances
        named = {str(number): instance for number, instance in enumerate(instances, 1)}
        named |= {instance.name: instance for instance in instances}
        if str(choice) not in named:
            raise InputError(unknown("instance", choice, [instance.name for instance in instances]))
        return [named[str(choice)]]


def _implied_problem(path: Path, options: Mapping[str, object]) -> str:
    head = peek_text(path, _HEAD_BYTES)
    has_cranes = options.get("cranes") is not None or (looks_like_json(head) and re.search(r'"cranes"\s*:', head))
    return SHIP_PROBLEM if has_cranes else DEFAULT_PROBLEM


def declared_problem(path: Path) -> str | None:
    """The `problem` of a JSON file, unparsed. The file's head shows if it is JSON, and nearly always names it."""
    for limit in (_HEAD_BYTES, None):
        text = peek_text(path, limit)
        if not looks_like_json(text):
            return None
        if match := re.search(r'"problem"\s*:\s*("(?:[^"\\]|\\["\\/]|\\u[0-9a-fA-F]{4}){1,200}")', text):
            return str(json.loads(match[1], strict=False))
    return None


def read_with(problem: Problem, path: Path, options: Mapping[str, object]) -> list[Instance]:
    if "cranes" in options and "cranes" not in declarations(problem.read or read_generic):
        raise InputError(f"--cranes is for {SHIP_PROBLEM}, which reads bay plans and job lists, not for {problem.name}")
    arguments = bind(problem.read or read_generic, options, f"the reader of {problem.name}")
    if not problem.read:
        return [labelled(read_generic(problem, path), problem)]
    try:
        with blaming(f"the reader of {problem.name} failed"):
            found = problem.read(path, **arguments)
            instances = [found] if isinstance(found, Instance) else list(found)
    except InputError:
        if problem.write or not problem.generate or declared_problem(path) != problem.name:
            raise
        instances = [read_generic(problem, path)]  # Without a `write`, `generate` has stored the data as it is.
    if not all(isinstance(instance, Instance) for instance in instances):
        raise PluginError(f"the reader of {problem.name} must return an Instance, or several")
    return [labelled(i, problem, path.stem if i.name == "instance" else "") for i in instances]
