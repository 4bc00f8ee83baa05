"""The one object that owns a run: it evaluates, counts, keeps the best and says when to stop."""

import logging
import math
import threading
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from . import clock
from .arrays import Floats, Ints, IntTable, Order
from .errors import InputError, place_of
from .instance import Instance
from .numbers import same, slack
from .problem import Bound, Problem
from .sequences.choices import choices_of, items_of, jobs_of
from .sequences.feasibility import NO_CUTOFF, is_feasible, is_infeasible

if TYPE_CHECKING:
    from .compiling.stepper import Stepper

log = logging.getLogger(__name__)

DEFAULT_TIME_LIMIT = 10.0
_MOST_SLACK = 1e-3
"""Or a huge constant in the objective, such as a penalty that cannot be avoided, would hide real differences."""
_BATCH_STEPS = 1_000_000


@dataclass(frozen=True)
class Budget:
    """A run ends at whichever limit comes first. With neither, it gets `DEFAULT_TIME_LIMIT` seconds."""

    time_limit: float | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(f"the time limit must be a positive number of seconds, not {self.time_limit}")
        if self.evaluations is not None and self.evaluations < 1:
            raise InputError(f"the evaluation budget must be at least 1, not {self.evaluations}")
        if self.time_limit is None and self.evaluations is None:
            object.__setattr__(self, "time_limit", DEFAULT_TIME_LIMIT)


class BudgetSpent(BaseException):
    """Ends an algorithm that goes on evaluating. Not an `Exception`, so that none swallows it by accident."""


class Run:
    """What an algorithm gets. Threads may share it."""

    def __init__(
        self,
        problem: Problem,
        instance: Instance,
        stepper: "Stepper",
        budget: Budget,
        seed: int,
        workers: int,
    ) -> None:
        self.problem = problem
        self.instance = instance
        self.size = instance.size
        self.rng = np.random.default_rng(seed)
        self.workers = workers
        self.evaluations = 0
        self.objective = math.inf
        self.lower_bound = -math.inf
        self.allowed = stepper.allowed.astype(bool)
        self.stepper = stepper
        self.budget = budget
        self.bounds: dict[str, Bound] = {}
        self.own_bounds: dict[str, Bound] = {}
        """Those that the problem gives, which rest on no search."""
        self.trace: list[tuple[float, int, float]] = []
        self.interrupted = False
        self.overdrawn = False
        self.constrained = stepper.decoder.reports
        """Whether hard constraints have shown themselves."""
        self.explanation = self.failure = ""
        self.loading_seconds = 0.0
        self._integral = bool(problem.integral and problem.integral(instance.data))
        self._best: Ints | None = None
        self._stopped = False
        self._lock = threading.Lock()
        self._started = clock.now()

    @property
    def best(self) -> Ints | None:
        """A copy of the best sequence so far. At first it is the user's start, or None.

        Until one is feasible, it is the one that breaks the constraints least.
        """
        return None if self._best is None else jobs_of(self._best)

    @property
    def best_choices(self) -> Ints | None:
        """The choices of `best`, in its order."""
        return None if self._best is None else choices_of(self._best)

    @property
    def incumbent(self) -> Ints | None:
        """The two together, as items. Every method that takes a sequence takes items too."""
        return None if self._best is None else self._best.copy()

    @property
    def feasible(self) -> bool:
        """Whether a feasible sequence has been found."""
        return bool(is_feasible(self.objective))

    @property
    def seconds(self) -> float:
        return clock.now() - self._started

    @property
    def seconds_left(self) -> float:
        return (self.budget.time_limit or math.inf) - self.seconds

    @property
    def evaluations_left(self) -> float:
        return (self.budget.evaluations or math.inf) - self.evaluations

    @property
    def progress(self) -> float:
        """The share of the budget that is spent.

        With both limits, the first third of the time does not count, so that a generous time limit changes no result.
        """
        time_spent = min(1.0, self.seconds / (self.budget.time_limit or math.inf))
        if not self.budget.evaluations:
            return time_spent
        return max(self.evaluations / self.budget.evaluations, (3 * time_spent - 1) / 2)

    @property
    def cutoff(self) -> float:
        """A part of the search whose lower bound reaches this holds nothing better than the best so far."""
        if not self.feasible:
            return NO_CUTOFF
        below = self.objective - min(slack(self.objective), _MOST_SLACK)
        return min(self.objective, self.objective - 0.999 + slack(self.objective)) if self._integral else below

    @property
    def proved(self) -> bool:
        """The best is optimal, or there is no feasible sequence."""
        return self.lower_bound >= self.cutoff

    @property
    def done(self) -> bool:
        """The budget is spent, the search has its proof, or the user has interrupted."""
        has_begun = self._best is not None or self.evaluations > 0  # Else even a rule would have nothing to show.
        return self.evaluations_left <= 0 or (has_begun and self._is_late) or self.proved

    @property
    def _is_late(self) -> bool:
        clock.wait()
        return self._stopped or self.interrupted or self.seconds_left <= 0

    def stop(self) -> None:
        """Make the run `done` for every thread."""
        self._stopped = True

    def explain(self, reason: str) -> None:
        """Say why the search ends early without a proof."""
        self.explanation = reason
        log.warning("%s", reason)

    def repair(self, sequences: ArrayLike) -> IntTable:
        """A copy of a sequence, or of rows of them, that keeps precedence: each job waits for its predecessors."""
        repaired = np.array(sequences, dtype=np.int64, order="C")
        self.stepper.repair(np.atleast_2d(repaired), jobs_only=True)
        return repaired

    def evaluate(self, sequence: Order, choices: Order | None = None) -> float:
        """The objective of the repaired sequence, for one evaluation. If infeasible, it is `infeasible(by)`."""
        return float(self.evaluate_all(items_of(sequence, choices)[None])[0])

    def evaluate_all(self, sequences: ArrayLike, choices: ArrayLike | None = None) -> Floats:
        """`evaluate` for each row, in one compiled loop."""
        rows = np.array(items_of(sequences, choices), order="C")
        self.stepper.repair(np.atleast_2d(rows))
        objectives = np.empty(len(rows))
        steps = self.size * len(self.stepper.decoder.start)
        batch = max(1, _BATCH_STEPS // steps) if self.stepper.compiled else 1
        for first in range(0, len(rows), batch):
            if self._best is not None and self._is_late:
                raise BudgetSpent
            wanted = min(batch, len(rows) - first)
            part = slice(first, first + self.spend(wanted))
            objectives[part] = self.stepper.scores(rows[part])
            if part.stop > first:
                least = first + int(objectives[part].argmin())
                self._keep(rows[least], float(objectives[least]))
            if part.stop < first + wanted:
                self.overdrawn |= part.stop == 0
                raise BudgetSpent
        return objectives

    def spend(self, evaluations: int) -> int:
        """Pay for evaluations that the algorithm makes by itself. Returns how many the budget allows."""
        with self._lock:
            granted = int(min(evaluations, self.evaluations_left))
            self.evaluations += granted
        return granted

    def offer(self, sequence: Order, choices: Order | None = None) -> float:
        """Hand in a sequence found by a solver, or with evaluations already paid for. Returns its objective."""
        self.stepper.repair(rows := np.array([items_of(sequence, choices)]))
        objective = float(self.stepper.scores(rows)[0])
        self._keep(rows[0], objective)
        return objective

    def replace_best(self, items: Order) -> None:
        """With a sequence that is better in a way that this run cannot see."""
        self._best, self.objective = None, math.inf
        self.offer(items)

    def prove(self, bound: Bound) -> None:
        """Record a lower bound on the optimum. An infinite one says that no sequence is feasible."""
        value = math.inf if is_infeasible(bound.value) else float(bound.value)
        if math.isnan(value):
            raise ValueError(f"bound {bound.name!r} is {value}")
        if self._integral and math.isfinite(value) and not value.is_integer():
            value = float(math.ceil(value - 1e-6 - slack(value)))
        with self._lock:
            if bound.name not in self.bounds or value >= self.bounds[bound.name].value:
                self.bounds[bound.name] = bound._replace(value=value)
            self.lower_bound = max(self.lower_bound, value)

    def _keep(self, sequence: Ints, objective: float) -> None:
        if math.isnan(objective):
            raise ValueError(f"{place_of(self.problem.step or self.problem.decode)}: the objective is nan")
        if self._integral and is_feasible(abs(objective)) and not same(objective, round(objective)):
            raise ValueError(f"{place_of(self.problem.integral)}: integral is true, but an objective is {objective}")
        self.constrained |= is_infeasible(objective)
        with self._lock:
            if objective < self.objective or self._best is None:
                self._best, self.objective = sequence.copy(), objective
                if self.feasible:
                    self.trace.append((self.seconds, self.evaluations, objective))
