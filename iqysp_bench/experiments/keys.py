"""What makes two runs the same: their content, and never a name, a path or a place in a list."""

import hashlib
import logging
from collections.abc import Iterable
from functools import partial
from typing import Any

from ..files.instance_json import instance_document
from ..files.output import json_bytes
from ..framework import registry
from ..framework.algorithm import Algorithm
from ..framework.errors import InputError
from ..framework.fingerprints.origins import is_own, version
from ..framework.fingerprints.reach import Reach, fingerprint, offers
from ..framework.instance import Instance
from ..framework.problem import Problem
from ..framework.run import Run
from . import release1

log = logging.getLogger(__name__)

_LATER_OFFERS = "greedy", "routes", "lag"
"""A variant has inherited these from a built-in problem only since release 3, and its older studies must resume."""


def plugin_key(plugin: Problem | Algorithm, *, warn: bool = False) -> str:
    reach = Reach(offers(plugin), version(Run.__module__))  # The framework draws the numbers and shares the budget.
    if isinstance(plugin, Algorithm) and (others := started_by(plugin)):
        reach = Reach([offers(each) for each in (plugin, *others)], version(Run.__module__))
    if warn and reach.unkeyable:
        log.warning("%s uses a %s, which cannot be keyed, so no stored run is reused.", plugin.name, reach.unkeyable)
    return reach.key


def measures_key(problem: Problem, *, lasting: bool = False) -> str:
    """Key a problem's measures by their names too. They are apart from its key, which studies have stored."""
    return Reach(problem.objective if problem.measures else "", dict(problem.origins), lasting=lasting).key


def started_by(algorithm: Algorithm, words: Iterable[object] = ()) -> list[Algorithm]:
    """`Run.start` takes a name, so an algorithm may start each other one that its code or these words name."""
    known, found, said = registry.registered(Algorithm), {algorithm.name: algorithm}, set(map(str, words))
    while True:
        said |= set(Reach([offers(each) for each in found.values()]).words)
        if not (named := sorted({word.partition(":")[0] for word in said} & known.keys() - found.keys())):
            return list(found.values())[1:]
        found |= {name: known[name] for name in named}


def instance_key(instance: Instance) -> str:
    return fingerprint(instance.data, instance.jobs, tuple(instance.graph))


def lasting_instance_key(problem: Problem, instance: Instance) -> str:
    """Key an instance by its versioned file format. That is slower, but gives the same key in every release."""
    try:
        document = instance_document(problem, instance)
    except InputError:
        return release1.fingerprint(instance.data, instance.jobs, tuple(instance.graph))
    if isinstance(document.get("labels"), dict):  # They are only for outputs, and release 2 wrote none.
        del document["labels"]
    if is_built_in(problem):  # Release 1 wrote no positions, and they change no run.
        jobs: Any = document["jobs"]
        document["jobs"] = [{key: value for key, value in job.items() if key != "position"} for job in jobs]
    return hashlib.sha256(json_bytes({**document, "name": "", "best_known": None})).hexdigest()


def is_built_in(plugin: Problem | Algorithm) -> bool:
    functions = (offer for offer in offers(plugin).values() if callable(offer))
    return all(is_own(function) and not isinstance(function, partial) for function in functions)


def outside_key(plugin: Problem | Algorithm) -> str | None:
    """Return a plugin's key in a study. It is None for a built-in plugin, whose code changes with each release."""
    if is_built_in(plugin):
        return None
    made = {name: offer for name, offer in offers(plugin).items() if not (name in _LATER_OFFERS and is_own(offer))}
    reach = Reach(made, lasting=True)
    if reach.reads_files:
        log.warning("%s reads a file as it runs. If that has changed, do not resume a study of it.", plugin.name)
    return reach.key
