"""Improving the pool in turns, each by the method that has earned it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ...framework.run import Run
from ..shared.budget import phase
from ..shared.starts import Found
from ..tree.learned import can_learn
from .credit import Credit
from .pool import Pool
from .worker import Worker

_ACCELERATED_WEIGHT = 20
"""Where the problem steps back, iterated greedy tries a place in a tenth of the time or less."""


class Method(NamedTuple):
    work: Callable[[Worker, float], Found]
    weight: float = 1
    """While nothing gains, the methods share the time by their weights."""
    length: float = 1
    """The method's turns are this many times as long as usual."""


def _methods(run: Run) -> list[Method]:
    local = [
        Method(partial(Worker.reheat, hot=0.07)),
        Method(partial(Worker.reheat, hot=0.4), weight=1.5),
        Method(partial(Worker.reheat, hot=2), length=4),
        Method(partial(Worker.recombine, hot=0.1)),
        Method(partial(Worker.recombine, hot=0.8), length=2),
        Method(Worker.reinsert, weight=_ACCELERATED_WEIGHT if run.stepper.decoder.step_back else 1),
    ]
    beams = [
        Method(Worker.reorder, weight=0.7),
        Method(partial(Worker.reorder, at_end=True), weight=0.7),
        Method(Worker.rebuild, weight=0.7, length=0.5),
        Method(Worker.rebuild, weight=0.5, length=6),
    ]
    return local + beams if can_learn(run) else local


class Improver:
    def __init__(self, run: Run, pool: Pool) -> None:
        self._run, self._pool = run, pool
        self._methods = methods = _methods(run)
        self._credit = Credit([method.weight for method in methods], [method.length for method in methods])

    def take_turns(self, worker: Worker, turn: float, until: float) -> None:
        """Take turns of about `turn`, a share of the budget, until the run's progress is `until`."""
        run = self._run
        for _ in phase(run, until):
            chosen = self._credit.choose(turns_left=(until - run.progress) / turn)
            method, rivals = self._methods[chosen], self._pool.scores
            end = run.progress + turn * method.length
            found = method.work(worker, end if end + turn / 2 < until else until)
            if self._pool.admit(found):
                self._credit.reward(chosen, found.score, rivals)
