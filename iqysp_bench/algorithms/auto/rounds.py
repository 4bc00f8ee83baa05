"""`auto`'s rounds, each longer than the last. A round builds new sequences, and then improves the best."""

import math
from collections.abc import Sequence
from functools import partial

from ...framework.arrays import IntTable
from ...framework.fingerprints.origins import is_own
from ...framework.run import Run
from ..routes.search import has_routes
from ..shared.budget import moves_until, part, shares
from ..shared.neighbours import nearest_successors
from ..shared.starts import first_sequence
from ..shared.threads import threads, together
from ..tree.widening import has_time_for_beam
from .building import Annealing, Beams, Builder, Inserting, Offered, Routing
from .improving import Improver, Worker
from .pool import Pool
from .proving import Prover
from .settings import Settings

_LAST_SPELLS = 4
"""The last round improves in this many spells. Between them, a proof may take its time."""
_SHORTEST_TURN = 1e-6


def solve(run: Run, settings: Settings) -> None:
    first_sequence(run)
    prover = Prover(run, settings)
    prover.advance()
    if not run.done:
        Rounds(run, prover, settings).play()


def _builders(run: Run, settings: Settings, nearest: IntTable) -> tuple[list[Builder], bool]:
    """Return the builders that have a chance, and whether it takes trial rounds to choose among them."""
    problem, moves = run.problem, moves_until(run, 1) / run.size
    is_mean, steps_back = run.stepper.parts > 1, bool(run.stepper.decoder.step_back)
    builders: list[Builder] = [Routing(run, settings)] if has_routes(run) else []
    least_moves = settings.route_moves if builders else settings.mean_moves * is_mean
    if problem.starts and not (builders and is_own(problem.starts)):  # Built-in routes begin from those starts.
        builders.append(Offered(run, settings))
    if len(builders) == 1 and moves < least_moves * run.size:
        return builders, False
    if not steps_back:
        builders.append(Annealing(run, settings))
    if has_time_for_beam(run) and not is_mean:  # No guide knows of a mean over scenarios.
        builders.append(Beams(run, settings, nearest))  # As the second of three, it has one of two workers to itself.
    affords_neh = moves > settings.inserting_moves * max(run.size, run.allowed.sum())
    if steps_back or (problem.step and not is_mean and affords_neh):
        builders.append(Inserting(run, settings))
    return builders, True


class Rounds:
    def __init__(self, run: Run, prover: Prover, settings: Settings) -> None:
        self._run, self._prover, self._settings = run, prover, settings
        self._pool, nearest = Pool(run, settings.pool, settings.alike), nearest_successors(run)
        self._workers = [Worker(run, self._pool, nearest, rng, settings) for rng in run.rng.spawn(threads(run))]
        self._improver = Improver(run, self._pool, settings)
        self._builders, self._is_race = _builders(run, settings, nearest)

    def play(self) -> None:
        run, most = self._run, self._settings.building[1]
        for end in (trials := self._trial_ends()):
            self._build(until=part(run, 0.5, end), is_last=False)
            self._improve(until=end, spells=1)
            self._prover.advance()
        self._build(until=part(run, self._building_share() if trials else most, 1), is_last=True)
        self._improve(until=1, spells=_LAST_SPELLS)

    def _trial_ends(self) -> list[float]:
        """Return when the trial rounds end. If a builder starts slowly, there is one longer trial."""
        run, settings = self._run, self._settings
        fitting = math.log(max(1, moves_until(run, 1) / (settings.shortest_round * run.size)), settings.round_growth)
        is_slow = any(builder.STARTS_SLOWLY for builder in self._builders)
        trials = self._is_race * min(1 if is_slow else int(fitting), settings.trials)
        return [part(run, settings.round_growth**-later, 1) for later in range(trials, 0, -1)]

    def _build(self, until: float, is_last: bool) -> None:
        """The builders run side by side. With too few workers, some share one in turn. Those far behind drop out."""
        workers, builders = self._workers, self._builders
        teams = min(len(workers), len(builders))
        work = partial(self._build_in_turn, until=until, is_last=is_last)
        together(self._run, [partial(work, builders[k::teams], workers[k::teams]) for k in range(teams)])
        leading = min(builder.score for builder in builders)
        self._builders = [builder for builder in builders if builder.may_reach(leading)]

    def _build_in_turn(self, own: Sequence[Builder], team: Sequence[Worker], until: float, is_last: bool) -> None:
        for builder, end in zip(own, shares(self._run, len(own), until), strict=True):
            for found in builder.build(team, end, is_last):
                self._pool.admit(found)
        if len(team) < len(self._workers):  # Early workers should not wait for the other builders.
            self._take_turns(team, until, longest=until - self._run.progress)

    def _building_share(self) -> float:
        """Return building's share of the last round. It grows with the leader's change, and falls with its lag."""
        leader = min(self._builders, key=lambda builder: builder.score)
        change, lag = abs(leader.gain), leader.score - self._run.objective
        least, most = self._settings.building
        return min(max(change / (change + lag / 2) if change else 0, least), most)

    def _improve(self, until: float, spells: int) -> None:
        for end in shares(self._run, spells, until):
            self._prover.advance()
            self._take_turns(self._workers, end, longest=(until - self._run.progress) / self._settings.fewest_turns)

    def _take_turns(self, workers: Sequence[Worker], until: float, longest: float) -> None:
        move_cost = min(worker.annealer.move_cost for worker in self._workers)
        turns = self._settings.turn * self._run.size**2 * move_cost, max(_SHORTEST_TURN, longest)
        together(self._run, [partial(self._improver.take_turns, worker, *turns, until) for worker in workers])
