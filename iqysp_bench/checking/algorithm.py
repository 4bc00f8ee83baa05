"""What must hold for an algorithm, on one problem. Each check yields the instances where it does not, and why."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from timeit import repeat

import numpy as np

from ..framework.algorithm import Configuration
from ..framework.budget import Budget
from ..framework.fingerprints.origins import is_own
from ..framework.generation import generate
from ..framework.instance import Instance
from ..framework.numbers import exceeds, plain, same
from ..framework.problem import Problem
from ..framework.result import Result
from ..framework.run import Run
from ..framework.running.checked import NO_SEQUENCE, checked_run
from ..framework.running.execution import loaded
from ..framework.sequences.choices import with_first_choices
from .samples import samples, unbounded

Findings = Iterator[tuple[Instance, str]]

_TIME_LIMIT, _TOLERANCE = 0.2, 0.3
_TIMED_JOBS, _TIMED_ROWS = 30, 500
_SLOW_SHARE = 0.2
_TRIES = 3
"""A busy machine can make any one run late."""


class Examination:
    def __init__(self, configuration: Configuration, problem: Problem, run_apart: Callable[..., Result]) -> None:
        self._configuration, self._problem, self._run_apart = configuration, problem, run_apart
        self._timed: Result | None = None
        self._unproved = unbounded(problem)
        self._sizes = (3, 4) if "formulation" in configuration.algorithm.needs else (3, 8, 20)

    def checks(self) -> dict[str, Callable[[], Findings]]:
        """The time limit comes first, in a process of its own, since the other checks rely on it."""
        return {
            "it keeps its time limit": self.time_limit,
            "its results and proofs are right": self._results,
            "it keeps its evaluation budget": self._evaluations,
            "it follows its seed": self._seed,
        }

    def speed(self) -> str | None:
        """Compare the timed run's evaluations a second with the decoder's alone, if it ran long enough to tell."""
        if not (result := self._timed) or result.seconds < _TIME_LIMIT / 2 or not result.evaluations:
            return None
        instance, stepper = loaded(self._unproved, generate(self._problem, _TIMED_JOBS, 0))
        rows = np.tile(with_first_choices(range(instance.size), stepper.allowed), (_TIMED_ROWS, 1))
        stepper.repair(rows := np.random.default_rng(0).permuted(rows, axis=1))
        alone = len(rows) / min(repeat(partial(stepper.scores, rows), number=1, repeat=_TRIES))
        rate = result.evaluations / result.seconds
        line = (
            f"on {instance.size} jobs it makes {rate:,.0f} evaluations a second; the decoder alone makes {alone:,.0f}"
        )
        is_slow = rate < _SLOW_SHARE * alone and not is_own(self._configuration.algorithm.search)
        return line + "; `run.evaluator` in a `numba.njit` loop comes near that" * is_slow

    def _run(self, problem: Problem, instance: Instance, evaluations: int, seed: int = 0) -> tuple[Result, Run]:
        runs: list[Run] = []
        return checked_run(
            problem, instance, self._configuration, Budget(10, evaluations), seed=seed, watch=runs.append
        ), runs[0]

    def time_limit(self) -> Findings:
        instance = generate(self._problem, _TIMED_JOBS, 0)
        for _ in range(_TRIES):
            self._timed = result = self._run_apart(self._unproved, instance, self._configuration, Budget(_TIME_LIMIT))
            if result.status == "error" or result.seconds <= _TIME_LIMIT + _TOLERANCE:
                break
        else:
            yield instance, f"it took {result.seconds:.2f} s of {_TIME_LIMIT} s; ask `run.done` more often"
        if _has_failed(result):
            yield instance, result.message

    def _results(self) -> Findings:
        for sample in (s for s in samples(self._problem) if s.seed < 3 and s.instance.size <= min(5, self._sizes[-1])):
            result, _ = self._run(self._problem, sample.instance, 300)
            if _has_failed(result):
                yield sample.instance, result.message
            elif result.status == "infeasible" and sample.optimum < math.inf:
                yield sample.instance, f"it calls the instance infeasible, but {plain(sample.optimum)} exists"
            elif result.objective is None or sample.fixed:
                continue
            elif result.status == "optimal" and not same(result.objective, sample.optimum):
                yield (
                    sample.instance,
                    f"it calls {plain(result.objective)} optimal, but {plain(sample.optimum)} exists",
                )
            elif result.lower_bound is not None and exceeds(result.lower_bound, sample.optimum):
                yield (
                    sample.instance,
                    f"its bound {plain(result.lower_bound)} exceeds the optimum {plain(sample.optimum)}",
                )

    def _evaluations(self) -> Findings:
        for instance in (generate(self._problem, jobs, 0) for jobs in self._sizes):
            for budget in (1, 7, 150):
                result, run = self._run(self._unproved, instance, budget)
                if _has_failed(result):
                    yield instance, f"with a budget of {budget}: {result.message}"
                elif run.overdrawn or run.seconds_left <= 0:
                    yield (
                        instance,
                        f"it went on after its budget of {budget} was spent; ask `run.done` before each evaluation",
                    )

    def _seed(self) -> Findings:
        deterministic, draws = self._configuration.algorithm.deterministic, False
        for instance in (generate(self._problem, jobs, 0) for jobs in self._sizes):
            outcomes = [self._run(self._unproved, instance, 400, seed) for seed in (1, 1, 2)]
            first, again, other = (
                [result.sequence, result.choices, [point[1:] for point in result.trace]] for result, _ in outcomes
            )
            if first != again:
                yield instance, "the same seed gave two different runs; draw only from `run.rng`"
            if deterministic and first != other:
                yield instance, "it is declared deterministic, but the seed changes its result"
            draws |= first != other or _was_used(outcomes[0][1].rng, seed=1)
        if not deterministic and not draws:
            yield instance, "it ignores its seed: draw from `run.rng`, or declare it deterministic=True"


def _has_failed(result: Result) -> bool:
    """To find no feasible sequence is no fault, but to try none is."""
    return result.status == "error" or result.message.startswith(NO_SEQUENCE)


def _was_used(rng: np.random.Generator, seed: int) -> bool:
    """Whether anything has drawn from it, or spawned generators of its own from it."""
    used, fresh = ((r.random(), r.spawn(1)[0].random()) for r in (rng, np.random.default_rng(seed)))
    return used != fresh
