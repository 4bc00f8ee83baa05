"""`auto` for several objectives: each one alone, and then annealing under changing weights from the front's points.

That is two-phase local search (Paquete and Stützle, 2003). The front is offered all that the annealing decodes.
"""

import math
from contextlib import closing, suppress

import numpy as np

from ...framework import clock
from ...framework.arrays import Floats, FloatTable, IntTable, apart
from ...framework.budget import BudgetSpent
from ...framework.compiling.front_stepper import FrontStepper
from ...framework.compiling.stepper import Stepper
from ...framework.objectives.aiming import aimed
from ...framework.objectives.figures import checked_objectives
from ...framework.run import Run
from ...framework.running.execution import take_bounds
from ..anneal.annealer import Annealer
from ..anneal.net import Net
from ..shared.budget import part, phase
from ..shared.enumeration import enumerate_all
from ..shared.neighbours import nearest_successors
from ..shared.starts import first_sequence
from ..shared.threads import threads, together
from .rounds import solve
from .settings import Settings

_NET_CELLS, _LEAST_NET = 25_000, 8
_PROBING_MOVES = 40
"""A first turn has so many moves for each job, and measures what a move costs."""


def find_front(run: Run, settings: Settings) -> None:
    first_sequence(run)
    enumerate_all(run, until=part(run, settings.front.enumerating, 1))
    for name in (name for name in run.objectives if not run.done):
        _solve_alone(run, name, settings)
    if not run.done:
        nearest = nearest_successors(run)
        annealers = [WeighingAnnealer(run, nearest, rng, settings) for rng in run.rng.spawn(threads(run))]
        together(run, [annealer.take_turns for annealer in annealers])


def _solve_alone(run: Run, objective: str, settings: Settings) -> None:
    """Find one end of the front with all of `auto`. For the problem's own objective that has its bounds and starts."""
    with clock.stopped():
        (problem,) = aimed(run.unaimed, run.instance, checked_objectives(run.unaimed, objective))
        stepper = Stepper(problem, run.instance)
    stepper.doubts = run.stepper.doubts
    with closing(alone := run.part(settings.front.alone / len(run.objectives), stepper)), suppress(BudgetSpent):
        alone.offer(np.asarray(run.incumbent))
        take_bounds(alone)
        solve(alone, settings)


class WeighingAnnealer(Annealer):
    """One thread's annealer, on a run of its own whose objective is a weighted sum."""

    _SLICES = 12

    def __init__(self, run: Run, nearest: IntTable, rng: np.random.Generator, settings: Settings) -> None:
        assert isinstance(run.stepper, FrontStepper) and run.archive
        stepper, self._blend = run.stepper.blended()
        self._whole, self._archive, self._rng = run, run.archive, rng
        self._plan, self._heat, self._ample_moves = settings.front, settings.heat, settings.ample_moves
        weighted = run.part(1, stepper)
        weighted.offer(np.asarray(run.incumbent))
        super().__init__(weighted, nearest, rng, settings.annealing)
        orders = np.empty((max(_LEAST_NET, _NET_CELLS // run.size), run.size), np.int64)
        self.net = Net(self._blend.figures, np.empty(0), orders, caught=apart(np.zeros(1, np.int64)))

    def take_turns(self) -> None:
        """Turns get shorter and cooler to the end, where they fill the gaps between neighbouring points."""
        whole, plan, moves = self._whole, self._plan, float(_PROBING_MOVES * self._whole.size)
        for passed in phase(whole, 1):
            begun, hot = whole.progress, self._heat * _between(*plan.heats, passed)
            self._turn(hot, moves)
            spent = whole.progress - begun
            affordable = moves * _between(*plan.turns, passed) / spent if spent else math.inf
            moves = max(_PROBING_MOVES * whole.size, min(affordable, self._ample_moves * whole.size**2))

    def _turn(self, hot: float, moves: float) -> None:
        points, sequences = self._archive.front
        if not sequences:  # Nothing is feasible yet.
            start = np.asarray(self._whole.incumbent)
        else:
            self._blend.weights[:] = self._weights(points)
            is_random = self._rng.random() < self._plan.anywhere
            start = sequences[self._rng.integers(len(points)) if is_random else (points @ self._blend.weights).argmin()]
        self._run.replace_best(start)
        self.cool(start, hot=hot, cold=hot / self._plan.cooling, until=1, moves=moves)

    def _weights(self, points: FloatTable) -> Floats:
        """Draw weights for objectives that are scaled to the front's ranges."""
        sizes = abs(points).max(axis=0)
        ranges = np.maximum(np.ptp(points, axis=0), self._plan.least_range * np.where(sizes, sizes, 1))
        shares = self._rng.dirichlet(np.full(len(ranges), self._plan.evenness))
        return shares / ranges  # type: ignore[no-any-return]

    def _sweep(self, temperature: float, most: float) -> int:
        net = self.net = self.net._replace(front=self._archive.front.points.ravel())
        moves = super()._sweep(temperature, most)
        if net.caught[0]:
            self._whole.take(self._stepper.turned(net.orders[: net.caught[0]]))
            net.caught[0] = 0
        return moves


def _between(first: float, last: float, passed: float) -> float:
    return float(first * (last / first) ** passed)
