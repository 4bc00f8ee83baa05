"""From a path to instances: finds the problem and calls its reader."""

import json
from collections.abc import Mapping
from pathlib import Path

from . import registry
from .generation import labelled
from .instance import Instance
from .parameters import bind
from .problem import Problem

DEFAULT_PROBLEM = "iqysp"


def read_instances(path: Path, problem: str | None = None, options: Mapping[str, object] = {}) -> list[Instance]:
    """Every instance in a file. `problem` overrides the file's own; `options` go to the problem's reader."""
    if problem is None and path.suffix == ".json":
        problem = json.loads(path.read_text()).get("problem")
    plugin = registry.find(Problem, problem or DEFAULT_PROBLEM)
    assert plugin.read
    return [labelled(i, plugin) for i in plugin.read(path, **bind(plugin.read, options, plugin.name))]
