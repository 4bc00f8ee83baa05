"""Instances x configurations x runs, under one budget for each instance. Only the driver writes the store."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from ..framework.algorithm import Configuration, require_fit
from ..framework.arrays import FloatTable
from ..framework.budget import Budget
from ..framework.errors import InputError
from ..framework.fingerprints.reach import fingerprint
from ..framework.instance import Instance
from ..framework.problem import Problem
from ..framework.variation.scenarios import require_variation
from .keys import instance_key, measures_key, plugin_key
from .record import Record
from .store import PROOFS, REFERENCE_FRONTS, TRAITS, Store
from .tasks import Outcome, Pickled, Task
from .traits import Traits
from .workers import Workers, collect, first_done

log = logging.getLogger(__name__)

_Pending: TypeAlias = dict[Future[Outcome], tuple[str, Task]]


class Planned(NamedTuple):
    key: str
    instance: int
    configuration: int
    seed: int


class CutShort(KeyboardInterrupt):
    """Ctrl-C has stopped a comparison. `record` has the finished runs."""

    def __init__(self, record: Record) -> None:
        super().__init__()
        self.record = record


class Unfinished(InputError):
    """A comparison lost its workers or its store. `record` has the finished runs."""

    def __init__(self, cause: InputError, record: Record) -> None:
        super().__init__(str(cause))
        self.record = record


@dataclass(frozen=True)
class Experiment:
    """Run r of each pair has the seed `seed + r`, so `solve` can repeat any of them."""

    problem: Problem
    instances: Sequence[Instance]
    configurations: Sequence[Configuration]
    budgets: Sequence[Budget]
    """Each instance has one."""
    runs: int
    seed: int
    variation: float | None = None
    objectives: Sequence[str] = ()
    reference_fronts: Mapping[str, FloatTable] = field(default_factory=dict)
    proofs: "Experiment | None" = None
    """One run on each instance that seeks its optimum, and is compared with nothing."""
    traits: Mapping[str, Traits] = field(default_factory=dict)
    view: Mapping[str, object] = field(default_factory=dict)
    """The control and the keys to group by, which shape the tables and change no run."""

    def __post_init__(self) -> None:
        if self.runs < 1 or self.seed < 0:
            raise InputError("there must be at least one run, and the seed must not be negative")
        if not self.instances or not self.configurations:
            raise InputError("a comparison needs at least one instance and one algorithm")
        if self.variation is not None:
            require_variation(self.problem, self.variation, self.objectives)
        for configuration in self.configurations:
            require_fit(configuration.algorithm, self.problem, self.objectives)
        label, count = Counter(configuration.label for configuration in self.configurations).most_common(1)[0]
        if count > 1:
            raise InputError(f"the algorithm {label!r} is given {count} times")

    @cached_property
    def keys(self) -> tuple[list[str], list[str]]:
        """Return a key for each instance with its budget, and one for each configuration with all the rest."""
        problem = plugin_key(self.problem)
        varying = [] if self.variation is None else [float(self.variation)]
        aims = [measures_key(self.problem), *self.objectives]
        methods = [
            fingerprint(problem, *varying, aims, plugin_key(c.algorithm), sorted(c.parameters.items()))
            for c in self.configurations
        ]
        instances = [
            fingerprint(instance_key(instance), float(budget.time_limit or 0), budget.evaluations)
            for instance, budget in zip(self.instances, self.budgets, strict=True)
        ]
        return instances, methods

    def limits(self) -> dict[str, Any]:
        """Return the budget as settings. A limit that differs between instances is None, and `budgets` lists them."""
        budgets = {i.name: asdict(budget) for i, budget in zip(self.instances, self.budgets, strict=True)}
        first = asdict(self.budgets[0])
        shared = {k: limit if all(own[k] == limit for own in budgets.values()) else None for k, limit in first.items()}
        return shared if shared == first else {**shared, "budgets": budgets}

    def __iter__(self) -> Iterator[Planned]:
        instances, methods = self.keys
        for i, instance in enumerate(instances):
            for c, method in enumerate(methods):
                once = self.configurations[c].algorithm.deterministic
                for seed in [0] if once else range(self.seed, self.seed + self.runs):
                    yield Planned(fingerprint(instance, method, seed), i, c, seed)

    def rows(self) -> Iterator[tuple[str, str, str, float | None]]:
        """Yield each run's key, instance name, label and best-known value, as a store lists them."""
        for planned in self:
            instance = self.instances[planned.instance]
            yield planned.key, instance.name, self.configurations[planned.configuration].label, instance.best_known


def conduct(
    experiment: Experiment, store: Store, workers: Workers, retry: bool, progress: Callable[[int, int], None]
) -> Record:
    """Do the runs that the store lacks. `retry` also repeats the ones that failed."""
    instances, labels = experiment.instances, [c.label for c in experiment.configurations]
    settings = {"problem": experiment.problem.name, "objective": experiment.problem.objective, "algorithms": labels}
    plan = {**settings, **experiment.limits(), "runs": experiment.runs, "seed": experiment.seed}
    if experiment.variation is not None:
        plan["variation"] = float(experiment.variation)
    if experiment.objectives:
        plan |= {"objective": experiment.objectives[0], "objectives": list(experiment.objectives)}
    if experiment.reference_fronts:
        plan[REFERENCE_FRONTS] = {name: points.tolist() for name, points in experiment.reference_fronts.items()}
    if store.is_lasting:
        plugin_key(experiment.problem, warn=True)
        for configuration in experiment.configurations:
            plugin_key(configuration.algorithm, warn=True)
    stages, proofs = [experiment], {}
    if experiment.proofs:
        stages.append(experiment.proofs)
        plan[PROOFS] = proofs = {instances[p.instance].name: p.key for p in experiment.proofs}
    key = fingerprint(plan, experiment.keys, [(i.name, i.best_known) for i in instances])
    number = store.plan(key, {**plan, **experiment.view, TRAITS: experiment.traits}, experiment.rows())
    if retry:
        store.forget_failures(number)
    before = store.record(number)
    if not len(before.runs) and (earlier := store.namesake(number)):
        log.warning(
            "Comparison %d had these settings and names, but other code or data. Its runs stay, apart.", earlier
        )
    pending: _Pending = {}
    finished, total = len(before.runs) + len(before.proofs), before.planned + len(proofs)
    try:
        progress(finished, total)
        work = chain.from_iterable(_work(stage, store, workers, pending) for stage in stages)
        for done, _ in enumerate(work, finished + 1):
            progress(done, total)
    except KeyboardInterrupt:
        _store_finished(pending, store)
        raise CutShort(store.record(number)) from None
    except InputError as error:
        _store_finished(pending, store)
        if not len((record := store.record(number)).runs):
            raise
        raise Unfinished(error, record) from None
    finally:
        store.finish()
    return store.record(number)


def _store_finished(pending: _Pending, store: Store) -> None:
    with suppress(InputError):  # A full store still has the earlier runs to show.
        for future, (key, _) in pending.items():
            if future.done() and not future.cancelled() and not future.exception():
                store.add(key, future.result())


def _work(experiment: Experiment, store: Store, workers: Workers, pending: _Pending) -> Iterator[None]:
    """Keep a short queue of tasks ahead of the workers, and yield as each one is stored."""
    problem = Pickled.of(experiment.problem, experiment.problem.name)
    methods = [Pickled.of(configuration, configuration.label) for configuration in experiment.configurations]
    pack = lru_cache(1)(lambda instance: Pickled.of(instance, instance.name))

    def drain(most: Callable[[], int]) -> Iterator[None]:
        while len(pending) > most():
            for future in first_done(pending, workers):
                key, task = pending[future]
                store.add(key, collect(task, future, workers))
                del pending[future]
                yield

    for planned in experiment:
        if store.has(planned.key) or any(planned.key == key for key, _ in pending.values()):
            continue
        instance, budget = experiment.instances[planned.instance], experiment.budgets[planned.instance]
        configuration = experiment.configurations[planned.configuration]
        task = Task.of(instance, configuration, budget, planned.seed, experiment.variation, experiment.objectives)
        pending[workers.submit(task, problem, pack(instance), methods[planned.configuration])] = (planned.key, task)
        yield from drain(lambda: 2 * workers.count - 1)
    yield from drain(lambda: 0)
