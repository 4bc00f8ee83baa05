"""One run, from loading the plugins to the end of its search. `checking.result` then judges what it found."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from .algorithm import Configuration, require_fit
from .errors import InputError, blaming, explain
from .instance import Instance, altered
from .problem import Bound, Problem, start_state
from .run import Budget, BudgetSpent, Run

_BOUND_SHARE = 0.25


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
) -> Run:
    """`watch` gets the `Run` as the clock starts. Bad input raises `InputError`; a crash is the run's `failure`."""
    from .compiling.rehearsal import rehearse
    from .compiling.stepper import Stepper

    loading = time.perf_counter()
    require_fit(configuration.algorithm, problem)
    if seed < 0 or workers < 1:
        raise InputError("the seed must not be negative, and there must be at least one worker")
    for plugin in (problem, configuration.algorithm):
        with blaming(plugin.name):
            if plugin.prepare:
                plugin.prepare()
    with blaming(problem.name):
        if problem.derive:
            instance = altered(instance, data=problem.derive(instance.data))
        if problem.step or problem.compiled:
            rehearse(problem, instance)
        stepper = Stepper(problem, instance)
    loading = time.perf_counter() - loading

    run = Run(problem, instance, stepper, budget, seed=seed, workers=workers)
    run.loading_seconds = loading
    if watch:
        watch(run)
    run.failure = _search(run, configuration, start)
    if stepper.compiled:
        stepper.raise_failure()
    return run


def _search(run: Run, configuration: Configuration, start: Sequence[int] | None) -> str:
    """Returns what went wrong, if anything did."""
    try:
        with _deferring_interrupt(run):
            if start is not None:
                run.offer(start)
            for bound in root_bounds(run.problem, run.instance):
                run.prove(bound)
                run.own_bounds |= {bound.name: run.bounds[bound.name]} if run.problem.bounds else {}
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
