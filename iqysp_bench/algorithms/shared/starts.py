"""What a search starts from: a cheap sequence, and first guesses about the problem."""

import math
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...framework.arrays import FloatTable, Ints
from ...framework.interpreting import items_from, judged_starts
from ...framework.run import Run
from ...framework.sequences.choices import with_first_choices
from ...framework.sequences.feasibility import is_feasible
from ...framework.sequences.precedence import Precedence, in_order
from .budget import spender

_PROBES = 32
_LARGEST_SCORE = 1e300


class Found(NamedTuple):
    score: float
    sequence: Ints


def best_of(candidates: Iterable[Found]) -> Found:
    """Of equals, the first is taken."""
    return min(candidates, key=lambda found: found.score)


def nearest_neighbour(setups: FloatTable, graph: Precedence) -> Ints:
    """Always the job with the smallest setup, among those whose predecessors are done."""
    waiting = np.diff(graph.before_start)
    barred = np.where(waiting, np.inf, 0)
    sequence, job = np.empty(len(waiting), np.int64), -1
    for place in range(len(sequence)):
        job = sequence[place] = int((setups[job] + barred).argmin())
        barred[job] = np.inf
        if len(successors := graph.successors(job)):
            waiting[successors] -= 1
            barred[successors[waiting[successors] == 0]] = 0
    return sequence


def first_sequence(run: Run) -> Ints:
    """Return the best so far, after trying the cheapest rule that the problem allows."""
    if (best := run.incumbent) is not None and run.done:
        return best
    offered = run.problem.starts(run.instance, run.rng, lambda steps: 1) if run.problem.starts else ()
    for start in islice(offered, 1):
        run.evaluate(items_from(run.problem, start))
        return np.asarray(run.incumbent)
    setups = run.problem.setups
    jobs = nearest_neighbour(setups(run.instance), run.instance.graph) if setups else range(run.size)
    run.evaluate(items := with_first_choices(jobs, run.stepper.allowed))
    if len(run.instance.graph.after) and not (setups or run.done):
        run.evaluate(_longest_chains_first(run.instance.graph, items))
    if run.problem.step and not run.feasible and run.evaluations_left > _PROBES * 4:
        run.evaluate(_by_urgency(run, items))
    return np.asarray(run.incumbent)


def _longest_chains_first(graph: Precedence, items: Ints) -> Ints:
    """Sort jobs by the longest chain of jobs that wait for them. In a shop, the orders then advance side by side."""
    chain = np.zeros(len(items), np.int64)
    for job in reversed(in_order(graph, range(len(items)))):
        chain[job] = 1 + chain[graph.successors(job)].max(initial=0)
    return items[np.argsort(-chain, kind="stable")]


def _by_urgency(run: Run, items: Ints) -> Ints:
    """Sort jobs by how much worse they fare behind some others than before them. With time windows, that is by time."""
    urgency = np.zeros(run.size)
    for other in run.rng.choice(items, run.spend(_PROBES * 4) // 4):
        is_apart = items != other
        behind = np.column_stack([np.full(run.size - 1, other), items[is_apart]])
        scores = run.stepper.scores(np.vstack([behind, behind[:, ::-1]])).reshape(2, run.size - 1)
        urgency[is_apart] += np.subtract(*np.minimum(scores, _LARGEST_SCORE))
    return items[np.argsort(-urgency, kind="stable")]


def offered_start(run: Run, rng: np.random.Generator, until: float) -> Found:
    """The best of the problem's `starts`, which get the budget until the run's progress is `until`."""
    assert run.problem.starts
    spend, best = spender(run, until), Found(math.inf, np.empty(0, np.int64))
    for score, items in judged_starts(run.problem.starts(run.instance, rng, spend), run.problem, run.offer):
        run.stepper.repair(items[None])
        best = best_of([Found(score, items), best])
        if spend(run.size) >= 1:
            break
    return best


def typical_change(run: Run, sequence: Ints, parts: int, of_zero: float = 1.0) -> float:
    """A first guess at what a move does to the objective: a tenth of one part's share. 0 if there is no objective."""
    objective = float(run.stepper.scores(sequence[None], relaxed=True)[0])
    return (abs(objective) / parts / 10 or of_zero) if is_feasible(abs(objective)) else 0.0
