"""One run, from loading the plugins to the end of its search. `checked` then judges what it found."""

import math
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..algorithm import Algorithm, Configuration, require_fit
from ..budget import Budget, BudgetSpent
from ..errors import InputError, blaming, explain
from ..instance import Instance
from ..interpreting import derived, start_state
from ..interruption import on_interrupt, raise_interrupt
from ..objectives.aiming import aimed
from ..problem import Bound, Problem
from ..run import Run

if TYPE_CHECKING:
    from ..compiling.stepper import Stepper

_BOUND_SHARE = 0.25
_AHEAD_SHARE, _AHEAD_SECONDS = 0.01, 0.1
"""Children that compile ahead may take a core from the search for so much of its time, and for so long at most."""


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
    stepper: Callable[[Problem, Instance], "Stepper"] | None = None,
    objectives: Sequence[str] = (),
) -> Run:
    """`watch` gets the `Run` as the clock starts. Bad input raises `InputError`; a crash is the run's `failure`.

    With `objectives`, the run's problem is this one aimed at the first of them.
    """
    from ..compiling.ahead import Ahead

    begun = time.perf_counter()
    require_fit(configuration.algorithm, problem, objectives)
    if seed < 0 or workers < 1:
        raise InputError("the seed must not be negative, and there must be at least one worker")
    prepare(problem)
    prepared = prepare(configuration.algorithm)
    ahead = prepared if isinstance(prepared, Ahead) else Ahead()
    with on_interrupt(raise_interrupt), closing(ahead):
        ahead.start()
        instance, compiled = loaded(problem, instance, stepper, objectives)
        run = Run(compiled.problem, instance, compiled, budget, seed=seed, workers=workers, objectives=objectives)
        overlap = min(_AHEAD_SECONDS, _AHEAD_SHARE * (budget.time_limit or math.inf))
        ahead.end_when(lambda: run.seconds > overlap)
        if watch:
            watch(run)
        crash = _search(run, configuration, start)
        run.failure = run.failure or crash
    run.loading_seconds = time.perf_counter() - begun - run.seconds
    if run.stepper.compiled:
        run.stepper.raise_failure()
    return run


def prepare(plugin: Problem | Algorithm) -> object:
    with blaming(plugin.name):
        return plugin.prepare() if plugin.prepare else None


def loaded(
    problem: Problem,
    instance: Instance,
    stepper: Callable[[Problem, Instance], "Stepper"] | None = None,
    objectives: Sequence[str] = (),
) -> tuple[Instance, "Stepper"]:
    """Try the decoder in plain Python, and compile it. The instance comes back with its derived fields."""
    from ..compiling.rehearsal import rehearse, require_effect
    from ..compiling.stepper import Stepper

    with blaming(problem.name):
        instance = derived(problem, instance)
        if problem.step or problem.compiled:
            rehearse(problem, instance)
        first, *others = aimed(problem, instance, objectives)
        if others:
            from ..compiling.front_stepper import FrontStepper

            stepper = partial(FrontStepper, others=others)
        compiled = (stepper or Stepper)(first, instance)
        if not compiled.decoder.reports:
            require_effect(problem, instance)
    return instance, compiled


def _search(run: Run, configuration: Configuration, start: Sequence[int] | None) -> str:
    """Return what went wrong, if anything did."""
    from ..compiling.authors import AuthorsCompiling

    compiling = AuthorsCompiling()
    try:
        with on_interrupt(partial(_ask_to_stop, run)), compiling.listening():
            if start is not None:
                run.offer(start)
            take_bounds(run)
            configuration.algorithm.search(run, **configuration.parameters)
    except BudgetSpent:
        pass
    except KeyboardInterrupt:
        run.interrupted = True
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        return explain(error)
    finally:
        run.compiling_seconds = compiling.seconds
        run.close()
    return ""


def take_bounds(run: Run) -> None:
    """Give the run its problem's bounds, for as long as they may take."""
    for bound in root_bounds(run.problem, run.instance, run.stepper):
        run.prove(bound)
        run.own_bounds |= {bound.name: run.bounds[bound.name]} if run.problem.bounds else {}
        if run.interrupted or run.seconds > _BOUND_SHARE * (run.budget.time_limit or math.inf):
            break


def root_bounds(problem: Problem, instance: Instance, stepper: "Stepper | None" = None) -> Iterator[Bound]:
    """Yield the problem's bounds, or else its partial bound on the empty sequence: compiled, if there is a stepper."""
    if problem.bounds:
        yield from problem.bounds(instance)
    elif problem.partial_bound and stepper:
        yield Bound("root", stepper.root_bound())
    elif problem.partial_bound:
        state = start_state(problem, instance.data)
        yield Bound("root", problem.partial_bound(instance.data, state, -1, np.arange(instance.size)))


def _ask_to_stop(run: Run, *_: object) -> None:
    """The first Ctrl-C asks the run to stop at its next visit. A second one stops it wherever it is."""
    run.interrupted = True
    signal.signal(signal.SIGINT, raise_interrupt)
