"""Simulated annealing that fits its temperatures and its price for broken constraints as it goes."""

import math
from functools import partial

import numpy as np

from ...framework.arrays import Ints, IntTable, apart
from ...framework.compiling.native import STAND_IN, WEIGHT
from ...framework.run import Run
from ...framework.sequences.choices import job_of
from ...framework.sequences.feasibility import is_feasible
from ..shared.budget import Pace, phase
from ..shared.neighbours import nearest_successors
from ..shared.starts import Found, typical_change
from ..shared.threads import threads, together
from .critical_path import shop_of
from .kernel import FEASIBLE, HOPELESS, TRIED, UPHILL, sweep
from .moves import menu_of
from .net import NO_NET
from .settings import AnnealSettings
from .walker import BEST, ENERGY, GUIDANCE, SEEKING, new_walker

_MOST_UPHILL = 0.3
_PRIOR_MOVES = 20
"""A slice with fewer uphill moves than this says little about the temperature."""
_LEAST_SCALE, _WEIGHT_RANGE = 1e-100, 1e12


class Annealer:
    _SLICES = 40
    """A cooling has at least so many slices, between which its temperature falls."""

    def __init__(self, run: Run, nearest: IntTable, rng: np.random.Generator, settings: AnnealSettings) -> None:
        self._run, self._stepper, self._nearest, self._settings = run, run.stepper, nearest, settings
        self._setups = run.stepper.setups[: run.size if nearest.size else 0]
        self._shop = shop_of(run, settings)
        is_shop = len(self._shop.before) > 0
        self._uphill = settings.uphill_in_shop if is_shop and not run.problem.choices else settings.uphill
        self._walker = new_walker(run, rng, is_shop, settings.unfiltered)
        self._menu, self._tally = menu_of(run, settings, nearest.size > 0, is_shop), apart(np.zeros(FEASIBLE + 1))
        self.net = NO_NET
        self._pace = Pace(run, steps_each=run.size / 2)
        self._infeasible_slices = 0
        self._scale = 0.0
        """The temperature over the heat."""
        self.move_cost = math.inf
        """A move took this share of the budget in the last cooling. Until there has been one, no limit follows."""

    def cool(self, sequence: Ints, *, hot: float, cold: float, until: float, moves: float = math.inf) -> Found:
        """Cool from `sequence` until the run's progress is `until`, or over `moves`, and quench at the end.

        Returns the best that it met after leaving its start.
        """
        run, walker, settings, made = self._run, self._walker, self._settings, 0
        if run.done:
            return Found(math.inf, sequence)
        self._begin(sequence)
        begun = run.progress
        evaluations = min(moves, (until - begun) * (run.budget.evaluations or math.inf)) / self._SLICES
        seconds = (until - begun) * (run.budget.time_limit or math.inf) / self._SLICES
        for spent in phase(run, until):
            if (passed := max(spent, made / moves)) >= 1:
                break
            if passed < settings.leaving:
                walker.standing[BEST] = math.inf
            heat = hot * (cold / hot) ** passed
            chill = ((1 - passed) / settings.quench) ** 2 if 1 - passed < settings.quench else 1
            made += self._sweep(self._scale * heat * chill, min(self._pace.begin(seconds), evaluations))
            if chill == 1:
                self._rescale(heat)
            if not walker.standing[SEEKING]:
                self._reprice()
        if made:
            self.move_cost = (run.progress - begun) / made
        return Found(float(walker.standing[BEST]), self._stepper.turn(walker.best))

    def _begin(self, sequence: Ints) -> None:
        run, walker = self._run, self._walker
        if not self._scale:
            self._scale = walker.penalty[WEIGHT] = typical_change(run, sequence, parts=run.size) or 1.0
            walker.standing[GUIDANCE] = self._settings.guide * _objective_over_guide(run, sequence)
        walker.order[:] = walker.best[:] = self._stepper.turn(sequence)
        walker.standing[BEST] = math.inf

    def _sweep(self, temperature: float, most: float) -> int:
        """Do one slice of moves, and return how many were tried."""
        run, walker, stepper = self._run, self._walker, self._stepper
        moves = run.spend(max(1, math.ceil(most)))
        self._tally[:] = 0
        walker.standing[SEEKING] = not (run.feasible or stepper.decoder.reports)
        walker.penalty[STAND_IN] = run.objective if run.feasible else 0
        problem = stepper.decoder, stepper.precedence, self._setups, self._nearest
        sweep(*problem, self._menu, self._tally, walker, self._shop, self.net, temperature, moves)
        self._pace.end(moves)
        stepper.raise_failure()
        if walker.standing[BEST] < (run.cutoff if run.feasible else run.objective):
            run.offer(stepper.turn(walker.best))
        return moves

    def _rescale(self, heat: float) -> None:
        """Steer the temperature. Where nothing goes uphill it would rise without end, so it stops at the energy.

        On infeasible ground it never heats, since that would undo a rise in price that is to lead out.
        """
        tally, standing = self._tally, self._walker.standing
        share = min(_MOST_UPHILL, self._uphill * heat**self._settings.uphill_power)
        expected = share * (tally[TRIED] - tally[HOPELESS])
        correction = ((expected + _PRIOR_MOVES) / (tally[UPHILL] + _PRIOR_MOVES)) ** self._settings.steering
        may_heat = (tally[FEASIBLE] or standing[SEEKING]) and self._scale * heat < (abs(standing[ENERGY]) or 1)
        if correction < 1 or may_heat:
            self._scale = max(self._scale * correction, _LEAST_SCALE)

    def _reprice(self) -> None:
        """Keep the walker on feasible ground for some of its time, as in Cordeau, Laporte and Mercier (2001)."""
        penalty, settings, tally = self._walker.penalty, self._settings, self._tally
        dearer, cheaper = settings.repricing
        weight = penalty[WEIGHT] * (cheaper if tally[FEASIBLE] > settings.feasible * tally[TRIED] else dearer)
        self._infeasible_slices = 0 if tally[FEASIBLE] else self._infeasible_slices + 1
        if self._infeasible_slices == settings.patience:
            weight /= dearer**settings.patience
            self._infeasible_slices = 0
        penalty[WEIGHT] = min(max(weight, self._scale / _WEIGHT_RANGE), self._scale * _WEIGHT_RANGE)


def cool_on_each_thread(run: Run, sequence: Ints, **cooling: float) -> None:
    nearest = nearest_successors(run)
    annealers = [Annealer(run, nearest, rng, AnnealSettings()) for rng in run.rng.spawn(threads(run))]
    together(run, [partial(annealer.cool, sequence, **cooling) for annealer in annealers])


def _objective_over_guide(run: Run, sequence: Ints) -> float:
    """Return the ratio of their sizes, or 0 if the problem has no guide that can judge a whole sequence."""
    problem, data = run.problem, run.instance.data
    if not (problem.guide and problem.value) or run.stepper.decoder.shifts:
        return 0.0
    state, last = run.stepper.last_state(sequence), int(job_of(run.stepper.turn(sequence)[-1]))
    try:
        with np.errstate(all="raise"):
            ratio = abs(problem.value(data, state, last) / problem.guide(data, state, last, np.empty(0, np.int64)))
    except (ArithmeticError, IndexError, ValueError):
        return 0.0
    return ratio if is_feasible(ratio) else 0.0
