"""The stages of the search: order each task, cut and share out the groups, and fit the jobs to the pool."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import cycle, pairwise
from typing import TypeAlias

import numpy as np

from ...framework.budget import BudgetSpent
from ...framework.errors import PluginError, place_of
from ...framework.interpreting import items_from
from ...framework.routes import Routes
from ...framework.run import Run
from ...framework.variants.schedules import leads_with_base
from ..shared.budget import part, shares
from ..shared.starts import Found
from ..shared.threads import together
from .settings import Ranking, RouteSettings
from .worker import Heats, Plan, RouteWorker

Method: TypeAlias = Callable[..., Plan]
"""This is a method of `RouteWorker` that lacks only its worker and its `until`."""

_TRIED_STEPS = 20


def has_routes(run: Run) -> bool:
    """A variant has inherited its routes in vain unless its state begins with that of their owner."""
    problem = owner = run.problem
    while problem.routes and owner.base and owner.base.routes is problem.routes:
        owner = owner.base
    if not problem.routes or problem.backward:
        return False
    if owner.start is problem.start:
        return True
    return leads_with_base(owner, problem, run.instance.data, np.asarray(run.incumbent)[:_TRIED_STEPS])


class RouteSearch:
    """A search has a worker for each generator, and works until the run's progress is `until`."""

    def __init__(
        self, run: Run, routes: Routes, rngs: Sequence[np.random.Generator], settings: RouteSettings, until: float
    ) -> None:
        self._run, self._settings, self._until, self._has_pool = run, settings, until, np.size(routes.pool) > 0
        try:
            self._workers = [RouteWorker(run, routes, rng, settings) for rng in rngs]
            if not len(rows := np.array([items_from(run.problem, outline) for outline in routes.outlines])):
                raise ValueError("Routes need an outline to begin from")
            run.stepper.repair(rows)
        except ValueError as error:
            raise PluginError(f"{place_of(run.problem.routes)}: {error}") from None
        self._starts = [self._workers[0].outliner.outline(items) for items in rows]
        self._found: list[Found] = []

    def search(self) -> list[Found]:
        """Return the sequences that its stages end with."""
        with suppress(BudgetSpent):
            self._take_stages()
        return self._found

    def _take_stages(self) -> None:
        settings, workers = self._settings, len(self._workers)
        orders = (partial(RouteWorker.order, outline=start, heats=settings.order_heats) for start in self._starts)
        ordered = self._stage(orders, settings.ordering)
        sweeps = _recuts([plan for plan in ordered for _ in range(settings.coolings)], settings.sweep_heats, False)
        swept = self._stage(sweeps, settings.sweeping if self._has_pool else settings.refining)
        if not self._has_pool:
            self._refine(_best(ordered + swept), 1)
            return
        tried = self._stage(_recuts(_best(ordered + swept, workers), settings.heats), settings.trying)
        best = _best(tried)
        if self._workers[0].may_reorder(self._starts[0]):
            finalists = _best(ordered) + _best(swept, 2) + best
            best = _best(best + self._stage(_fits(zip(finalists, cycle(settings.rankings[:1]))), settings.choosing))
        if best[0] is _best(tried)[0]:  # No beam has beaten it, so the outline matters more than the single jobs.
            best = self._refine(best, settings.refining)
        self._fit(best[0])

    def _refine(self, best: list[Plan], share: float) -> list[Plan]:
        heats = np.geomspace(*self._settings.heats, self._settings.spells + 1).tolist()
        ends = shares(self._run, self._settings.spells, part(self._run, share, self._until))
        for spell, end in zip(pairwise(heats), ends, strict=True):
            best = _best(best + self._side_by_side(_recuts(best * len(self._workers), spell), end))
        return best

    def _fit(self, plan: Plan) -> None:
        """Narrow beams find the rankings that suit the instance, and wide ones get the rest."""
        settings, workers = self._settings, len(self._workers)
        reorder = partial(RouteWorker.order, outline=plan.outline, heats=settings.reorder_heats)
        entrants = list(zip(cycle(self._stage([reorder] * workers, settings.reordering)), settings.rankings))
        scores = [plan.score for plan in self._stage(_fits(entrants), settings.racing)]
        self._stage(_fits(entrants[k] for k in np.argsort(scores, kind="stable")[:workers]), settings.fitting)

    def _stage(self, methods: Iterable[Method], share: float) -> list[Plan]:
        return self._side_by_side(list(methods), part(self._run, share, self._until))

    def _side_by_side(self, methods: Sequence[Method], until: float) -> list[Plan]:
        """The workers share out the methods, and each shares out its time. The plans come in the methods' order."""
        run, count = self._run, min(len(methods), len(self._workers))

        def work(worker: RouteWorker, own: Sequence[Method]) -> list[Plan]:
            ends = zip(own, shares(run, len(own), until), strict=True)
            return [method(worker, until=end) for method, end in ends if not run.done]

        made = together(run, [partial(work, self._workers[k], methods[k::count]) for k in range(count)])
        self._found += (plan.found for plans in made for plan in plans)
        if run.done:
            raise BudgetSpent
        return [made[k % count][k // count] for k in range(len(methods))]


def _recuts(plans: Iterable[Plan], heats: Heats, decodes: bool = True) -> list[Method]:
    return [partial(RouteWorker.recut, outline=plan.outline, heats=heats, decodes=decodes) for plan in plans]


def _fits(entrants: Iterable[tuple[Plan, Ranking]]) -> list[Method]:
    return [partial(RouteWorker.fit, outline=plan.outline, ranking=ranking) for plan, ranking in entrants]


def _best(plans: Sequence[Plan], count: int = 1) -> list[Plan]:
    return sorted(plans, key=lambda plan: plan.score)[:count]
