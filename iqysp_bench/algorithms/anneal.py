"""Simulated annealing, with the temperature steered by how often uphill moves are accepted."""

import math

import numpy as np

from ..framework.arrays import Ints, IntTable
from ..framework.run import Run
from .pacing import Pace, phase

KNOBS = np.array([0.7, 0.3, 0.5, 0.5])
LOG = []


class Annealer:
    def __init__(self, run: Run, nearest: IntTable, rng: np.random.Generator) -> None:
        from .anneal_kernel import Chain

        self._run, self._nearest = run, nearest
        size, state = run.size, run.stepper.decoder.start
        order, place, best, spare = np.empty((4, size), np.int64)
        seed = rng.integers(2**63, size=1)
        states = np.empty((size + 1, len(state)))
        self._chain = Chain(order, place, states, best, np.zeros(4), seed, state.copy(), spare)
        self._pace = Pace(run, size / 2)

    def cool(self, sequence: Ints, until: float, hot: float, cold: float, absolute=False) -> float:
        from .anneal_kernel import BEST, UPHILL, reset, sweep, CURRENT

        run, chain, stepper = self._run, self._chain, self._run.stepper
        chain.order[:] = stepper.turn(sequence)
        reset(stepper.decoder, chain)
        temperature = abs(chain.tally[BEST]) / run.size * 1e-3 or 1e-3
        for passed in phase(run, until):
            moves = run.spend(self._pace.begin())
            chain.tally[UPHILL] = 0
            if absolute:
                temperature = hot * (cold / hot) ** passed
            sweep(stepper.decoder, stepper.precedence, self._nearest, chain, temperature, moves, KNOBS)
            self._pace.end(moves)
            LOG.append((passed, temperature, chain.tally[UPHILL], moves, chain.tally[CURRENT]))
            stepper.raise_failure()
            if chain.tally[BEST] < run.objective:
                run.offer(stepper.turn(chain.best))
            wanted = moves * hot * (cold / hot) ** passed
            temperature *= ((wanted + 10) / (chain.tally[UPHILL] + 10)) ** 0.05
        return float(chain.tally[BEST])
