"""`mip`: the problem's Pyomo formulation, solved in a child process.

Building a large model can take minutes and solvers overrun their limits; a child can be stopped on time.
It also keeps HiGHS apart from OR-Tools, which ships a clashing copy.
"""

import math
import time
from importlib import import_module
from typing import Annotated, NamedTuple

from ..framework.arrays import Order
from ..framework.child import Child
from ..framework.errors import InputError
from ..framework.parameters import Parameter
from ..framework.problem import Bound
from ..framework.run import Run
from .rules import first_sequence

_GRACE_SECONDS = 0.1
_SOLVER_TOLERANCE = 1e-7

_idle: list[Child] = []


class Limits(NamedTuple):
    deadline: float
    """By `time.time`."""
    nodes: float
    threads: int
    seed: int


class Progress(NamedTuple):
    sequence: Order | None = None
    bound: float = -math.inf
    nodes: int = 0


def prepare() -> None:
    """Have a child ready, with Pyomo loaded."""
    if not _idle:
        child = Child()
        child.send(_load)
        child.receive()
        _idle.append(child)


def _load() -> None:
    import_module(".mip_solvers", __package__).warm_up()


def _solve(*arguments: object) -> None:
    import_module(".mip_solvers", __package__).solve(*arguments)


def mip(run: Run, solver: Annotated[str, Parameter("any installed Pyomo solver")] = "highs") -> None:
    start = first_sequence(run).tolist()
    if solver == "highs" and run.done:
        return
    limits = Limits(time.time() + run.seconds_left, run.evaluations_left, run.workers, int(run.rng.integers(2**31)))
    child, finished = _idle.pop() if _idle else Child(), False
    try:
        child.send(_solve, run.problem.formulation, run.instance, start, solver, limits)
        nodes = 0
        while not finished and not run.interrupted and run.seconds_left > -_GRACE_SECONDS:
            if not (message := child.receive(0.01)):
                continue
            finished = message.kind != "note"
            if message.kind == "note":
                _take(run, message.content)
                nodes += run.spend(max(0, message.content.nodes - nodes))
            elif message.kind == "refused":
                raise InputError(f"mip: {message.content}")
            elif message.kind != "returned":
                raise RuntimeError(f"the solver's process {message.kind}: {message.content}")
    finally:
        if finished and child.alive:
            _idle.append(child)
        else:
            child.kill()


def _take(run: Run, progress: Progress) -> None:
    """The decoder has the last word on a sequence, since big-M within tolerances can undercut the true objective."""
    if progress.sequence is not None:
        run.offer(progress.sequence)
    if math.isfinite(progress.bound):
        doubt = _SOLVER_TOLERANCE * abs(progress.bound)
        meets = abs(run.objective - progress.bound) <= min(doubt, 0.5)
        run.prove(Bound("mip", run.objective if meets else progress.bound - doubt))
