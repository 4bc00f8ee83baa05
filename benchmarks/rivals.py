"""All the algorithms on three kinds of problem, and those on random keys against pymoo's as it comes."""

from collections.abc import Iterator
from importlib import import_module

from example_problems import applies, excess, objectives

import iqysp_bench as iq
from iqysp_bench.algorithms.shared.random_keys import RandomKeys
from iqysp_bench.framework.report import Table

ALGORITHMS = [
    *("auto", "anneal", "iterated-greedy", "beam", "exact", "tabu", "vns"),
    *("ga", "pso", "de", "brkga", "mip", "neh", "mjrha", "min-setup"),
]
KINDS = {"iqysp": {"jobs": 50}, "flowshop": {"jobs": 50, "machines": 20}, "parallel-machines": {"jobs": 50}}
UNSEEN = 7
"""The seed of the instances. The defaults were chosen on others."""
SEEDS, TIME_LIMIT, EVALUATIONS = 3, 1, 20_000


def stock(name: str) -> iq.Algorithm:
    """Return pymoo's algorithm with all its defaults, on the same keys and decoder as ours."""
    make = getattr(import_module(f"pymoo.algorithms.soo.nonconvex.{name}"), name.upper())

    def search(run: iq.Run) -> None:
        algorithm = make()
        algorithm.setup(RandomKeys(run), termination=("n_eval", 2 * EVALUATIONS), seed=int(run.rng.integers(2**31)))
        while not run.done:
            algorithm.next()

    return iq.Algorithm(f"stock-{name}", search, choices=True)


def race(title: str, entrants: list[str], leader: str = "", **budget: float) -> Table:
    """Give each entrant's mean % above the best of any run, the `leader`'s among them."""
    columns = []
    for problem, options in KINDS.items():
        instance = iq.generate(problem, seed=UNSEEN, **options)
        runs = [
            [iq.solve(instance, name, seed=seed, workers=1, **budget) for seed in range(SEEDS)]
            if applies(name, instance)
            else []
            for name in entrants
        ]
        reference = [iq.solve(instance, leader, time_limit=TIME_LIMIT, workers=1)] if leader else []
        best = min(objective for results in (*runs, reference) for objective in objectives(results))
        columns.append([excess(results, best) for results in runs])
    return Table(title, ["algorithm", *KINDS], [list(row) for row in zip(entrants, *columns, strict=True)])


def algorithms() -> Iterator[Table]:
    yield race(f"Mean % above the best, at {TIME_LIMIT} s on one thread", ALGORITHMS, time_limit=TIME_LIMIT)


def keys() -> Iterator[Table]:
    entrants = [each for name in ("pso", "de", "brkga") for each in (name, iq.register(stock(name)).name)]
    yield race(f"Mean % above auto, at {EVALUATIONS:,} evaluations", entrants, "auto", evaluations=EVALUATIONS)


SECTIONS = {"algorithms": algorithms, "keys": keys}
