"""Sets up the beam of `fitting` for an outline, and runs it within a share of the effort."""

import math

import numpy as np

from ...framework.arrays import Floats, FloatTable, Ints, IntTable
from ...framework.problem import Spend
from ...framework.sequences.choices import choices_of, jobs_of
from .fitting import (
    DEMAND_LEFT,
    HEAD,
    LAST,
    LAST_ITEM,
    PLACE_BITS,
    WINDOW,
    WORK_LEFT,
    Beam,
    BeamSettings,
    Nodes,
    Places,
    advance,
)
from .outline import CHOICE, END, LEAD, NONE
from .outliner import Outline, Outliner

_MOST_NODES, _MOST_CELLS = 8_000_000, 1_000_000
"""A beam has at most so many nodes in all its layers, and so many numbers in the states of one layer."""
_SLICE_NODES, _FEWEST_SLICES = 1000, 30
_MOST_GROWTH, _MEMORY = 2, 0.8
_CHOICES_BRANCHING = 3
"""Room for children is made for so many choices a node."""


class Fitter:
    """With `pacing`, a choice is taken to be slower by that share of its slack. That spares the pool."""

    def __init__(self, outliner: Outliner, outline: Outline, pacing: float) -> None:
        self._decoder, self._ground = outliner.decoder, outliner.ground
        outliner.merged(outline)
        route, task, _ = outliner.route(outline)
        self._route, self._separators, is_job = route, np.flatnonzero(task == NONE), task != NONE
        jobs = np.where(is_job, jobs_of(route.items), 0)
        self._setups = outliner.lags(route.items)
        time = is_job * self._ground.time[jobs, choices_of(route.items).clip(0)]
        task_ends = route.end[route.place[outline.jobs[outline.tasks[:, END] - 1]]]
        self._by_priority = route.first[task_ends - 1].tolist()
        gates, lags = outliner.timing.gates[task], outliner.timing.lags[task]
        waits = (gates != NONE) & is_job[:, None] & (outline.tasks[task][:, [CHOICE]] != range(gates.shape[1]))
        gates, lags = waits * task_ends[waits * gates], waits * lags
        pause = pacing * time * self._slack(time, gates, lags) if pacing else 0 * time
        self._worked = np.append(0, (self._setups + time + pause).cumsum())
        helped = route.items[is_job & (self._ground.demand[jobs] > 0)]
        tails = outliner.lags(np.insert(helped, range(1, len(helped) + 1), NONE))[1::2]
        self._places = Places(
            items=route.items,
            end=route.end,
            time=time + pause,
            pause=pause,
            lead=outline.tasks[task, LEAD] * self._ground.lead_unit,
            needs=self._needs(outliner.pairs),
            gates=gates,
            lags=lags,
            urgency=self._urgency(self._worked, gates, lags),
            keys=np.random.default_rng(0).integers(2**63, size=(2, len(task))),
            last_return=float((self._ground.demand[jobs_of(helped)] - tails).sum() / max(1, len(helped))),
        )

    @property
    def widest(self) -> int:
        cells = len(self._decoder.start) + 5 * len(self._ground.clock)
        return max(1, min(_MOST_NODES // len(self._ground.group), _MOST_CELLS // cells))

    def fit(self, settings: BeamSettings, spend: Spend) -> Ints:
        """Run a beam no wider than `settings` says, and so narrow that it ends when all its effort is spent."""
        jobs, beam = len(self._ground.group), self._beam(settings)
        starts = np.zeros(jobs + 2, np.int64)
        starts[1] = width = 1
        layer, before, nodes, spent = 0, spend(0), 0.0, 0.0
        while layer < jobs:
            end = min(jobs, layer + 1 + min(_SLICE_NODES // width, jobs // _FEWEST_SLICES))
            narrowed = settings._replace(width=width)
            now = spend(advance(self._decoder, self._ground, self._places, beam, narrowed, starts, layer, end))
            nodes, spent = _MEMORY * nodes + starts[end] - starts[layer], _MEMORY * spent + now - before
            affordable = nodes * (1 - now) / (spent * (jobs - end + 1)) if spent else math.inf * (now < 1 or -1)
            width = int(max(1, min(affordable, settings.width, _MOST_GROWTH * width + _SLICE_NODES // jobs)))
            layer, before = end, now
        node, places = int(beam.rank[: starts[-1] - starts[-2]].argmin()), []
        for start in starts[jobs:0:-1].tolist():
            node, place = divmod(int(beam.trail[start + node]), 1 << PLACE_BITS)
            places.append(place)
        return self._route.items[places[::-1]]

    def _needs(self, pairs: IntTable) -> Ints:
        first, second = self._route.place[pairs].T
        is_near = (self._route.first[second] <= first) & (first < second) & (second - first <= WINDOW)
        needs = np.zeros(len(self._route.items), np.int64)
        np.bitwise_or.at(needs, second[is_near], 1 << WINDOW - (second - first)[is_near])
        return needs

    def _lefts(self, worked: Floats) -> Floats:
        """Return the work from before each place to the end of its route. That is nothing at its separator."""
        ends = self._separators[np.searchsorted(self._separators, range(len(worked) - 1))]
        lefts: Floats = worked[ends + 1] - worked[:-1]
        return lefts

    def _urgency(self, worked: Floats, gates: IntTable, lags: FloatTable) -> Floats:
        """Work back from the task that comes last."""
        lefts, (urgency, awaited) = self._lefts(worked), np.zeros((2, len(worked) - 1))
        for first in reversed(self._by_priority):
            end = self._route.end[first]
            urgency[first:end] = max(urgency[end], awaited[end] - lefts[end])
            np.maximum.at(awaited, gates[first], urgency[first] + lefts[first] - self._setups[first] + lags[first])
        return urgency

    def _slack(self, time: Floats, gates: IntTable, lags: FloatTable) -> Floats:
        """Return by what share each job could be longer, if all on the longest path through it were."""
        worked = np.append(0, (self._setups + time).cumsum())
        paths, starts = self._lefts(worked) + self._urgency(worked, gates, lags), np.zeros(len(time))
        for first in self._by_priority:
            end, cleared = self._route.end[first], (starts[gates[first]] + lags[first]).max() - self._setups[first]
            start = max(starts[first], cleared)
            paths[first:end], starts[end] = start + paths[first], start + worked[end] - worked[first]
        slack: Floats = (paths.max() - paths) / np.where(paths, paths, 1)
        return slack

    def _beam(self, settings: BeamSettings) -> Beam:
        choices, width = len(self._ground.clock), settings.width
        nodes, following = (
            Nodes(
                states=np.zeros((width, len(self._decoder.start))),
                times=np.zeros((width, 2 * choices + 2)),
                progress=np.zeros((width, 3 * choices + 2), np.int64),
            )
            for _ in range(2)
        )
        nodes.states[0], times, progress = self._decoder.start, nodes.times[0], nodes.progress[0]
        times[WORK_LEFT : 2 * choices : 2] = np.diff(self._worked[self._separators + 1])
        times[DEMAND_LEFT] = self._ground.demand.sum()
        progress[HEAD : 3 * choices : 3] = self._separators[:-1] + 1
        progress[LAST : 3 * choices : 3] = progress[LAST_ITEM] = NONE
        room = settings.branching * max(choices, width * min(choices, _CHOICES_BRANCHING))
        return Beam(
            nodes=nodes,
            following=following,
            rank=np.empty(room),
            origin=np.empty(room, np.int64),
            key=np.empty(room, np.int64),
            buckets=np.zeros(2 << room.bit_length(), np.int64),
            trail=np.empty(width * len(self._ground.group) + 1, np.int64),
            turn=np.empty(choices),
            is_open=np.empty(choices, np.int64),
            finish=np.empty(choices),
            scratch=np.empty(choices),
            state=self._decoder.start.copy(),
        )
