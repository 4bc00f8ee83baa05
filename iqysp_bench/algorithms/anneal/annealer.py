"""Simulated annealing that fits its temperatures, its moves and its price for broken constraints as it goes.

A *heat* is a temperature in terms that carry over between problems: by how many moves go uphill and are taken.
"""

import math
from functools import partial
from itertools import product

import numpy as np

from ...framework.arrays import Floats, Ints, IntTable, apart
from ...framework.compiling.native import STAND_IN, WEIGHT
from ...framework.run import Run
from ...framework.sequences.choices import job_of
from ...framework.sequences.feasibility import is_feasible
from ..shared.budget import Pace, phase
from ..shared.neighbours import nearest_successors
from ..shared.starts import Found, has_small_state, typical_change
from ..shared.threads import threads, together
from .kernel import CHANGE, FEASIBLE, HOPELESS, TRIED, UPHILL, WORK, Menu, sweep
from .moves import NEAR, NEW_CHOICE, OR_OPT, THREE_OPT
from .walker import BEST, ENERGY, FILTERS, GUIDANCE, Walker

_UPHILL_SHARE, _UPHILL_POWER, _MOST_UPHILL = 0.02, 1.5, 0.3
"""At a heat of 1, the first is the share of moves taken uphill. It grows by the second, a power of the heat."""
_GAIN, _PRIOR_MOVES = 0.4, 20
"""A slice corrects the temperature to this power. With fewer uphill moves than the prior, it says little."""
_HOTTEST, _LEAST_SCALE = 10, 1e-100
"""The temperature stops at `_HOTTEST` times the energy. Where nothing goes uphill, it would rise without end."""
_LEAVING_SHARE, _QUENCH_SHARE, _QUENCH = 0.2, 0.1, 0.03
_SLICES_PER_COOLING = 40

_REACHES = 3, 10, 40
_ZONES = 8
_SCANNING_WEIGHT = 24
"""Moves that are chosen by their setups change little at a time, and what they change lasts."""
_QUANTILES = (np.arange(1024) + 0.5) / 1024
_MEMORY, _LEAST_YIELD = 0.9, 0.02
_GUIDE_WEIGHT = 2

_FEASIBLE_SHARE = 0.1
_DEARER, _CHEAPER = 1.15, 0.95
_PATIENCE = 80
"""After this many slices without a feasible order, the price has frozen the search, and falls back."""
_WEIGHT_RANGE = 1e12


class Annealer:
    def __init__(self, run: Run, nearest: IntTable, rng: np.random.Generator) -> None:
        self._run, self._stepper = run, run.stepper
        self._nearest = nearest
        self._setups = run.stepper.setups[: run.size if nearest.size else 0]
        self._walker = _walker(run, rng)
        kinds = _kinds(run, has_setups=nearest.size > 0)
        self._weights = np.array([*kinds.values()], float)
        self._history = np.zeros((len(kinds), WORK + 1))
        """The ledgers of past slices add up here, and fade."""
        self._menu = Menu(np.array([*kinds]), _draws(self._weights), ledger=apart(self._history))
        self._pace = Pace(run, steps_each=run.size / 2)
        self._infeasible_slices = 0
        self._scale = 0.0
        """The temperature over the heat."""
        self._scales: dict[int, float] = {}
        """This keeps the latest scale at each level of heat."""
        self.move_cost = math.inf
        """A move took this share of the budget in the last cooling.

        Until there has been one, no limit follows from it.
        """

    def cool(self, sequence: Ints, *, hot: float, cold: float, until: float, moves: float = math.inf) -> Found:
        """Cool from `sequence` until the run's progress is `until`, or over `moves`, and quench at the end.

        Returns the best that it met after leaving its start.
        """
        run, walker, made = self._run, self._walker, 0
        if run.done:
            return Found(math.inf, sequence)
        self._begin(sequence, hot)
        begun = run.progress
        evaluations = (until - run.progress) * (run.budget.evaluations or math.inf)
        for spent in phase(run, until):
            if (passed := max(spent, made / moves)) >= 1:
                break
            if passed < _LEAVING_SHARE:
                walker.standing[BEST] = math.inf
            heat = hot * (cold / hot) ** min(1, passed / (1 - _QUENCH_SHARE))
            chill = _QUENCH ** max(0, 1 - (1 - passed) / _QUENCH_SHARE)
            seconds = (until - run.progress) / (1 - spent) * (run.budget.time_limit or math.inf) / _SLICES_PER_COOLING
            most = min(moves, evaluations) / _SLICES_PER_COOLING
            made += self._sweep(self._scale * heat * chill, min(self._pace.begin(seconds), most))
            tally = self._menu.ledger.sum(axis=0)
            if chill == 1:
                self._rescale(heat, tally)
            self._reprice(tally)
            self._reweigh()
        if made:
            self.move_cost = (run.progress - begun) / made
        return Found(float(walker.standing[BEST]), self._stepper.turn(walker.best))

    def _begin(self, sequence: Ints, heat: float) -> None:
        run, walker = self._run, self._walker
        if self._scales:
            self._scale = self._scales[min(self._scales, key=lambda level: abs(level - _level(heat)))]
        else:
            self._scale = walker.penalty[WEIGHT] = typical_change(run, sequence, parts=run.size) or 1.0
            walker.standing[GUIDANCE] = _guidance(run, sequence)
        walker.order[:] = walker.best[:] = self._stepper.turn(sequence)
        walker.standing[BEST] = math.inf

    def _sweep(self, temperature: float, most: float) -> int:
        """Do one slice of moves, and return how many were tried."""
        run, walker, stepper = self._run, self._walker, self._stepper
        moves = run.spend(max(1, math.ceil(most)))
        self._menu.ledger[:] = 0
        sweep(stepper.decoder, stepper.precedence, self._setups, self._nearest, self._menu, walker, temperature, moves)
        self._pace.end(moves)
        stepper.raise_failure()
        if walker.standing[BEST] < (run.cutoff if run.feasible else run.objective):
            run.offer(stepper.turn(walker.best))
        return moves

    def _rescale(self, heat: float, tally: Floats) -> None:
        """On infeasible ground it never heats, since that would undo the rise in price that is to lead out."""
        expected = min(_MOST_UPHILL, _UPHILL_SHARE * heat**_UPHILL_POWER) * (tally[TRIED] - tally[HOPELESS])
        correction = ((expected + _PRIOR_MOVES) / (tally[UPHILL] + _PRIOR_MOVES)) ** _GAIN
        may_heat = tally[FEASIBLE] and self._scale * heat < _HOTTEST * (abs(self._walker.standing[ENERGY]) or 1)
        if correction < 1 or may_heat:
            self._scale = max(self._scale * correction, _LEAST_SCALE)
        self._scales[_level(heat)] = self._scale

    def _reprice(self, tally: Floats) -> None:
        """Keep the walker on feasible ground for some of its time, as in Cordeau, Laporte and Mercier (2001)."""
        penalty = self._walker.penalty
        self._infeasible_slices = 0 if tally[FEASIBLE] else self._infeasible_slices + 1
        weight = penalty[WEIGHT] * (_CHEAPER if tally[FEASIBLE] > _FEASIBLE_SHARE * tally[TRIED] else _DEARER)
        if self._infeasible_slices == _PATIENCE:
            weight /= _DEARER**_PATIENCE
            self._infeasible_slices = 0
        penalty[WEIGHT] = min(max(weight, self._scale / _WEIGHT_RANGE), self._scale * _WEIGHT_RANGE)
        if self._run.feasible:
            penalty[STAND_IN] = self._run.objective

    def _reweigh(self) -> None:
        """A kind of move gets time by the root of its *yield*: the change that it makes, for its work."""
        self._history = history = _MEMORY * self._history + self._menu.ledger
        work = history[:, WORK] + 1
        yields = (history[:, CHANGE] + _LEAST_YIELD) / work
        odds = self._weights * np.sqrt(yields + _LEAST_YIELD * yields.mean()) * (history[:, TRIED] + 1) / work
        self._menu.draws[:] = _draws(odds)


def cool_on_each_thread(run: Run, sequence: Ints, **cooling: float) -> None:
    nearest = nearest_successors(run)
    annealers = [Annealer(run, nearest, rng) for rng in run.rng.spawn(threads(run))]
    together(run, [partial(annealer.cool, sequence, **cooling) for annealer in annealers])


def _level(heat: float) -> int:
    return round(2 * math.log2(heat))


def _walker(run: Run, rng: np.random.Generator) -> Walker:
    decoder = run.stepper.decoder
    has_lag = has_small_state(run) and not decoder.shifts
    walker = Walker(
        order=np.empty(run.size, np.int64),
        place=np.empty(run.size, np.int64),
        states=np.tile(decoder.start, (run.size + 1, 1)),
        values=np.zeros(run.size + 1 if has_lag else 0),
        best=np.empty(run.size, np.int64),
        standing=np.zeros(GUIDANCE + 1),
        penalty=np.array([1.0, 0.0]),
        limits=np.vstack([np.zeros((_ZONES, FILTERS)), np.full(FILTERS, np.inf)]),
        needs=np.zeros(FILTERS),
        seed=rng.integers(2**63, size=1),
        state=decoder.start,
        trial=np.empty(run.size, np.int64),
    )
    return Walker._make(map(apart, walker))


def _kinds(run: Run, has_setups: bool) -> dict[tuple[int, int], int]:
    """Return each shape and reach of move, with its weight."""
    reaches = [*(reach for reach in _REACHES if 2 * reach < run.size), run.size]
    kinds = dict.fromkeys(product(range(THREE_OPT), [*reaches, NEAR] if has_setups else reaches), 1)
    if has_setups:
        kinds[THREE_OPT, NEAR] = kinds[OR_OPT, NEAR] = _SCANNING_WEIGHT
    if run.problem.choices:
        kinds[NEW_CHOICE, NEAR] = len(reaches)
    return kinds


def _draws(odds: Floats) -> Ints:
    return np.searchsorted(odds.cumsum(), _QUANTILES * float(odds.sum()))


def _guidance(run: Run, sequence: Ints) -> float:
    """Return the weight that makes the guide `_GUIDE_WEIGHT` times the objective.

    It is 0 if the guide cannot judge a whole sequence.
    """
    problem, data = run.problem, run.instance.data
    if not (problem.guide and problem.value) or run.stepper.decoder.shifts:
        return 0.0
    state, last = run.stepper.last_state(sequence), int(job_of(run.stepper.turn(sequence)[-1]))
    try:
        with np.errstate(all="raise"):
            sizes = problem.value(data, state, last), problem.guide(data, state, last, np.empty(0, np.int64))
            weight = _GUIDE_WEIGHT * abs(sizes[0] / sizes[1])
    except (ArithmeticError, IndexError, ValueError):
        return 0.0
    return weight if is_feasible(weight) else 0.0
