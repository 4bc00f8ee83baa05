"""An author's algorithms on the evaluator, against the built-in way and against a decoder written by hand."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numba
import numpy as np

import iqysp_bench as iq
from iqysp_bench.framework.report import Table

REMOVED, SWAPS, HEAT, TRIES = 4, 2000, 5.0, 5


def python_greedy(run: iq.Run) -> None:
    kept, kept_objective = run.start("neh"), run.objective
    while not run.done:
        places = run.rng.choice(run.size, REMOVED, replace=False)
        built = np.delete(kept, places)
        for job in kept[places]:
            place, objective = run.evaluator.best_insertion(built, job)
            built = np.concatenate((built[:place], [job], built[place:]))
        if objective - kept_objective <= run.rng.exponential(HEAT):
            kept, kept_objective = built, objective


def swapping(judge: Callable[..., float]) -> Callable[..., None]:
    """Return a compiled loop of swaps around `judge(means, order)`."""

    @numba.njit
    def loop(means: Any, rng: np.random.Generator, order: np.ndarray, count: int) -> None:
        standing = judge(means, order)
        for _ in range(count):
            a, b = int(len(order) * rng.random()), int(len(order) * rng.random())
            order[a], order[b] = order[b], order[a]
            objective = judge(means, order)
            if objective - standing > -HEAT * math.log1p(-rng.random()):
                order[a], order[b] = order[b], order[a]
            else:
                standing = objective

    return loop


@numba.njit(inline="always")
def by_evaluator(evaluator: iq.Evaluator, order: np.ndarray) -> float:
    return evaluator.value(order)


@numba.njit
def makespan(data: Any, order: np.ndarray) -> float:
    free = np.zeros(data.time.shape[1])
    for job in order:
        end = 0.0
        for machine in range(len(free)):
            free[machine] = end = max(end, free[machine]) + data.time[job, machine]
    return free[-1]


@numba.njit
def tardiness(data: Any, order: np.ndarray) -> float:
    end = total = 0.0
    for job in order:
        end += data.time[job]
        total += data.weight[job] * max(0.0, end - data.due[job])
    return total


def annealer(decoder: Callable[..., float]) -> iq.Algorithm:
    loop = swapping(decoder)

    def search(run: iq.Run) -> None:
        order = run.rng.permutation(run.size)
        while not run.done:
            if decoder is by_evaluator:
                loop(run.evaluator, run.rng, order, SWAPS)
            else:
                loop(run.instance.data, run.rng, order, run.spend(SWAPS))
                run.offer(order)

    return iq.Algorithm("annealer", search)


def own() -> Iterator[Table]:
    """The four take turns, and each keeps its best rate, since noise only ever slows."""
    rows = []
    for instance, by_hand in (
        (iq.generate("flowshop", jobs=100, machines=20), makespan),
        (iq.generate("weighted-tardiness", jobs=60), tardiness),
    ):
        entrants = iq.Algorithm("greedy", python_greedy), "iterated-greedy", annealer(by_evaluator), annealer(by_hand)
        runs = [[iq.solve(instance, each, time_limit=1, workers=1) for each in entrants] for _ in range(TRIES)]
        rates = np.max([[run.evaluations / run.seconds / 1e6 for run in turn] for turn in runs], axis=0)
        figures = [figure for ours, theirs in rates.reshape(2, 2) for figure in (ours, theirs, ours / theirs)]
        rows.append([instance.name, *(f"{figure:.2f}" for figure in figures)])
    columns = ["instance", "greedy in Python", "iterated-greedy", "ratio", "annealer in numba", "by hand", "ratio"]
    yield Table("Millions of evaluations a second, on one thread", columns, rows)
