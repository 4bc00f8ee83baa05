"""Simulated annealing, with its temperatures and its price for broken constraints measured on the instance."""

import math

import numpy as np

from ...framework.arrays import Ints, IntTable
from ...framework.compiling.native import STAND_IN, WEIGHT
from ...framework.problem import final_state
from ...framework.run import Run
from ...framework.sequences.feasibility import INFEASIBLE
from ..shared.budget import Pace, phase, shares
from ..shared.starts import typical_change
from .kernel import BEST, FEASIBLE, GUIDANCE, HOPELESS, UPHILL, Walker, reset, sweep

_UPHILL_SHARE = 0.02
_CALIBRATION_ROUNDS = 16
_CALIBRATION_SHARE = 1 / 4
_CALIBRATION_GAIN = 0.35
"""The power to which a round corrects the temperature."""
_LEAST_ROUND, _ROUND, _ROUND_PER_JOB = 50, 1000, 5
_SLICES_PER_COOLING, _SLICES_PER_RUN = 30, 200
"""At least, so that the temperature falls smoothly."""

_GUIDE_WEIGHT = 2

_FEASIBLE_SHARE = 0.1
_DEARER, _CHEAPER = 1.15, 0.95
_PATIENCE = 80
"""Slices without a feasible order, after which the price is so high that the search is frozen, and falls back."""
_WEIGHT_RANGE = 1e12


class Annealer:
    """Temperatures are multiples of `scale`, at which `_UPHILL_SHARE` of all moves go uphill and are taken."""

    def __init__(self, run: Run, nearest: IntTable, rng: np.random.Generator) -> None:
        self._run, self._stepper = run, run.stepper
        self._nearest = nearest
        self._setups = run.stepper.setups[: run.size if nearest.size else 0]
        state = run.stepper.decoder.start.copy()
        self._walker = Walker(
            order=np.empty(run.size, np.int64),
            place=np.empty(run.size, np.int64),
            states=np.empty((run.size + 1, len(state))),
            best=np.empty(run.size, np.int64),
            standing=np.zeros(4),
            penalty=np.array([1.0, 0.0]),
            tally=np.zeros(3, np.int64),
            seed=rng.integers(2**63, size=1),
            state=state,
            trial=np.empty(run.size, np.int64),
        )
        self._pace = Pace(run, steps_each=run.size / 2)
        self._infeasible_slices = 0
        self.scale = 0.0

    def cool(self, sequence: Ints, *, hot: float, cold: float, until: float, moves: float = math.inf) -> float:
        """Cool from `sequence` until the run's progress is `until`, or over `moves`. Returns the best score met."""
        run, made = self._run, 0
        if run.done:
            return math.inf
        if not self.scale:
            sequence = self._with_an_objective(sequence, until)
            self._calibrate(sequence, until, moves * _CALIBRATION_SHARE)
        self._restart(sequence)
        for passed in phase(run, until):
            if made >= moves:
                break
            temperature = (self.scale or 1) * hot * (cold / hot) ** max(passed, made / moves)
            made += (tried := self._sweep(temperature, moves / _SLICES_PER_COOLING))
            self._reprice(tried)
        return float(self._walker.standing[BEST])

    def _restart(self, sequence: Ints) -> None:
        self._walker.order[:] = self._stepper.turn(sequence)
        reset(self._stepper.decoder, self._walker)

    def _with_an_objective(self, sequence: Ints, until: float) -> Ints:
        """A decoder that returns `infeasible` gives no objective to measure temperatures by, so seek a feasible one."""
        if not self._run.constrained or self._stepper.scores(sequence[None], relaxed=True)[0] < INFEASIBLE:
            return sequence
        self._restart(sequence)
        for _ in phase(self._run, until):
            self._reprice(self._sweep(1, most=_ROUND))
            if self._run.feasible:
                break
        return np.asarray(self._run.incumbent)

    def _calibrate(self, sequence: Ints, until: float, moves: float) -> None:
        """On the objective alone: violations that the step reports are free, and all others are refused."""
        run, walker = self._run, self._walker
        if not (scale := typical_change(run, sequence, parts=run.size)):
            return
        walker.penalty[WEIGHT], walker.penalty[STAND_IN] = 0, math.inf
        walker.standing[GUIDANCE] = _guidance(run, sequence)
        self._restart(sequence)
        each = max(_LEAST_ROUND, min(moves / _CALIBRATION_ROUNDS, _ROUND + _ROUND_PER_JOB * run.size))
        for share in shares(run, _CALIBRATION_ROUNDS, run.progress + (until - run.progress) * _CALIBRATION_SHARE):
            made = uphill = hopeless = 0
            for _ in phase(run, share):
                made += self._sweep(scale, most=each - made)
                uphill += walker.tally[UPHILL]
                hopeless += walker.tally[HOPELESS]
                if made >= each:
                    break
            scale *= ((_UPHILL_SHARE * (made - hopeless) + 1) / (uphill + 1)) ** _CALIBRATION_GAIN
        self.scale = scale
        walker.penalty[WEIGHT], walker.penalty[STAND_IN] = scale, self._stepper.scores(sequence[None], relaxed=True)[0]

    def _sweep(self, temperature: float, most: float) -> int:
        """One slice. Returns the moves tried."""
        run, walker, stepper = self._run, self._walker, self._stepper
        most = min(most, (run.budget.evaluations or math.inf) / _SLICES_PER_RUN)
        moves = run.spend(math.ceil(min(self._pace.begin(), most)))
        sweep(stepper.decoder, stepper.precedence, self._setups, self._nearest, walker, temperature, moves)
        self._pace.end(moves)
        stepper.raise_failure()
        if walker.standing[BEST] < (run.cutoff if run.feasible else run.objective):
            run.offer(stepper.turn(walker.best))
        return moves

    def _reprice(self, moves: int) -> None:
        """Keep the walker on feasible ground for some of its time, as in Cordeau, Laporte and Mercier (2001)."""
        penalty, feasible = self._walker.penalty, self._walker.tally[FEASIBLE]
        self._infeasible_slices = 0 if feasible else self._infeasible_slices + 1
        weight = penalty[WEIGHT] * (_CHEAPER if feasible > _FEASIBLE_SHARE * moves else _DEARER)
        if self._infeasible_slices == _PATIENCE:
            weight /= _DEARER**_PATIENCE
            self._infeasible_slices = 0
        penalty[WEIGHT] = min(max(weight, (self.scale or 1) / _WEIGHT_RANGE), (self.scale or 1) * _WEIGHT_RANGE)
        if self._walker.standing[BEST] < INFEASIBLE:
            penalty[STAND_IN] = self._walker.standing[BEST]


def _guidance(run: Run, sequence: Ints) -> float:
    """The weight that makes the guide `_GUIDE_WEIGHT` times the objective; 0 if it cannot judge a whole sequence."""
    problem, data = run.problem, run.instance.data
    if not (problem.guide and problem.value) or run.stepper.decoder.shifts:
        return 0.0
    state, last, _ = final_state(problem, data, sequence)
    try:
        with np.errstate(all="raise"):
            sizes = problem.value(data, state, last), problem.guide(data, state, last, np.empty(0, np.int64))
            weight = _GUIDE_WEIGHT * abs(sizes[0] / sizes[1])
    except (ArithmeticError, IndexError, ValueError):
        return 0.0
    return weight if weight < INFEASIBLE else 0.0
