"""Outlines as arrays: from a sequence, to a sequence, and to routes and back."""

from typing import NamedTuple

import numpy as np

from ...framework.arrays import Floats, Ints, IntTable, apart
from ...framework.compiling.native import Decoder
from ...framework.compiling.stepper import Stepper
from ...framework.routes import Routes
from ...framework.sequences.choices import choices_of, item_of, jobs_of
from ...framework.sequences.precedence import Precedence
from .ordering import Route
from .outline import LEAD, NONE, Ground, Timing
from .recutting import OBJECTIVE, Draft, Judging, Moves, measure_lags, recut

_AS_IT_STANDS = Judging(True, 1.0, 0.0)
_NO_MOVES = Moves(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class Outline(NamedTuple):
    jobs: Ints
    """The jobs go group by group, and each task is a slice of them."""
    tasks: IntTable
    way: int
    """If the outline is a *sweep*, its choices come in rising order for 1 or falling for -1. The one that comes last
    has the first of `jobs`, and each takes its own in that order. Any other outline has 0."""


class Outliner:
    """An outliner serves one thread, since it keeps the timing of the latest outline."""

    def __init__(self, stepper: Stepper, routes: Routes) -> None:
        self._stepper = stepper  # The decoder holds addresses into it.
        self.decoder, self.graph = decoder, graph = stepper.nominal, stepper.precedence
        self.pairs = graph.pairs()
        jobs, choices = decoder.allowed.shape
        self.ground = _ground(routes, graph, decoder)
        by_job, by_choice, by_task = np.zeros(jobs, np.int64), np.zeros(choices, np.int64), np.zeros((jobs, choices))
        timing = Timing(
            jobs=by_job,
            worked=by_task.T,
            spans=np.zeros((jobs, 2), np.int64),
            task_of=by_job,
            outermost=np.zeros((jobs, 2), np.int64),
            gates=by_task.astype(np.int64),
            lags=by_task,
            following=by_job,
            ends=np.zeros(jobs),
            task=by_choice,
            head=by_choice,
            start=np.zeros(choices),
            turn=np.zeros(choices),
            passed=by_choice,
            finish=np.zeros(choices),
            sequence=by_job,
            state=decoder.start,
            saved=decoder.start,
        )
        self.timing = Timing._make(map(apart, timing))

    def outline(self, items: Ints) -> Outline:
        """Read a sequence that keeps precedence. Each run of one group on one choice is a task."""
        groups, choices = self.ground.group[jobs_of(items)], choices_of(items)
        places = self.ground.place[jobs_of(items)]
        way = int(np.sign(choices[-1] - choices[0]) or np.sign(places[0] - places[-1]) or 1)
        in_sweep = groups[np.argsort(-way * choices, kind="stable")]
        by_group = np.argsort(np.unique(in_sweep, return_index=True)[1][groups], kind="stable")
        runs = np.flatnonzero(np.append(True, (np.diff(groups) != 0) | (np.diff(choices) != 0)))
        firsts = np.argsort(by_group)[runs]
        tasks = np.column_stack([firsts, firsts + np.diff(runs, append=len(items)), choices[runs], 0 * runs])
        is_sweep = (np.diff(way * choices[runs] * len(items) + firsts) > 0).all()
        return Outline(jobs_of(items)[by_group], tasks, way * int(is_sweep))

    def draft(self, outline: Outline, judging: Judging, seed: Ints) -> Draft:
        """Judge an outline, and return an annealer's stand on it."""
        self.timing.jobs[:] = outline.jobs
        first, second = np.argsort(outline.jobs)[self.pairs].T
        self.timing.spans[:] = np.arange(len(outline.jobs))[:, None]
        np.minimum.at(self.timing.spans[:, 0], second, first)
        np.maximum.at(self.timing.spans[:, 1], second, first)
        for choice, worked in enumerate(self.timing.worked):
            lags = self.lags(item_of(outline.jobs, np.full_like(outline.jobs, choice)))
            worked[:] = (np.where(np.isfinite(lags), lags, 0) + self.ground.time[outline.jobs, choice]).cumsum()
        table = np.resize(outline.tasks, (len(outline.jobs), LEAD + 1))
        arrays = table, table, table, np.full(2, len(outline.tasks)), np.full(3, np.inf)
        draft = Draft._make([*map(apart, arrays), seed])
        recut(self.decoder, self.ground, self.timing, draft, judging, _NO_MOVES, 0.0, 0)
        return draft

    def merged(self, outline: Outline) -> tuple[float, Ints]:
        """Return the objective, far later if infeasible, and the outline's sequence. `timing` has its times."""
        draft = self.draft(outline, _AS_IT_STANDS, np.zeros(1, np.int64))
        return float(draft.energies[OBJECTIVE]), self.timing.sequence.copy()

    def lags(self, items: Ints) -> Floats:
        measure_lags(self.decoder, items, lags := np.empty(len(items)))
        return lags

    def route(self, outline: Outline) -> tuple[Route, Ints, Ints]:
        """Return an outline's route, each place's task or NONE, and the places of `outline.jobs`."""
        first, end, choice, _ = outline.tasks.T
        by_place = np.argsort(first)
        task = np.repeat(by_place, (end - first)[by_place])
        turns = np.lexsort((task, choice[task]))
        separators = np.searchsorted(choice[task][turns], range(len(self.ground.clock) + 1))
        items = np.insert(item_of(outline.jobs, choice[task])[turns], separators, NONE)
        task = np.insert(task[turns], separators, NONE)
        firsts = np.flatnonzero((np.diff(task, prepend=0) != 0) | (task == NONE))
        sizes, places = np.diff(firsts, append=len(task)), np.flatnonzero(task != NONE)
        place = places[np.argsort(jobs_of(items[places]))]
        return (
            Route(items, np.repeat(firsts, sizes), np.repeat(firsts + sizes, sizes), place),
            task,
            place[outline.jobs],
        )


def _ground(routes: Routes, graph: Precedence, decoder: Decoder) -> Ground:
    """Kernels check no index, so all shapes and entries are checked here."""
    jobs, choices = decoder.allowed.shape
    entries = np.append(routes.clock, routes.pool)
    if np.shape(routes.clock) != (choices,) or not np.isin(entries, range(decoder.size)).all():
        raise ValueError(f"Routes need a clock for each of the {choices} choices; these and the pool index the state")
    if np.shape(routes.group) != (jobs,):
        raise ValueError(f"Routes need a group for each of the {jobs} jobs")

    def by_job(values: object) -> Floats:
        return np.array(np.broadcast_to(np.asarray(values), jobs), np.float64)

    time = np.array(np.broadcast_to(np.reshape(routes.time, (jobs, -1)), (jobs, choices)), np.float64, order="C")
    time[decoder.allowed == 0], demand = 0, by_job(routes.demand)
    if not all(np.isfinite(figures).all() for figures in (time, demand, routes.place, routes.asks, routes.price)):
        raise ValueError("the figures of Routes must be finite, but for the time of a choice that is not allowed")
    return Ground(
        group=np.unique(routes.group, return_inverse=True)[1].astype(np.int64),
        place=by_job(routes.place),
        time=time,
        asks=by_job(routes.asks),
        clock=np.array(routes.clock, np.int64),
        pool=np.array(routes.pool, np.int64),
        demand=demand,
        price=float(routes.price),
        graph=graph,
        lead_unit=float(time.mean()) / 2,
        patience=float(demand.max() + time.max()),
    )
