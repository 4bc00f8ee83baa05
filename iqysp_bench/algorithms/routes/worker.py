"""One thread's methods on outlines. Each works until the run's progress is `until`."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from ...framework.arrays import Ints, apart
from ...framework.routes import Routes
from ...framework.run import Run
from ...framework.sequences.choices import jobs_of
from ...framework.sequences.feasibility import is_feasible
from ..shared.budget import Pace, phase, spender
from ..shared.starts import Found
from .fitter import Fitter
from .fitting import BeamSettings
from .ordering import reorder, take_nearest
from .outline import END
from .outliner import Outline, Outliner
from .recutting import BEST, CURRENT, Draft, Judging, recut
from .settings import Ranking, RouteSettings

_ORDERING_STEPS, _ESTIMATE_SHARE = 2, 0.1
"""A move within a task costs about so many of the decoder's steps, and an estimate this share of an evaluation."""
_SLICES = 40
"""A cooling has at least so many slices, between which its temperature falls."""
_SLICES_A_SORTING = 8

Heats: TypeAlias = tuple[float, float]


class Plan(NamedTuple):
    found: Found
    outline: Outline

    @property
    def score(self) -> float:
        return self.found.score


class RouteWorker:
    def __init__(self, run: Run, routes: Routes, rng: np.random.Generator, settings: RouteSettings) -> None:
        self._run, self._settings, self._seed = run, settings, apart(rng.integers(2**63, size=1))
        self.outliner = Outliner(run.stepper, routes)
        self._ground, self._pay = self.outliner.ground, spender(run, 1)

    def plan(self, outline: Outline) -> Plan:
        """Hand the run the outline's sequence."""
        return self._offered(self.outliner.merged(outline)[1], outline)

    def may_reorder(self, outline: Outline) -> bool:
        """Tell whether precedence leaves any task another order."""
        route = self.outliner.route(outline)[0]
        first, second = route.place[self.outliner.pairs].T
        following = np.flatnonzero(route.first < np.arange(len(route.first)))
        return not np.isin(following, second[first + 1 == second]).all()

    def order(self, outline: Outline, heats: Heats, until: float) -> Plan:
        """Give the tasks less setup, if they can have less."""
        outliner, (route, _, places) = self.outliner, self.outliner.route(outline)
        lags, trial = outliner.lags(route.items), route.items.copy()
        setups = lags[(lags > 0) & (route.first < np.arange(len(lags)))]
        if not len(setups) or not self.may_reorder(outline):
            return self.plan(outline)
        take_nearest(outliner.decoder, outliner.graph, route)
        if outliner.lags(route.items).sum() > lags.sum():
            route = outliner.route(outline)[0]
        for heat, moves in self._cooling(heats, setups.mean(), _ORDERING_STEPS, until):
            reorder(outliner.decoder, outliner.graph, route, trial, self._seed, heat, moves)
            self._pay(_ORDERING_STEPS * moves)
        is_shorter = outliner.lags(route.items).sum() < lags.sum()
        return self.plan(outline._replace(jobs=jobs_of(route.items[places])) if is_shorter else outline)

    def recut(self, outline: Outline, heats: Heats, until: float, *, decodes: bool) -> Plan:
        """Anneal the tasks. Unless it `decodes`, it goes by the lags alone, and a sweep stays one."""
        outliner, size, settings = self.outliner, self._run.size, self._settings
        objective, sequence = outliner.merged(outline)
        latest, is_feasible_start = float(outliner.timing.finish.max()), is_feasible(self._run.offer(sequence))
        is_time = not (objective and latest and is_feasible_start) or 0 <= objective - latest <= self._ground.patience
        judging = Judging(decodes, 1.0 if is_time else latest / abs(objective), settings.balance)
        kinds = settings.moves if decodes else settings.sweep_moves._replace(way=outline.way)
        kinds = kinds if len(self._ground.pool) else kinds._replace(leading=0.0)
        draft = outliner.draft(outline, judging, self._seed)
        anneal = partial(recut, outliner.decoder, self._ground, outliner.timing, draft, judging, kinds)
        cooling = self._cooling(heats, latest, size * (1 if decodes else _ESTIMATE_SHARE), until)
        for turn, (heat, moves) in enumerate(cooling):
            if decodes and turn % _SLICES_A_SORTING == 0:
                self._sort_by_time(draft, partial(anneal, 0.0, 0))
            self._pay(math.ceil((anneal(heat, moves) + _ESTIMATE_SHARE * moves) * size))
            self._run.stepper.raise_failure()
        return self.plan(outline._replace(tasks=draft.best[: draft.counts[BEST]].copy(), way=kinds.way))

    def fit(self, outline: Outline, ranking: Ranking, until: float) -> Plan:
        fitter, time = Fitter(self.outliner, outline, ranking.pacing), float(self._ground.time.mean()) or 1.0
        softness = ranking.softness * time / len(self._ground.clock)
        max_wait, pool_weight = self._settings.max_wait * time, self._settings.pool_weight
        settings = BeamSettings(fitter.widest, ranking.branching, max_wait, softness, pool_weight)
        return self._offered(fitter.fit(settings, spender(self._run, until)), outline)

    def _sort_by_time(self, draft: Draft, judge: Callable[[], int]) -> None:
        """Tasks that are apart may come in any order. In that of time, one that is moved lands nearby."""
        timing, tasks = self.outliner.timing, draft.tasks[: draft.counts[CURRENT]]
        self._pay(2 * self._run.size * judge())
        given = tasks.copy()
        tasks[:] = given[np.argsort(timing.ends[timing.jobs[given[:, END] - 1]], kind="stable")]
        if not judge():  # That order breaks precedence.
            tasks[:] = given

    def _offered(self, items: Ints, outline: Outline) -> Plan:
        self._pay(len(items))
        return Plan(Found(self._run.offer(items), items), outline)

    def _cooling(self, heats: Heats, unit: float, steps: float, until: float) -> Iterator[tuple[float, int]]:
        """Yield a falling temperature and the moves to make at it. A move costs so many `steps`."""
        run, (hot, cold), pace = self._run, heats, Pace(self._run, steps)
        seconds = (until - run.progress) * (run.budget.time_limit or math.inf) / _SLICES
        most = (until - run.progress) * (run.budget.evaluations or math.inf) * run.size / steps / _SLICES
        for passed in phase(run, until):
            moves = max(1, int(min(pace.begin(seconds), most)))
            yield float(unit * hot * (cold / hot) ** passed), moves
            pace.end(moves)
