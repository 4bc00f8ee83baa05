"""One run as a small picklable task, done in a child process so that nothing it does can harm the rest."""

import os
import pickle
import platform
import re
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module, metadata
from itertools import filterfalse
from pathlib import Path
from typing import Any, NamedTuple, Self
from uuid import uuid4

from ..framework import clock, registry
from ..framework.algorithm import Configuration
from ..framework.budget import Budget
from ..framework.errors import InputError, PluginError, explain
from ..framework.fingerprints.origins import OWN
from ..framework.instance import Instance
from ..framework.problem import Problem
from ..framework.processes.child import Child, note
from ..framework.processes.pickling import dumps
from ..framework.result import Result
from ..framework.run import Run
from ..framework.running.varied import varied_run

_LOADING_SECONDS = 900
_GRACE_FACTOR, _GRACE_SECONDS = 1.5, 3
_LONG_GRACE_SECONDS = 120
"""Compiling for scenarios, forecasting, and checking a front come after a search has started."""
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
_PACKAGES = ("iqysp-bench", "numpy", "numba", "scipy", "pymoo", "moocore", "pyomo", "highspy", "optuna")


class Pickled(NamedTuple):
    """What many tasks share is pickled once, and a child keeps the last one of each kind."""

    id: str
    content: bytes

    @classmethod
    def of(cls, thing: Problem | Instance | Configuration, name: str) -> Self:
        """A configuration takes along the plugins that it may start by name, which a worker does not know."""
        from .keys import is_built_in, started_by

        started = []
        if isinstance(thing, Configuration) and not is_built_in(thing.algorithm):
            started = started_by(thing.algorithm, thing.parameters.values())
        try:
            return cls(uuid4().hex, dumps((thing, list(filterfalse(is_built_in, started)))))
        except Exception as error:
            raise PluginError(f"{name} cannot be sent to a worker: {explain(error)}") from None


@dataclass(frozen=True)
class Task:
    blank: Result
    """The run's row as far as it is known beforehand, with the status `error`."""
    budget: Budget
    variation: float | None = None

    @classmethod
    def of(
        cls,
        instance: Instance,
        configuration: Configuration,
        budget: Budget,
        seed: int,
        variation: float | None = None,
        objectives: Sequence[str] = (),
    ) -> Self:
        blank = Result.blank(instance.problem, instance, configuration, seed)
        return cls(replace(blank, objectives=objectives), budget, variation)

    def failed(self, message: str) -> "Outcome":
        return Outcome(replace(self.blank, message=message), {})


class Outcome(NamedTuple):
    result: Result
    environment: Mapping[str, str]


class Supervisor:
    """A supervisor runs tasks one at a time in a child, which it replaces when one hangs or dies."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self._sent: set[str] = set()
        self._closed = False

    def run(self, task: Task, *pickles: Pickled) -> Outcome:
        if not (self._child and self._child.alive):
            self._child, self._sent = Child(_ONE_THREAD), set()
        if self._closed:
            self.close()
        child = self._child
        child.send(_perform, task, *(Pickled(p.id, b"") if p.id in self._sent else p for p in pickles))
        self._sent = set()
        patience: float | None = _LOADING_SECONDS
        message = child.receive(patience)
        while message and message.kind == "note":  # It tells whether the search's clock runs.
            limit, is_slow_to_end = task.budget.time_limit, task.variation or len(task.blank.objectives) > 1
            patience = limit and _GRACE_FACTOR * limit + (_LONG_GRACE_SECONDS if is_slow_to_end else _GRACE_SECONDS)
            patience = patience if message.content else _LOADING_SECONDS
            message = child.receive(patience)
        if not message:
            child.kill()
            return task.failed(f"it hung past its time limit, and was stopped after {patience:g} s")
        if message.kind == "died":
            return task.failed(f"it killed its worker ({message.content})")
        if message.kind != "returned":
            return task.failed(message.content)
        self._sent = {pickled.id for pickled in pickles}
        outcome: Outcome = message.content
        return outcome

    def close(self) -> None:
        self._closed = True
        if self._child:
            self._child.kill()


def run_apart(problem: Problem, instance: Instance, configuration: Configuration, budget: Budget) -> Result:
    """Do one run in a process of its own."""
    things: list[Problem | Instance | Configuration] = [problem, instance, configuration]
    pickles = [Pickled.of(thing, configuration.label) for thing in things]
    with closing(Supervisor()) as supervisor:
        return supervisor.run(Task.of(instance, configuration, budget, seed=0), *pickles).result


_thread = threading.local()


def run_on_cluster(task: Task, *pickles: Pickled) -> Outcome:
    """Each thread of a Dask worker has a supervisor, whose child ends with the worker."""
    supervisor: Supervisor = vars(_thread).setdefault("supervisor", Supervisor())
    return supervisor.run(task, *pickles)


_unpacked: dict[int, Any] = {}


def _perform(task: Task, *pickles: Pickled) -> Outcome:
    _ = import_module(OWN).Run  # The public names load at the first use of one, which must not be on the clock.
    for kind, pickled in enumerate(pickles):
        if pickled.content:
            _unpacked[kind], started = pickle.loads(pickled.content)
            for algorithm in started:
                registry.register(algorithm, replace=True)
    problem, instance, configuration = (_unpacked[kind] for kind in range(3))
    aims: dict[str, Any] = {"variation": task.variation, "objectives": task.blank.objectives}
    try:
        result = varied_run(problem, instance, configuration, task.budget, task.blank.seed, **aims, watch=_report_start)
    except InputError as error:
        result = replace(task.blank, message=str(error))
    finally:
        clock.listeners.clear()
    if pickles[0].content:  # Only now, since its `prepare` may have set values.
        from ..framework.compiling.compiler import settle

        settle(problem)
    return Outcome(replace(result, schedule=(), activities=(), job_ids=(), outcomes=()), environment())


def _report_start(_: Run) -> None:
    """From now on the supervisor hears when the clock stands, as it does while anything is compiled."""
    clock.listeners[:] = [note]
    note(True)


@cache
def environment() -> dict[str, str]:
    """Return the hardware and package versions of this machine."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())[0]
    found = {"processor": processor, "cores": str(os.cpu_count())}
    with suppress(AttributeError, ValueError):
        found["memory"] = f"{os.sysconf('SC_PHYS_PAGES') * os.sysconf('SC_PAGE_SIZE') / 2**30:.0f} GiB"
    found |= {"system": platform.platform(), "python": sys.version.split()[0]}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found
