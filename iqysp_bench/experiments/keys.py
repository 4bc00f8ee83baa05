"""What makes two runs the same: their content, and never a name, a path or a place in a list."""

import hashlib
import logging
from dataclasses import fields
from functools import partial
from typing import Any

from ..files.instance_json import instance_document
from ..files.output import json_bytes
from ..framework.algorithm import Algorithm
from ..framework.errors import InputError
from ..framework.fingerprints.origins import is_own
from ..framework.fingerprints.reach import Reach, fingerprint
from ..framework.instance import Instance
from ..framework.problem import Problem
from . import release1

log = logging.getLogger(__name__)

_NO_EFFECT_ON_RUNS = ("summary", "objective", "generate", "read", "write", "suites")


def plugin_reach(plugin: Problem | Algorithm, *, lasting: bool = False) -> Reach:
    """An offer that the plugin does not make counts for nothing, so a release may add offers."""
    offers = {field.name: getattr(plugin, field.name) for field in fields(plugin)}
    made = {name: offer for name, offer in offers.items() if offer and name not in _NO_EFFECT_ON_RUNS}
    return Reach(made, lasting=lasting)


def plugin_key(plugin: Problem | Algorithm, *, warn: bool = False) -> str:
    reach = plugin_reach(plugin)
    if warn and reach.unkeyable:
        log.warning("%s uses a %s, which cannot be keyed, so no stored run is reused.", plugin.name, reach.unkeyable)
    return reach.key


def instance_key(instance: Instance) -> str:
    return fingerprint(instance.data, instance.jobs, tuple(instance.graph))


def lasting_instance_key(problem: Problem, instance: Instance) -> str:
    """Slower, but taken from the versioned file format, and so the same in every release."""
    try:
        document = instance_document(problem, instance)
    except InputError:
        return release1.fingerprint(instance.data, instance.jobs, tuple(instance.graph))
    if is_built_in(problem):  # Release 1 wrote no positions, and they change no run.
        jobs: Any = document["jobs"]
        document["jobs"] = [{key: value for key, value in job.items() if key != "position"} for job in jobs]
    return hashlib.sha256(json_bytes({**document, "name": "", "best_known": None})).hexdigest()


def is_built_in(plugin: Problem | Algorithm) -> bool:
    offers = (getattr(plugin, field.name) for field in fields(plugin) if field.name not in _NO_EFFECT_ON_RUNS)
    return all(is_own(offer) and not isinstance(offer, partial) for offer in offers if callable(offer))


def outside_key(plugin: Problem | Algorithm) -> str | None:
    """None for a built-in plugin, whose code changes with each release."""
    return None if is_built_in(plugin) else plugin_reach(plugin, lasting=True).key
