"""One run from start to finish: load, bound, search, check."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

import numpy as np

from .algorithm import Configuration, require_fit
from .audit import examine, sequence_faults
from .errors import InputError, blaming, explain
from .generation import with_data
from .instance import Instance
from .numbers import exceeds, plain
from .problem import Bound, Problem, start_state
from .result import Result
from .run import Budget, BudgetSpent, Run
from .schedule import job_rows

Point = TypeVar("Point")

_BOUND_SHARE = 0.25
_TRACE_POINTS = 200


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run. `result` is the checked best so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def execute(
    problem: Problem,
    instance: Instance,
    configuration: Configuration,
    budget: Budget,
    *,
    seed: int = 0,
    workers: int = 1,
    start: Sequence[int] | None = None,
    watch: Callable[[Run], None] | None = None,
) -> Result:
    """Run an algorithm. `watch` gets the `Run` as the clock starts.

    Bad input raises `InputError`. An algorithm that crashes, or fails the check, gives the status `error`.
    """
    from .rehearsal import rehearse
    from .stepper import Stepper

    loading = time.perf_counter()
    require_fit(configuration.algorithm, problem)
    if seed < 0 or workers < 1:
        raise InputError("the seed must not be negative, and there must be at least one worker")
    if start is not None and (faults := sequence_faults(instance, start)):
        raise InputError(f"the start sequence is not valid: {_first_few(faults)}")
    with blaming(problem.name):
        if problem.derive:
            instance = with_data(instance, problem.derive(instance.data))
        if problem.step:
            rehearse(problem, instance)
        stepper = Stepper(problem, instance)
    for plugin in (problem, configuration.algorithm):
        with blaming(plugin.name):
            if plugin.prepare:
                plugin.prepare()
    loading = time.perf_counter() - loading

    run = Run(problem, instance, stepper, budget, seed, workers, watch)
    failure = _search(run, configuration, start)
    if stepper.compiled:
        stepper.raise_failure()
    result = Result.blank(problem.name, instance, configuration, seed)
    result = replace(result, message=failure, evaluations=run.evaluations, seconds=run.seconds, loading_seconds=loading)
    if not failure:
        try:
            result = _checked(run, result)
        except Exception as error:
            result = replace(result, message=explain(error))
    if run.interrupted:
        raise Interrupted(result)
    return result


def _search(run: Run, configuration: Configuration, start: Sequence[int] | None) -> str:
    """Returns what went wrong, if anything did."""
    try:
        with _deferring_interrupt(run):
            if start is not None:
                run.offer(start)
            for bound in root_bounds(run.problem, run.instance):
                run.prove(bound)
                if run.interrupted or run.seconds > _BOUND_SHARE * (run.budget.time_limit or math.inf):
                    break
            configuration.algorithm.search(run, **configuration.parameters)
    except BudgetSpent:
        pass
    except KeyboardInterrupt:
        run.interrupted = True
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        return explain(error)
    return ""


def root_bounds(problem: Problem, instance: Instance) -> Iterator[Bound]:
    """The problem's bounds, or else its partial bound on the empty sequence."""
    if problem.bounds:
        yield from problem.bounds(instance)
    elif problem.partial_bound:
        state = start_state(problem, instance.data)
        yield Bound("root", problem.partial_bound(instance.data, state, -1, np.arange(instance.size)))


@contextmanager
def _deferring_interrupt(run: Run) -> Iterator[None]:
    """The first Ctrl-C asks the run to stop at its next visit. A second one stops it wherever it is."""

    def interrupt(*_: object) -> None:
        run.interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    is_main = threading.current_thread() is threading.main_thread()
    ours = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _checked(run: Run, result: Result) -> Result:
    bounds = [bound for bound in run.bounds.values() if math.isfinite(bound.value)]
    limit = max((bound for bound in bounds if bound.resource), key=lambda bound: bound.value, default=None)
    known = replace(
        result,
        lower_bound=run.lower_bound if bounds else None,
        bounds={bound.name: bound.value for bound in bounds},
        limited_by=limit.resource if limit else "",
    )
    if (best := run.best) is None:
        return replace(known, status="no-solution", message=run.explanation or "the algorithm found no sequence")
    sequence, ids = best.tolist(), run.instance.jobs
    schedule, faults = examine(run.problem, run.instance, sequence, run.objective)
    for bound in bounds:
        if exceeds(bound.value, run.objective):
            faults.append(f"bound {bound.name!r} is {plain(bound.value)}, above the objective {plain(run.objective)}")
    if faults:
        return replace(result, message=f"the result failed its check: {_first_few(faults)}")
    rows = job_rows(schedule, sequence) if schedule else [{}] * len(sequence)
    return replace(
        known,
        status="optimal" if run.proved else "feasible",
        message="" if run.proved else run.explanation,
        objective=run.objective,
        lower_bound=run.objective if run.proved else known.lower_bound,
        trace=_thinned(run.trace),
        sequence=[ids[job] for job in sequence],
        schedule=[{"job": ids[job], **row} for job, row in zip(sequence, rows, strict=True)],
        activities=schedule.activities if schedule else (),
    )


def _first_few(faults: Sequence[str]) -> str:
    return "; ".join(faults[:3]) + (f"; and {len(faults) - 3} more" if len(faults) > 3 else "")


def _thinned(trace: Sequence[Point]) -> list[Point]:
    return [*trace[: -1 : len(trace) // _TRACE_POINTS + 1], trace[-1]]
