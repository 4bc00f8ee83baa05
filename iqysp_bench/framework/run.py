"""The one object that owns a run: it evaluates, counts, keeps the best and says when to stop."""

import logging
import math
import threading
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from . import clock, registry
from .algorithm import Algorithm, Configuration, require_fit
from .archive import Archive
from .arrays import Floats, FloatTable, Ints, IntTable, Order
from .budget import Account, Budget, BudgetSpent
from .errors import place_of
from .evaluator import Evaluator
from .instance import Instance
from .numbers import same, slack
from .parameters import parse_assignments
from .problem import Bound, Problem
from .sequences.choices import choices_of, items_of, jobs_of
from .sequences.feasibility import NO_CUTOFF, is_feasible, is_infeasible

if TYPE_CHECKING:
    from .compiling.front_stepper import FrontStepper
    from .compiling.stepper import Stepper

log = logging.getLogger(__name__)

_START_SHARE = 0.1
_LEAST_SECONDS = 1e-6
_MOST_SLACK = 1e-3
"""Without this cap a huge constant in the objective, such as a sure penalty, would hide real differences."""
_BATCH_STEPS = 1_000_000


class Run:
    """An algorithm gets a run, which evaluates, counts, keeps the best and says when to stop. Threads may share it.

    Attributes
    ----------
    problem
        The `Problem`.
    instance
        The `Instance`.
    size
        The number of jobs.
    rng
        A NumPy generator from the run's seed. Draw all random numbers from it.
    workers
        How many threads the algorithm may use.
    allowed
        By job and choice, True where the job may take it. It has no columns if the problem has no choices.
    objective
        That of `best`; infinite before the first sequence.
    objectives
        The names of what is minimised. With several, the run keeps their `front`, and all else is about the first.
    front
        The points that nothing has dominated so far, a row of objectives each, and their sequences as rows too. Where
        jobs have choices, those come third. With one objective it is empty.
    lower_bound
        The highest that is proved so far.
    evaluator
        The run's `Evaluator`, which is the fast way to evaluate.
    done
        Whether the budget is spent, the best is proved, or the user has interrupted. Ask before each evaluation.
    best, best_choices
        A copy of the best sequence so far, and its choices. At first it is the user's start, or None.
    feasible
        Whether `best` keeps the hard constraints. Until it does, it is the sequence that breaks them least.
    seconds, seconds_left, evaluations, evaluations_left
        What is spent and what is left, which is infinite without such a limit. Compiling takes no seconds.
    progress
        The share of the budget that is spent, from 0 to 1.

    Examples
    --------
    >>> def search(run):
    ...     while not run.done:
    ...         run.evaluator.value(run.rng.permutation(run.size))
    >>> iq.solve(iq.generate("flowshop", jobs=20), iq.Algorithm("random", search), evaluations=100).evaluations
    100
    """

    def __init__(
        self,
        problem: Problem,
        instance: Instance,
        stepper: "Stepper",
        budget: Budget,
        seed: int | np.random.Generator,
        workers: int,
        parent: "Run | None" = None,
        objectives: Sequence[str] = (),
    ) -> None:
        self.problem = problem
        self.objectives = tuple(objectives) or (problem.objective,)
        self.unaimed = problem.base if objectives and problem.base else problem
        """This is the problem as its author wrote it, whose own objective may be another."""
        self.archive = Archive(objectives, instance.size) if len(objectives) > 1 else None
        self.instance = instance
        self.size = instance.size
        self.rng = np.random.default_rng(seed)
        self.workers = workers
        self.objective = math.inf
        self.lower_bound = -math.inf
        self.cutoff = NO_CUTOFF
        """A part of the search whose lower bound reaches this holds nothing better than the best so far."""
        self.allowed = stepper.allowed.astype(bool)
        self.stepper = stepper
        self.budget = budget
        self.account: Account = Account(budget.evaluations, parent.account if parent else None)
        self.bounds: dict[str, Bound] = {}
        self.own_bounds: dict[str, Bound] = {}
        """They are those that the problem gives, which rest on no search."""
        self.trace: list[tuple[float, int, float]] = []
        self.interrupted = False
        self.overdrawn = False
        self.constrained = stepper.decoder.reports
        """It tells whether hard constraints have shown themselves."""
        self.explanation = self.failure = ""
        self.loading_seconds = self.compiling_seconds = 0.0
        self._parent = parent
        self._integral = bool(problem.integral and problem.integral(instance.data))
        self._best: Ints | None = None
        self._stopped = False
        self._lock = threading.Lock()
        self._started = clock.now()
        self._deadline = self._started + (budget.time_limit or math.inf)

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self)

    @property
    def evaluations(self) -> int:
        return self.account.made

    @property
    def best(self) -> Ints | None:
        return None if self._best is None else jobs_of(self._best)

    @property
    def best_choices(self) -> Ints | None:
        return None if self._best is None else choices_of(self._best)

    @property
    def incumbent(self) -> Ints | None:
        """The best sequence with its choices, as items. Every method that takes a sequence takes items too."""
        return None if self._best is None else self._best.copy()

    @property
    def front(self) -> tuple[Any, ...]:
        points, sequences = self.archive.front if self.archive else (np.empty((0, 1)), [])
        items = np.array(sequences, np.int64).reshape(-1, self.size)
        return points.copy(), jobs_of(items), *[choices_of(items)] * bool(self.problem.choices)

    @property
    def feasible(self) -> bool:
        return bool(is_feasible(self.objective))

    @property
    def seconds(self) -> float:
        return clock.now() - self._started

    @property
    def seconds_left(self) -> float:
        return self._deadline - clock.now()

    @property
    def evaluations_left(self) -> float:
        return self.account.left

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
    def proved(self) -> bool:
        """The best is optimal, or the front lacks no point, or there is no feasible sequence."""
        return self.lower_bound >= self.cutoff or bool(self.archive and self.archive.has_met_all)

    @property
    def done(self) -> bool:
        has_begun = self._best is not None or self.evaluations > 0  # Else even a rule would have nothing to show.
        return self.account.left <= 0 or (has_begun and self._is_late) or self.proved

    @property
    def _is_late(self) -> bool:
        clock.wait()
        is_stopped = self._stopped or self.interrupted or (self._parent is not None and self._parent._is_late)
        return is_stopped or clock.now() >= self._deadline

    def start(self, algorithm: str | Algorithm, share: float | None = None, **parameters: object) -> Any:
        """Run another algorithm on this run's budget, and return its best sequence.

        Where jobs have choices, it returns the sequence and its choices. This run learns of all that the other finds.

        Parameters
        ----------
        algorithm
            An `Algorithm`, or its name, which may be followed by parameters as in "ga:population_size=20".
        share
            The most that it gets of the budget that is left. By default a deterministic algorithm gets what it needs.
            Any other gets a tenth, and begins from this run's `best`.
        **parameters
            Its parameters.

        Examples
        --------
        >>> instance = iq.generate("flowshop", jobs=20)
        >>> copycat = iq.Algorithm("copycat", lambda run: run.start("neh"))
        >>> iq.solve(instance, copycat).sequence == iq.solve(instance, "neh").sequence
        True
        """
        if isinstance(algorithm, str):
            name, _, assignments = algorithm.partition(":")
            algorithm, parameters = registry.find(Algorithm, name), parse_assignments(assignments) | parameters
        require_fit(algorithm, self.problem)
        configuration = Configuration.of(algorithm, parameters)
        if share is not None and not 0 < share <= 1:
            raise ValueError(f"the share of the budget must be above 0 and at most 1, not {share}")
        if self.evaluations_left <= 0:
            raise BudgetSpent
        with clock.stopped():
            _ = algorithm.prepare and algorithm.prepare()
        part = self.part(share or (1 if algorithm.deterministic else _START_SHARE))
        if algorithm.fronts:
            part.objectives, part.archive, part.unaimed = self.objectives, self.archive, self.unaimed
        if self._best is not None and not algorithm.deterministic:
            part.offer(self._best)
        with closing(part), suppress(BudgetSpent):
            algorithm.search(part, **configuration.parameters)
        if part.best is None:
            raise BudgetSpent if self.done else RuntimeError(f"{algorithm.name} found no sequence to start from")
        return (part.best, part.best_choices) if self.problem.choices else part.best

    def part(self, share: float, stepper: "Stepper | None" = None) -> "Run":
        """Return a run within this one, which knows its bounds. In a search for a front it may have another decoder."""
        seconds = self.budget.time_limit and max(_LEAST_SECONDS, share * self.seconds_left)
        budget = Budget(seconds, self.budget.evaluations and math.ceil(share * self.evaluations_left))
        problem = stepper.problem if stepper else self.problem
        part = Run(problem, self.instance, stepper or self.stepper, budget, self.rng.spawn(1)[0], self.workers, self)
        part.bounds, part.lower_bound = dict(self.bounds), self.lower_bound
        return part

    def close(self) -> None:
        """End the search. The evaluator refers to the run, and letting go of it frees both at once."""
        self.stop()
        self.account.close()
        vars(self).pop("evaluator", None)

    def stop(self) -> None:
        """Make the run `done` for every thread."""
        self._stopped = True

    def explain(self, reason: str) -> None:
        """Say why the search ends early without a proof."""
        self.explanation = reason
        log.warning("%s", reason)

    def repair(self, sequences: ArrayLike) -> IntTable:
        """Return a copy that keeps precedence: each job waits for its predecessors.

        Parameters
        ----------
        sequences
            A whole sequence, or rows of them.

        Examples
        --------
        >>> shop = iq.Instance(iq.generate("flowshop", jobs=3).data, 3, precedence=[(2, 0)], problem="flowshop")
        >>> _ = iq.solve(shop, iq.Algorithm("mine", lambda run: print(run.repair([0, 1, 2]))))
        [1 2 0]
        """
        repaired = np.array(sequences, dtype=np.int64, order="C")
        self.stepper.repair(np.atleast_2d(repaired), jobs_only=True)
        return repaired

    def evaluate(self, sequence: Order, choices: Order | None = None) -> float:
        """Return the objective of a whole sequence after `repair`, for one evaluation. `evaluator` is faster.

        An infeasible sequence gets `infeasible(by)`. Past the budget, a call ends the search.

        Parameters
        ----------
        sequence
            Each job number once.
        choices
            The jobs' choices, in the same order.

        Examples
        --------
        >>> shop = iq.generate("flowshop", jobs=3)
        >>> iq.solve(shop, iq.Algorithm("mine", lambda run: run.evaluate([2, 0, 1]))).sequence
        ['3', '1', '2']
        """
        return float(self.evaluate_all(items_of(sequence, choices)[None])[0])

    def evaluate_all(self, sequences: ArrayLike, choices: ArrayLike | None = None) -> Floats:
        """Return `evaluate` of each row.

        Parameters
        ----------
        sequences
            Rows that each hold every job once.
        choices
            A row of choices for each.

        Examples
        --------
        >>> shop = iq.generate("flowshop", jobs=3)
        >>> iq.solve(shop, iq.Algorithm("mine", lambda run: run.evaluate_all([[2, 0, 1], [0, 1, 2]]))).evaluations
        2
        """
        return np.ascontiguousarray(self.evaluate_points(items_of(sequences, choices))[:, 0])

    def evaluate_points(self, items: IntTable) -> FloatTable:
        """Repair rows of items, pay for them, and return a row of objectives for each."""
        rows = np.array(items, order="C")
        self.stepper.repair(np.atleast_2d(rows))
        objectives = np.empty((len(rows), len(self.objectives)))
        steps = self.size * len(self.stepper.decoder.start)
        batch = max(1, _BATCH_STEPS // steps) if self.stepper.compiled else 1
        for first in range(0, len(rows), batch):
            if self._best is not None and self._is_late:
                raise BudgetSpent
            wanted = min(batch, len(rows) - first)
            part = slice(first, first + self.spend(wanted))
            if part.stop > first:
                objectives[part] = self.take(rows[part])
            if part.stop < first + wanted:
                self.overdrawn |= part.stop == 0
                raise BudgetSpent
        return objectives

    def spend(self, evaluations: int) -> int:
        """Pay for evaluations that the algorithm makes by itself, and return how many the budget allows.

        Parameters
        ----------
        evaluations
            How many it wants to make.

        Examples
        --------
        >>> shop = iq.generate("flowshop", jobs=3)
        >>> _ = iq.solve(shop, iq.Algorithm("mine", lambda run: print(run.spend(100))), evaluations=30)
        30
        """
        return self.account.spend(evaluations)

    def offer(self, sequence: Order, choices: Order | None = None) -> float:
        """Hand in what a solver has found, or evaluations that are paid for, and return its objective.

        Parameters
        ----------
        sequence
            Each job number once. It is repaired.
        choices
            The jobs' choices, in the same order.

        Examples
        --------
        >>> shop = iq.generate("flowshop", jobs=3)
        >>> result = iq.solve(shop, iq.Algorithm("mine", lambda run: run.offer([2, 0, 1])))
        >>> result.sequence, result.evaluations
        (['3', '1', '2'], 0)
        """
        self.stepper.repair(rows := np.array([items_of(sequence, choices)]))
        return float(self.take(rows)[0, 0])

    def take(self, rows: IntTable) -> FloatTable:
        """Decode rows of items that are valid and paid for, keep what is best, and return their objectives."""
        if self.archive:
            self.archive.add(points := cast("FrontStepper", self.stepper).points(rows), rows)
        else:
            points = self.stepper.scores(rows)[:, None]
        best = int(points[:, 0].argmin())
        self._keep(rows[best], float(points[best, 0]))
        return points

    def replace_best(self, items: Order) -> None:
        """Replace the best by a sequence that is better in a way that this run cannot see."""
        self._best, self.objective, self.cutoff = None, math.inf, NO_CUTOFF
        self.offer(items)

    def prove(self, bound: Bound) -> None:
        """Record a lower bound on the optimum.

        Parameters
        ----------
        bound
            A `Bound`. An infinite one says that no sequence is feasible. Only that kind says anything of a front.

        Examples
        --------
        >>> def search(run):
        ...     run.evaluate(range(run.size))
        ...     run.prove(iq.Bound("longest job", run.instance.data.time.sum(axis=1).max()))
        >>> "longest job" in iq.solve(iq.generate("flowshop", jobs=3), iq.Algorithm("mine", search)).bounds
        True
        """
        value = math.inf if is_infeasible(bound.value) else float(bound.value)
        if math.isnan(value):
            raise ValueError(f"bound {bound.name!r} is {value}")
        if self.archive and value < math.inf:
            return
        if self._integral and math.isfinite(value) and not value.is_integer():
            value = float(math.ceil(value - 1e-6 - slack(value)))
        with self._lock:
            if bound.name not in self.bounds or value >= self.bounds[bound.name].value:
                self.bounds[bound.name] = bound._replace(value=value)
            self.lower_bound = max(self.lower_bound, value)
        if self._parent:
            self._parent.prove(bound)

    def _cutoff_below(self, objective: float) -> float:
        if self._integral:
            return min(objective, objective - 0.999 + slack(objective))
        return objective - min(slack(objective), _MOST_SLACK)

    def _keep(self, sequence: Ints, objective: float) -> None:
        if math.isnan(objective):
            raise ValueError(f"{place_of(self.problem.step or self.problem.decode)}: the objective is nan")
        if self._integral and is_feasible(abs(objective)) and not same(objective, round(objective)):
            raise ValueError(f"{place_of(self.problem.integral)}: integral is true, but an objective is {objective}")
        self.constrained |= is_infeasible(objective)
        with self._lock:
            if is_best := objective < self.objective or self._best is None:
                self._best, self.objective = sequence.copy(), objective
                if self.feasible:
                    self.cutoff = self._cutoff_below(objective)
                    self.trace.append((self.seconds, self.evaluations, objective))
        if self._parent and not self._parent.archive:
            self._parent._keep(sequence, objective)
        elif self._parent and is_best:
            self._parent.take(sequence[None])
