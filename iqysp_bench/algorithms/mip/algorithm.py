"""The parent's side of `mip`: solve from the best sequence, and again from a better one while there is no proof."""

import time
from importlib import import_module
from typing import Annotated

import numpy as np

from ...framework.errors import InputError
from ...framework.interpreting import items_from
from ...framework.parameters import Parameter
from ...framework.problem import Bound
from ...framework.processes.child import Child
from ...framework.run import Run
from ..shared.starts import first_sequence
from .messages import Claim, Ending, Limits, Progress, Request
from .proof import judge

_GRACE_SECONDS = 0.1
_POLL_SECONDS = 0.01

_idle: list[Child] = []


def prepare() -> None:
    """Have a child ready, with Pyomo loaded."""
    if not _idle:
        child = Child()
        child.send(_in_child, "warm_up")
        child.receive()
        _idle.append(child)


def _in_child(function: str, *arguments: object) -> object:
    return getattr(import_module(".solving", __package__), function)(*arguments)


def mip(run: Run, solver: Annotated[str, Parameter("any installed Pyomo solver")] = "highs") -> None:
    first_sequence(run)
    if solver == "highs" and run.done:  # Any other name has yet to be checked.
        return
    if not run.feasible:
        run.explain("mip needs a feasible sequence to start from: give one with --start.")
        return
    while True:
        start_objective = run.objective
        claim, ending = _solve(run, solver)
        verdict = judge(run, None if ending.failed else claim, start_objective)
        # A better start gives a model smaller big Ms and a finer scale.
        is_worth_rebuilding = run.objective < start_objective and verdict.bound < run.cutoff
        if run.done or ending.out_of_time or not is_worth_rebuilding:
            break
    run.prove(Bound("mip", verdict.bound))
    if not run.done:
        run.explain(f"mip stopped without a proof: {ending.obstacle or verdict.obstacle}.")


def _solve(run: Run, solver: str) -> tuple[Claim | None, Ending]:
    """Offer each sequence that the solver finds. Return its last claim, and how it ended."""
    child = _idle.pop() if _idle else Child()
    claim, nodes, finished = None, 0, False
    try:
        child.send(_in_child, "solve", _request(run, solver))
        while not run.interrupted and run.seconds_left > -_GRACE_SECONDS:
            if not (message := child.receive(_POLL_SECONDS)):
                continue
            finished = message.kind != "note"
            if message.kind == "returned":
                return claim, message.content
            if message.kind == "refused":
                raise InputError(f"mip: {message.content}")
            if finished:
                raise RuntimeError(f"the solver's process {message.kind}: {message.content}")
            progress: Progress = message.content
            if progress.sequence is not None:
                run.offer(items_from(run.problem, progress.sequence))
            claim = progress.claim or claim
            nodes += run.spend(max(0, progress.nodes - nodes))
        return claim, Ending(out_of_time=True)
    finally:
        if finished and child.alive:
            _idle.append(child)
        else:
            child.kill()


def _request(run: Run, solver: str) -> Request:
    assert run.problem.formulation and run.best is not None
    sequence = run.best.tolist()
    limits = Limits(
        deadline=time.time() + run.seconds_left,
        nodes=run.evaluations_left,
        threads=run.workers,
        seed=int(run.rng.integers(2**31)),
    )
    return Request(
        formulation=run.problem.formulation,
        instance=run.instance,
        start=(sequence, np.asarray(run.best_choices).tolist()) if run.problem.choices else sequence,
        start_objective=run.objective,
        solver=solver,
        limits=limits,
    )
