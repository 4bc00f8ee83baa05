"""`auto`'s rounds, each four times as long as the last. A round builds new sequences, and then improves the best.

Times are shares of the run's budget, so the same plan serves seconds and evaluations.
"""

import math
from collections.abc import Sequence
from functools import partial

from ...framework.run import Run
from ..shared.budget import moves_until, part, shares
from ..shared.neighbours import nearest_successors
from ..shared.starts import first_sequence
from ..shared.threads import threads, together
from ..tree.widening import has_time_for_beam
from .building import Annealing, Beams, Builder, Inserting, Offered
from .improving import Improver
from .pool import Pool
from .proving import Prover
from .worker import Worker

_GROWTH, _MOST_ROUNDS = 4, 3
_SHORTEST_ROUND = 4000
"""A round has at least this many moves for each job. A shorter one would measure nothing but overhead."""
_TRIAL_BUILDING, _LEAST_BUILDING, _MOST_BUILDING = 0.5, 0.15, 0.9
_MEAN_MOVES, _STARTS_BUILDING = 10, 0.7
"""With fewer moves for each pair of jobs, annealing gains nothing on a mean, and a problem's `starts` build alone."""
_CATCHING_UP = 1 / 3
"""A builder stays in the race while it is behind by no more than this share of its last gain."""
_LAST_SPELLS = 4
"""The last round improves in this many spells. Between them, a proof may take its time."""
_FEWEST_TURNS, _SHORTEST_TURN = 6, 1e-6


def solve(run: Run, *, heat: float, pool: int, turn: float, branching: int) -> None:
    first_sequence(run)
    prover = Prover(run)
    prover.advance()
    if run.done:
        return
    rounds = Rounds(run, prover, heat=heat, pool=pool, turn=turn, branching=branching)
    for end in (trials := [] if rounds.leans_on_starts else _trial_ends(run)):
        rounds.build(until=part(run, _TRIAL_BUILDING, end), is_last=False)
        rounds.improve(until=end, spells=1)
        prover.advance()
    building = rounds.building_share() if trials else _STARTS_BUILDING if rounds.leans_on_starts else 1
    rounds.build(until=part(run, building, 1), is_last=True)
    rounds.improve(until=1, spells=_LAST_SPELLS)


def _trial_ends(run: Run) -> list[float]:
    """Return when the trial rounds end. A problem's own search may be slow to start, so it gets one longer trial."""
    fitting = math.log(max(1, moves_until(run, 1) / (_SHORTEST_ROUND * run.size)), _GROWTH)
    trials = 1 if run.problem.starts else min(int(fitting), _MOST_ROUNDS - 1)
    return [part(run, _GROWTH**-later, 1) for later in range(trials, 0, -1)]


class Rounds:
    def __init__(self, run: Run, prover: Prover, *, heat: float, pool: int, turn: float, branching: int) -> None:
        self._run, self._prover, self._turn_moves = run, prover, turn * run.size**2
        self._pool, nearest = Pool(run, pool), nearest_successors(run)
        self._workers = [Worker(run, self._pool, nearest, rng, heat) for rng in run.rng.spawn(threads(run))]
        self._improver = Improver(run, self._pool)
        is_mean = run.stepper.parts > 1
        self.leans_on_starts = is_mean and bool(run.problem.starts) and moves_until(run, 1) < _MEAN_MOVES * run.size**2
        self._builders: list[Builder] = [Offered(run)] if run.problem.starts else []
        if has_time_for_beam(run) and not is_mean:  # No guide knows of a mean over scenarios.
            self._builders.append(Beams(run, nearest, branching))
        if not self.leans_on_starts:
            self._builders.append(Inserting(run) if run.stepper.decoder.step_back else Annealing(run, heat))

    def build(self, until: float, is_last: bool) -> None:
        """The builders run side by side or, with too few workers, one after the other."""
        run, workers, builders = self._run, self._workers, self._builders
        if len(workers) < len(builders):
            for builder, end in zip(builders, shares(run, len(builders), until), strict=True):
                self._build(builder, workers, end, is_last)
        else:
            teams = [(builder, workers[k :: len(builders)]) for k, builder in enumerate(builders)]
            together(run, [partial(self._build, builder, team, until, is_last) for builder, team in teams])
        leading = min(builder.score for builder in builders)
        self._builders = [each for each in builders if each.score <= leading + _CATCHING_UP * max(0, each.gain)]

    def _build(self, builder: Builder, workers: Sequence[Worker], until: float, is_last: bool) -> None:
        for found in builder.build(workers, until, is_last):
            self._pool.admit(found)
        if 1 < len(self._builders) <= len(self._workers):  # Early workers should not wait for the other builder.
            self._take_turns(workers, until, longest=until - self._run.progress)

    def building_share(self) -> float:
        """Return building's share of the last round. It grows with the leader's change, and falls with its lag."""
        leader = min(self._builders, key=lambda builder: builder.score)
        change, lag = abs(leader.gain), leader.score - self._run.objective
        share = change / (change + lag / 2) if change else 0
        return min(max(share, _LEAST_BUILDING), _MOST_BUILDING)

    def improve(self, until: float, spells: int) -> None:
        for end in shares(self._run, spells, until):
            self._prover.advance()
            self._take_turns(self._workers, end, longest=(until - self._run.progress) / _FEWEST_TURNS)

    def _take_turns(self, workers: Sequence[Worker], until: float, longest: float) -> None:
        move_cost = min(worker.annealer.move_cost for worker in self._workers)
        turn = max(_SHORTEST_TURN, min(self._turn_moves * move_cost, longest))
        together(self._run, [partial(self._improver.take_turns, worker, turn, until) for worker in workers])
