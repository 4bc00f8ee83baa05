"""A comparison boiled down, in one pass over its runs."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from statistics import fmean, stdev
from typing import Any

import numpy as np

from ...experiments.record import Record
from ...experiments.traits import Traits
from ...framework.arrays import FloatTable
from ...framework.result import Result, Status
from ...framework.sequences.feasibility import infeasible, is_feasible
from .. import statistics
from ..differences import excess, is_zero, settled, tied
from ..formats.stored import stored_report

_UNSOLVED = "no feasible sequence was found"
_PRINTED_PRECISION = 1e-4
"""Published values are rounded."""


@dataclass
class Cell:
    """One algorithm's runs on one instance. If any has no schedule it has no mean, since the rest would flatter it."""

    objectives: list[float] = field(default_factory=list)
    failures: Counter[str] = field(default_factory=Counter)
    """The causes of its errors and, unless the instance is infeasible, of its unsolved runs."""
    runs: int = 0
    unsolved: int = 0
    """Runs that ended without a feasible sequence, and without a proof that there is none."""
    proved: int = 0
    total_seconds: float = 0.0
    total_seconds_to_best: float = 0.0
    measures: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))

    def measure(self, name: str) -> float | None:
        """Return a measure's mean, if every run has it."""
        return fmean(found) if len(found := self.measures.get(name, ())) == self.runs else None

    @property
    def score(self) -> float:
        """Rank a cell by its mean; after all means, by its share of unsolved runs; and last if it has an error."""
        if self.failures.total() > self.unsolved:
            return math.inf
        return infeasible(1 + self.unsolved / self.runs) if self.mean is None else self.mean

    @property
    def best(self) -> float | None:
        return min(self.objectives, default=None)

    @property
    def mean(self) -> float | None:
        if len(self.objectives) < self.runs:
            return None
        return self.best if len(set(self.objectives)) == 1 else fmean(self.objectives)

    @property
    def spread(self) -> float | None:
        return stdev(settled(self.objectives)) if len(self.objectives) > 1 and not self.failures else None

    @property
    def seconds(self) -> float | None:
        return None if self.failures.total() > self.unsolved else self.total_seconds / self.runs

    @property
    def seconds_to_best(self) -> float | None:
        return None if self.mean is None else self.total_seconds_to_best / self.runs

    @property
    def seconds_to_proof(self) -> float | None:
        return self.seconds if self.proved == self.runs else None


@dataclass
class Case:
    """One instance. `bound` is the highest that any run proved, so all gaps are to the same one."""

    name: str
    jobs: int
    best: float | None
    """The best known value, or the best found here if that is lower."""
    best_known: float | None
    bound: float | None = None
    proved: bool = False
    """It is true if `bound` is the optimum."""
    infeasible: bool = False
    cells: dict[str, Cell] = field(default_factory=dict)

    def add(self, run: Result) -> None:
        self.learn_from(run)
        cell = self.cells.setdefault(run.label, Cell())
        cell.runs += 1
        cell.proved += run.status in ("optimal", "infeasible")
        cell.unsolved += run.status == "no-solution"
        cell.total_seconds += run.seconds
        if run.status in ("error", "no-solution"):
            cell.failures[_UNSOLVED if run.status == "no-solution" else run.message] += 1
        if run.objective is None:
            return
        cell.objectives.append(run.objective)
        for name, figure in run.measures.items():
            cell.measures[name].append(figure)
        reached = (seconds for seconds, _, objective in run.trace if tied(objective, run.objective))
        cell.total_seconds_to_best += next(reached, run.seconds)

    def learn_from(self, run: Result) -> None:
        """Take what the run shows about the instance, without entering it in the comparison."""
        self.proved |= run.status == "optimal"
        self.infeasible |= run.status == "infeasible"
        if run.lower_bound is not None:
            self.bound = run.lower_bound if self.bound is None else max(self.bound, run.lower_bound)
        if run.objective is not None:
            self.best = run.objective if self.best is None else min(self.best, run.objective)

    @property
    def is_known_below_bound(self) -> bool:
        return (excess(self.best_known, self.bound) or 0) < -_PRINTED_PRECISION

    def scores(self) -> dict[str, float]:
        """Return each algorithm's score, with tied ones made equal."""
        return dict(zip(self.cells, settled([cell.score for cell in self.cells.values()]), strict=True))

    @property
    def is_unsolved(self) -> bool:
        """Tell whether no run has a schedule, and not for errors alone. Such an instance tells no algorithms apart."""
        cells = self.cells.values()
        return not any(cell.objectives for cell in cells) and any(cell.unsolved or cell.proved for cell in cells)

    def gap(self, label: str) -> float | None:
        return excess(self.cells[label].mean, self.bound)

    def deviation(self, label: str) -> float | None:
        return excess(self.cells[label].mean, self.best)


@dataclass(frozen=True)
class Coverage:
    """This counts the instances in the means that have no bound, and so no gap, and how many a bound or best of 0."""

    instances: int
    no_bound: int
    zero_bound: int
    zero_best: int


@dataclass(frozen=True)
class Standing:
    """One algorithm over all instances. Its averages are None if any of its runs failed."""

    algorithm: str
    runs: int
    failed: int
    proved: int
    mean_objective: float | None
    mean_gap: float | None
    mean_deviation: float | None
    mean_seconds: float | None
    wins: int
    mean_rank: float | None
    unsolved: int
    """This many of the `failed` runs found no feasible sequence."""


def judged(run: Result) -> Result:
    """Where times vary, a run counts by its mean. Its bounds and its trace say nothing of that."""
    if not run.variation.get("cv"):
        return run
    mean = run.variation["mean"]
    status: Status = "no-solution" if mean is None else "feasible"
    return replace(run, status=status, objective=mean, lower_bound=None, trace=())


class Analysis:
    scale = "relative deviation, %"

    def __init__(self, record: Record, judge: Callable[[Result], Result] = judged) -> None:
        self.record = record
        self.sizing = stored_report(record.sizing)
        """It is filled in where the instances differ only in the sizes of some resources."""
        cases: dict[str, Case] = {}
        self.variation: float = record.settings.get("variation", 0)
        self.objective: str = "mean " * bool(self.variation) + record.settings["objective"]
        self.configurations: dict[str, tuple[str, Mapping[str, Any]]] = {}
        """By label, it has the algorithm's name and all its parameters."""
        for run in map(judge, record.runs):
            self.configurations[run.label] = run.algorithm, run.parameters
            known = None if self.variation else run.best_known
            cases.setdefault(run.instance, Case(run.instance, run.jobs, best=known, best_known=known)).add(run)
        for proof in record.proofs:
            if proof.instance in cases:
                cases[proof.instance].learn_from(proof)
        self.cases = list(cases.values())
        for case in self.cases:
            if case.infeasible and case.is_unsolved:
                for cell in case.cells.values():
                    cell.unsolved -= cell.failures.pop(_UNSOLVED, 0)  # There was nothing to find.
        self.labels: list[str] = [
            label for label in record.settings["algorithms"] if any(label in case.cells for case in self.cases)
        ]
        self.shared = [case for case in self.cases if len(case.cells) == len(self.labels) and not case.is_unsolved]
        """The instances that every algorithm has run, and some have solved. Only they enter averages and tests."""
        control = record.settings.get("control")
        self.control: str | None = control if control in self.labels else None
        self.group_by: list[str] = record.settings.get("group_by", [])

    @property
    def is_finished(self) -> bool:
        return len(self.record.runs) == self.record.planned

    def traits(self, case: Case) -> Traits:
        return {**self.record.traits.get(case.name, {}), "jobs": case.jobs}

    @cached_property
    def groups(self) -> dict[tuple[Any, ...], list[Case]]:
        """Return the shared instances by their values of `group_by`, in rising order."""
        found = defaultdict(list)
        for case in self.shared:
            found[tuple(self.traits(case)[key] for key in self.group_by)].append(case)
        return dict(sorted(found.items(), key=lambda group: [(isinstance(value, str), value) for value in group[0]]))

    def quality(self, case: Case, objective: float | None) -> float | None:
        """Return what puts an objective on one scale for all instances, in the unit that `scale` names."""
        return None if (share := excess(objective, case.best)) is None else 100 * share

    @cached_property
    def measures(self) -> list[str]:
        """Return the names of the runs' figures, all but the objective."""
        names = dict.fromkeys(name for case in self.cases for cell in case.cells.values() for name in cell.measures)
        return [name for name in names if name != self.record.settings["objective"]]

    def further(self, run: Result) -> dict[str, Any]:
        """Return what a table of the runs has of this one besides its usual fields."""
        return {name: run.measures.get(name) for name in self.measures}

    def summary(self) -> list[dict[str, Any]]:
        rows = [asdict(standing) for standing in self.standings]
        for row in rows if self.measures else ():
            cells = [case.cells[row["algorithm"]] for case in self.shared]
            row["mean_measures"] = {name: mean_of([cell.measure(name) for cell in cells]) for name in self.measures}
        return rows

    @cached_property
    def scores(self) -> FloatTable:
        """Return the scores, with a row for each shared instance and a column for each algorithm."""
        return self.scores_of(self.shared)

    def scores_of(self, cases: Sequence[Case]) -> FloatTable:
        table = [[scores[label] for label in self.labels] for scores in map(Case.scores, cases)]
        return np.array(table, dtype=np.float64).reshape(len(cases), len(self.labels))

    @cached_property
    def coverage(self) -> Coverage:
        return Coverage(
            instances=len(self.shared),
            no_bound=sum(case.bound is None for case in self.shared),
            zero_bound=sum(case.bound is not None and is_zero(case.bound) for case in self.shared),
            zero_best=sum(case.best is not None and is_zero(case.best) for case in self.shared),
        )

    @cached_property
    def standings(self) -> list[Standing]:
        return [self._standing(column, label) for column, label in enumerate(self.labels)]

    def _standing(self, column: int, label: str) -> Standing:
        cells = [case.cells[label] for case in self.cases if label in case.cells]
        own = self.scores[:, column]
        complete = is_feasible(own).all()
        gaps = [case.gap(label) for case in self.shared if case.bound is not None]
        return Standing(
            label,
            runs=sum(cell.runs for cell in cells),
            failed=sum(cell.failures.total() for cell in cells),
            proved=sum(cell.proved for cell in cells),
            mean_objective=mean_of([case.cells[label].mean for case in self.shared]),
            mean_gap=mean_of(gaps) if complete else None,
            mean_deviation=mean_of([case.deviation(label) for case in self.shared]),
            mean_seconds=mean_of([case.cells[label].seconds for case in self.shared]),
            wins=int(((own == self.scores.min(axis=1)) & is_feasible(own)).sum()),
            mean_rank=mean_of(statistics.ranks(self.scores)[:, column].tolist()),
            unsolved=sum(cell.unsolved for cell in cells),
        )

    @cached_property
    def friedman(self) -> statistics.Friedman | None:
        return statistics.friedman(self.scores)

    @cached_property
    def pairs(self) -> list[statistics.Pair]:
        return statistics.pairwise(self.labels, self.scores)

    @cached_property
    def against_control(self) -> list[statistics.Pair]:
        return statistics.pairwise(self.labels, self.scores, self.control) if self.control else []

    @property
    def failed(self) -> int:
        return sum(standing.failed for standing in self.standings)

    def overview(self) -> dict[str, Any]:
        """Return the JSON document of a comparison, all but its runs."""
        proofs = [proof.to_dict(schedule=False) for proof in self.record.proofs]
        document = {
            "format": 1,
            "settings": self.record.settings,
            "planned": self.record.planned,
            "environments": self.record.environments,
            "summary": self.summary(),
            "coverage": asdict(self.coverage),
            **({"proofs": proofs} if proofs else {}),
            "statistics": {
                "instances": len(self.shared),
                "friedman": self.friedman and asdict(self.friedman),
                "pairwise": [asdict(pair) for pair in self.pairs],
                **({"control": [asdict(pair) for pair in self.against_control]} if self.control else {}),
            },
        }
        return document | {key: value for key, value in self.sizing.figures.items() if key not in (*document, "runs")}


def mean_of(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if values and len(known) == len(values) else None
