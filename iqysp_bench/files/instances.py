"""From a path to instances: finds the problem and calls its reader."""

import json
import logging
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from ..framework import registry
from ..framework.errors import InputError, PluginError, at, blaming, explain, unknown
from ..framework.generation import labelled
from ..framework.instance import Instance
from ..framework.parameters import Declaration, bind, declarations
from ..framework.problem import Problem
from .instance_json import read_generic
from .json_values import looks_like_json
from .text import peek_text, read_bytes

log = logging.getLogger(__name__)

DEFAULT_PROBLEM = "iqysp"
_HEAD_BYTES = 4096


def read_instances(
    path: Path, problem: str | Problem | None = None, options: Mapping[str, object] = {}
) -> list[Instance]:
    """Return the instances in a file. `problem` overrides the file's own.

    The option `instance` picks one by its name or its number from 1; the others go to the problem's reader.
    """
    options = dict(options)
    choice = options.pop("instance", None)
    plugin = registry.find(Problem, problem) if problem and isinstance(problem, str) else problem
    with at(path):
        read_bytes(path, 0)
        plugin = plugin or registry.find(
            Problem, declared_problem(path) or _recognised(path) or implied_problem("read", options)
        )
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


def _recognised(path: Path) -> str | None:
    for problem in registry.registered(Problem).values():
        try:
            if problem.recognises and problem.recognises(path):
                return problem.name
        except Exception as error:  # One plugin's slip must not keep the others from their files.
            log.warning("%s cannot tell whether %s is its file: %s", problem.name, path, explain(error))
    return None


def implied_problem(offer: Literal["read", "generate"], options: Mapping[str, object]) -> str:
    """Name the problem whose reader or generator takes the most of the flags given. Of equals, it is the first."""
    flagged = {name for name in shared_options(offer) if options.get(name) is not None}
    problems = [registry.find(Problem, DEFAULT_PROBLEM), *registry.registered(Problem).values()]
    return max(problems, key=lambda problem: len(flagged & _declared(problem, offer).keys())).name


def shared_options(offer: Literal["read", "generate"], *preferred: Problem) -> dict[str, Declaration]:
    """Return the options that any problem gives a flag or a sizing, each as the first problem declares it."""
    found: dict[str, Declaration] = {}
    for problem in (*preferred, *registry.registered(Problem).values()):
        for name, declared in _declared(problem, offer).items():
            if declared.parameter.flag or declared.parameter.sizing:
                found.setdefault(name, declared)
    return found


def _declared(problem: Problem, offer: str) -> Mapping[str, Declaration]:
    return declarations(function) if (function := getattr(problem, offer)) else {}


def declared_problem(path: Path) -> str | None:
    """Return the `problem` of a JSON file, unparsed.

    The file's head shows if it is JSON, and nearly always names it.
    """
    for limit in (_HEAD_BYTES, None):
        text = peek_text(path, limit)
        if not looks_like_json(text):
            return None
        if match := re.search(r'"problem"\s*:\s*("(?:[^"\\]|\\["\\/]|\\u[0-9a-fA-F]{4}){1,200}")', text):
            return str(json.loads(match[1], strict=False))
    return None


def read_with(problem: Problem, path: Path, options: Mapping[str, object]) -> list[Instance]:
    for name in options.keys() - _declared(problem, "read").keys():
        if (declared := shared_options("read").get(name)) and (flag := declared.parameter.flag):
            owner = implied_problem("read", {name: True})
            raise InputError(f"{flag.split()[0]} is for {owner}, not for {problem.name}")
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
