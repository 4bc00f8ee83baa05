"""Simulated annealing, with temperatures measured on the instance."""

import math

import numpy as np

from ...framework.arrays import Ints, IntTable
from ...framework.run import Run
from ..shared.budget import Pace, phase, shares
from .kernel import BEST, Walker, reset, sweep

_UPHILL_SHARE = 0.02
_CALIBRATION_ROUNDS = 16


class Annealer:
    """Temperatures are multiples of `scale`, at which `_UPHILL_SHARE` of all moves go uphill and are taken."""

    def __init__(self, run: Run, nearest: IntTable, rng: np.random.Generator) -> None:
        self._run, self._stepper = run, run.stepper
        self._land = (run.stepper.precedence, run.stepper.setups[: run.size if nearest.size else 0], nearest)
        order, place, best, spare = np.empty((4, run.size), np.int64)
        state = run.stepper.decoder.start.copy()
        states, seed = np.empty((run.size + 1, len(state))), rng.integers(2**63, size=1)
        self._walker = Walker(order, place, states, best, np.zeros(2), seed, state, spare)
        self._pace = Pace(run, run.size / 2)
        self.scale = 0.0

    def cool(self, sequence: Ints, hot: float, cold: float, until: float, moves: float = math.inf) -> float:
        """Cool from `sequence` until the run's progress is `until`, or over `moves`. Returns the best objective met."""
        if self._run.done:
            return math.inf
        if not self.scale:
            self._restart(sequence)
            self._calibrate(until, moves / 4)
        self._restart(sequence)
        made = 0
        for passed in phase(self._run, until):
            if made >= moves:
                break
            temperature = self.scale * hot * (cold / hot) ** max(passed, made / moves)
            made += self._sweep(temperature, moves / 30)[0]
        return float(self._walker.objective[BEST])

    def _restart(self, sequence: Ints) -> None:
        self._walker.order[:] = self._stepper.turn(sequence)
        reset(self._stepper.decoder, self._walker)

    def _calibrate(self, until: float, moves: float) -> None:
        run = self._run
        start = self._walker.objective[BEST]
        self.scale = abs(start) / run.size / 10 if start and math.isfinite(start) else 1.0
        each = max(50, min(moves / _CALIBRATION_ROUNDS, 1000 + 5 * run.size))
        for share in shares(run, _CALIBRATION_ROUNDS, run.progress + (until - run.progress) / 4):
            made = uphill = 0
            for _ in phase(run, share):
                tried, taken = self._sweep(self.scale, each - made)
                made, uphill = made + tried, uphill + taken
                if made >= each:
                    break
            self.scale *= ((_UPHILL_SHARE * made + 1) / (uphill + 1)) ** 0.35

    def _sweep(self, temperature: float, most: float) -> tuple[int, int]:
        """One slice. Returns the moves tried, and the uphill ones taken."""
        run, walker = self._run, self._walker
        most = min(most, (run.budget.evaluations or math.inf) / 200)
        moves = run.spend(math.ceil(min(self._pace.begin(), most)))
        uphill = sweep(self._stepper.decoder, *self._land, walker, temperature, moves)
        self._pace.end(moves)
        self._stepper.raise_failure()
        if walker.objective[BEST] < run.cutoff:
            run.offer(self._stepper.turn(walker.best))
        return moves, uphill
