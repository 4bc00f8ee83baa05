"""Sharing a run's budget: into slices between visits to the run, into phases, and among threads."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Annotated

from ...framework.parameters import Parameter
from ...framework.processes.child import WAKE_SECONDS
from ...framework.run import Run

Memory = Annotated[int, Parameter("megabytes that the search may hold", 1, 1_000_000, tune=False)]

_SLICE_SECONDS = 0.004
_SLICE_CELLS, _CELLS_PER_STEP = 2_000_000, 4
_MOST_GROWTH = 4


class Pace:
    """How many units of work to do before the next visit to the run.

    Under an evaluation budget the size is fixed, so that results repeat. Otherwise it follows the clock.
    """

    def __init__(self, run: Run, steps_each: float) -> None:
        cells = steps_each * (len(run.stepper.decoder.start) + _CELLS_PER_STEP)
        self._timed = run.budget.evaluations is None
        self._size = 1 if self._timed or not run.stepper.compiled else max(1, int(_SLICE_CELLS / cells))
        self._started = 0.0

    def begin(self) -> int:
        self._started = time.perf_counter()
        return self._size

    def end(self, units: int) -> None:
        if self._timed and units:
            fitting = units * _SLICE_SECONDS / (time.perf_counter() - self._started + 1e-6)
            self._size = max(1, min(int(fitting), _MOST_GROWTH * self._size))


def phase(run: Run, until: float) -> Iterator[float]:
    """Yields the share of the phase that has passed, until the run's progress reaches `until`."""
    begun = run.progress
    while not run.done and (now := run.progress) < until:
        yield (now - begun) / (until - begun)


def shares(run: Run, count: int, until: float) -> Iterator[float]:
    """Where each of `count` phases should end, if each gets an equal share of what is left when it starts."""
    for left in range(count, 0, -1):
        yield run.progress + (until - run.progress) / left


def threads(run: Run) -> int:
    """A plain Python decoder holds the GIL, so it gains nothing from more than one."""
    return run.workers if run.stepper.compiled else 1


def together(run: Run, tasks: Sequence[Callable[[], object]]) -> None:
    """Run the tasks on a thread each. If one fails, the others stop."""
    if len(tasks) == 1:
        tasks[0]()
        return
    with ThreadPoolExecutor(len(tasks)) as pool:
        futures = [pool.submit(task) for task in tasks]
        try:
            while futures:
                done, waiting = wait(futures, WAKE_SECONDS, return_when="FIRST_EXCEPTION")
                futures = list(waiting)
                for future in done:
                    future.result()
        except BaseException:
            run.stop()
            raise
