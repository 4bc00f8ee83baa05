"""NEH (Nawaz, Enscore and Ham, 1983) and iterated greedy (Ruiz and Stützle, 2007), for any problem."""

import math

import numpy as np

from ...framework.arrays import Ints
from ...framework.run import Run
from .budget import Pace, phase
from .insertion_kernel import ACCEPTED, BEST, CHOSEN, LENGTH, QUEUED, TRIAL, Builder, build


class Inserter:
    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self._run, self._stepper = run, run.stepper
        decoder = run.stepper.decoder
        order, queue, accepted, best = np.zeros((4, run.size), np.int64)
        heads = np.empty((run.size + 1, len(decoder.start)))
        heads[0] = decoder.start
        tails = np.zeros((run.size + 1 if decoder.step_back else 0, len(decoder.start)))
        cursor, objective, scratch = np.zeros(8, np.int64), np.zeros(5), np.empty((3, run.size), np.int64)
        state, seed = decoder.start.copy(), rng.integers(2**63, size=1)
        self._builder = Builder(order, queue, accepted, best, cursor, objective, heads, tails, state, seed, scratch)
        self._pace = Pace(run, 4 if decoder.step_back else run.size / 2)

    def construct(self) -> None:
        """NEH. Jobs come by falling objective when alone, which in a flow shop is their total time.

        If the budget ends first, the jobs not yet placed go last.
        """
        run, builder = self._run, self._builder
        jobs = np.arange(run.size)
        if self._stepper.compiled:
            run.spend(1)
            jobs = np.argsort(-self._stepper.objectives(jobs[:, None].copy()), kind="stable")
        builder.queue[:], builder.cursor[:], builder.cursor[QUEUED] = jobs[::-1], 0, run.size
        while builder.cursor[QUEUED] and not run.done:
            self._slice(0, 0.0)
        order = np.append(builder.order[: builder.cursor[LENGTH]], builder.queue[: builder.cursor[QUEUED]][::-1])
        run.offer(self._stepper.turn(order))

    def iterate(self, sequence: Ints, until: float, removed: int, temperature: float) -> None:
        """Iterated greedy from `sequence`, until the run's progress is `until`."""
        run, builder = self._run, self._builder
        builder.order[:] = builder.accepted[:] = builder.best[:] = self._stepper.turn(sequence)
        builder.cursor[:], builder.cursor[LENGTH], builder.objective[:] = 0, run.size, math.inf
        builder.objective[[TRIAL, ACCEPTED, BEST]] = start = run.offer(sequence)
        # The original takes a tenth of the mean processing time; the objective per job stands in for that.
        temperature *= abs(start) / (run.size + len(builder.state)) / 10
        for _ in phase(run, until):
            self._slice(removed, temperature)
            if builder.objective[BEST] < run.cutoff:
                run.offer(self._stepper.turn(builder.best))
        # The last local search may have been cut short, far ahead of the best that it had recorded.
        order = builder.order[: builder.cursor[LENGTH]]
        missing = np.setdiff1d(np.arange(run.size), order)
        run.offer(self._stepper.turn(np.insert(order, min(builder.cursor[CHOSEN], len(order)), missing)))

    def _slice(self, removed: int, temperature: float) -> None:
        paid = self._run.spend(self._pace.begin())
        unused = build(self._stepper.decoder, self._stepper.precedence, self._builder, paid, removed, temperature)
        self._run.spend(-unused)
        self._pace.end(paid - unused)
        self._stepper.raise_failure()
