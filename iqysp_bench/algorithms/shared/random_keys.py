"""Random keys (Bean, 1994), which let pymoo's algorithms for real numbers search sequences.

Each job has a key from 0 to 1, and the jobs go by rising key. Where they have choices, a second key picks among those.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.termination import NoTermination

from ...framework.arrays import FloatTable
from ...framework.errors import InputError
from ...framework.run import Run

_MOST_KEYS = 20_000_000
_TRIFLE = 1e-15


class RandomKeys(Problem):  # type: ignore[misc]
    def __init__(self, run: Run) -> None:
        super().__init__(n_var=run.size * (2 if run.problem.choices else 1), xl=0.0, xu=1.0)
        self._run, self._counts = run, run.allowed.sum(axis=1)
        self._options = np.argsort(~run.allowed, axis=1, kind="stable")

    def _evaluate(self, keys: FloatTable, out: dict[str, Any], *_: object, **__: object) -> None:
        run, choices = self._run, None
        sequences = np.argsort(keys[:, : run.size], axis=1, kind="stable")
        if run.problem.choices:
            picks = np.minimum(keys[:, run.size :] * self._counts, self._counts - 1).astype(np.int64)
            choices = self._options[sequences, np.take_along_axis(picks, sequences, axis=1)]
        out["F"] = run.evaluator.values(sequences, choices)

    def first_keys(self, count: int) -> FloatTable:
        """Draw a population. It holds the run's best sequence, if there is one."""
        run = self._run
        if count * self.n_var > _MOST_KEYS:
            raise InputError(
                f"a population of {count:,} with {run.size:,} jobs is past the limit of {_MOST_KEYS:,} keys"
            )
        keys = run.rng.random((count, self.n_var))
        if (start := run.best) is not None:
            keys[0, start] = (np.arange(run.size) + 0.5) / run.size
        if start is not None and run.problem.choices:
            picks = (self._options[start] == np.asarray(run.best_choices)[:, None]).argmax(axis=1)
            keys[0, run.size + start] = (picks + 0.5) / self._counts[start]
        return keys


class NewerWins(RandomKeys):
    """pymoo keeps the older of two equals, and so stalls on a plateau. Here each generation seems a trifle better."""

    _generation = 0

    def _evaluate(self, keys: FloatTable, out: dict[str, Any], *_: object, **__: object) -> None:
        super()._evaluate(keys, out)
        self._generation += 1
        out["F"] *= 1 - np.sign(out["F"]) * _TRIFLE * self._generation


class Turbulence(Repair):  # type: ignore[misc]
    """Draws one key anew in a share of the vectors. That moves one job, or changes its choice."""

    def __init__(self, share: float, rng: np.random.Generator) -> None:
        super().__init__()
        self._share, self._rng = share, rng

    def _do(self, _: Problem, keys: FloatTable, **__: object) -> FloatTable:
        rows = np.flatnonzero(self._rng.random(len(keys)) < self._share)
        rows = rows[rows > 0]  # In a first population, that one is the start.
        keys[rows, self._rng.integers(keys.shape[1], size=len(rows))] = self._rng.random(len(rows))
        return keys


def evolve(run: Run, make: Callable[..., Any], population: int, patience: int) -> None:
    """Run the pymoo algorithm that `make(sampling=keys)` gives. After `patience` generations without gain, restart it.

    Keys converge long before a run ends. A restart draws new ones, and keeps only the best sequence.
    """
    while not run.done:
        problem = NewerWins(run)
        algorithm = make(sampling=problem.first_keys(population))
        algorithm.setup(problem, termination=NoTermination(), seed=int(run.rng.integers(2**63)))
        idle = 0
        while not run.done and (idle < patience or not patience):
            before = run.objective
            algorithm.next()
            idle = 0 if run.objective < before else idle + 1
