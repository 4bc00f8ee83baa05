"""NEH and iterated greedy, for any problem."""

import math

import numpy as np

from ...framework.arrays import Ints, apart
from ...framework.compiling.insertion import CHOSEN_PLACE, LENGTH, TRIAL, new_builder
from ...framework.compiling.native import WEIGHT
from ...framework.run import Run
from ...framework.sequences.choices import jobs_of, with_first_choices
from ...framework.sequences.feasibility import PROHIBITIVE, is_feasible
from .budget import Pace, phase
from .insertion_kernel import ACCEPTED, BEFORE_PASS, BEST, Search, build
from .starts import Found, best_of, typical_change

REMOVED, TEMPERATURE = 4, 0.4
"""These are iterated greedy's settings as its authors tuned them."""

_ACCELERATED_STEPS = 4
_NEH_PRICE = 1e9
"""NEH has no second chance, so it prices a unit of violation at this many times a lone job's objective."""


class Inserter:
    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self._run, self._stepper = run, run.stepper
        decoder = run.stepper.decoder
        self._builder = new_builder(decoder, run.size, seed=rng.integers(2**63, size=1))
        queue, accepted, best = (apart(np.zeros(run.size, np.int64)) for _ in range(3))
        self._search = Search(queue, apart(np.zeros(1, np.int64)), accepted, best, levels=apart(np.zeros(BEST + 1)))
        self._unit = 0.0
        steps = _ACCELERATED_STEPS if decoder.step_back else run.size / 2
        self._pace = Pace(run, steps_each=steps * max(1, decoder.allowed.shape[1]))

    def construct(self) -> Found:
        """Run NEH. Jobs come by falling objective when alone, which in a flow shop is their total time."""
        run, builder, search = self._run, self._builder, self._search
        jobs, builder.penalty[WEIGHT] = np.arange(run.size), PROHIBITIVE
        if run.problem.step:
            run.spend(1)
            alone = self._stepper.scores(with_first_choices(jobs, run.stepper.allowed)[:, None].copy(), relaxed=True)
            jobs = np.argsort(-alone, kind="stable")
            builder.penalty[WEIGHT] = _NEH_PRICE * (abs(alone[is_feasible(abs(alone))]).max(initial=0) or 1)
        search.queue[:] = jobs[::-1]
        builder.cursor[:] = 0
        search.queued[0] = run.size
        while search.queued[0] and not run.done:
            self._slice(removed=0, temperature=0.0)
        return self._offer_with(search.queue[: search.queued[0]][::-1], place=builder.cursor[LENGTH])

    def iterate(self, sequence: Ints | None, *, until: float, removed: int, temperature: float) -> Found:
        """Run iterated greedy from `sequence`, or from where it last was, until the run's progress is `until`."""
        run, builder, search = self._run, self._builder, self._search
        if sequence is not None:
            self._restart(sequence)
        for _ in phase(run, until):
            self._slice(removed, temperature * self._unit)
            if search.levels[BEST] < (run.cutoff if run.feasible else run.objective):
                run.offer(self._stepper.turn(search.best))
        # The last local search may have been cut short, far ahead of the best that it had recorded.
        missing = np.setdiff1d(np.arange(run.size), jobs_of(builder.order[: builder.cursor[LENGTH]]))
        last = self._offer_with(missing, place=min(builder.cursor[CHOSEN_PLACE], builder.cursor[LENGTH]))
        return best_of([Found(search.levels[BEST], self._stepper.turn(search.best)), last])

    def _restart(self, sequence: Ints) -> None:
        run, builder, search = self._run, self._builder, self._search
        builder.order[:] = search.accepted[:] = search.best[:] = self._stepper.turn(sequence)
        builder.cursor[:] = 0
        builder.cursor[LENGTH] = run.size
        builder.energies[:] = search.levels[:] = search.queued[:] = 0
        start = run.offer(sequence)
        builder.energies[TRIAL] = search.levels[[ACCEPTED, BEST]] = start if is_feasible(start) else math.inf
        search.levels[BEFORE_PASS] = math.inf
        # The original takes a tenth of the mean processing time; the objective per job stands in for that.
        self._unit = typical_change(run, sequence, parts=run.size + len(builder.state), of_zero=0)
        builder.penalty[WEIGHT] = self._unit or 1

    def _offer_with(self, missing: Ints, place: int) -> Found:
        """Offer the partial sequence, completed by the jobs that the budget left out."""
        order = self._builder.order[: self._builder.cursor[LENGTH]]
        whole = self._stepper.turn(np.insert(order, place, with_first_choices(missing, self._stepper.allowed)))
        self._stepper.repair(whole[None])
        return Found(self._run.offer(whole), whole)

    def _slice(self, removed: int, temperature: float) -> None:
        paid = self._run.spend(self._pace.begin())
        problem = self._stepper.decoder, self._stepper.precedence
        unused = build(*problem, self._builder, self._search, paid, removed, temperature)
        self._run.spend(-unused)
        self._pace.end(paid - unused)
        self._stepper.raise_failure()
