"""Sharing a run's budget: into slices between visits to the run, and into phases."""

from collections.abc import Iterator
from typing import Annotated

from ...framework import clock
from ...framework.parameters import Parameter
from ...framework.problem import Spend
from ...framework.run import Run

Memory = Annotated[int, Parameter("megabytes that the search may hold", 1, 1_000_000, tune=False)]

_SLICE_SECONDS, _LEAST_SECONDS = 0.004, 0.0004
_SLICE_CELLS, _CELLS_PER_STEP = 2_000_000, 4
_MOST_GROWTH = 4
_MOVES_A_SECOND = 4e6


class Pace:
    """How many units of work to do before the next visit to the run.

    Under an evaluation budget the size is fixed, so that results repeat. Otherwise it follows the clock.
    """

    def __init__(self, run: Run, steps_each: float) -> None:
        cells = steps_each * (len(run.stepper.decoder.start) + _CELLS_PER_STEP)
        self._timed = run.budget.evaluations is None
        self._size = 1 if self._timed or not run.stepper.compiled else max(1, int(_SLICE_CELLS / cells))
        self._started = 0.0

    def begin(self, seconds: float = _SLICE_SECONDS) -> int:
        """`seconds` asks for a shorter slice than usual."""
        self._started = clock.now()
        share = min(1, max(seconds, _LEAST_SECONDS) / _SLICE_SECONDS) if self._timed else 1
        return max(1, int(self._size * share))

    def end(self, units: int) -> None:
        if self._timed and units:
            fitting = units * _SLICE_SECONDS / (clock.now() - self._started + 1e-6)
            self._size = max(1, min(int(fitting), _MOST_GROWTH * self._size))


def phase(run: Run, until: float) -> Iterator[float]:
    """Yields the share of the phase that has passed, until the run's progress reaches `until`."""
    begun = run.progress
    while not run.done and (now := run.progress) < until:
        yield (now - begun) / (until - begun)


def part(run: Run, share: float, until: float) -> float:
    """The run's progress when this share of the way to `until` is made."""
    return (now := run.progress) + share * (until - now)


def moves_until(run: Run, until: float) -> float:
    """Roughly how many of an annealer's moves one worker can make until the run's progress is `until`."""
    budget = run.budget.evaluations or (run.budget.time_limit or 0) * _MOVES_A_SECOND / run.stepper.parts
    return max(0, until - run.progress) * budget


def shares(run: Run, count: int, until: float) -> Iterator[float]:
    """Where each of `count` phases should end, if each gets an equal share of what is left when it starts."""
    for left in range(count, 0, -1):
        yield run.progress + (until - run.progress) / left


def spender(run: Run, until: float) -> Spend:
    """Return what pays for work in the decoder's steps, and tells the share of the way to `until` that is made."""
    begun, unpaid = run.progress, 0

    def spend(steps: int) -> float:
        nonlocal unpaid
        evaluations, unpaid = divmod(unpaid + max(1, int(steps)), run.size)
        run.spend(evaluations)
        return 1 if run.done or until <= begun else (run.progress - begun) / (until - begun)

    return spend
