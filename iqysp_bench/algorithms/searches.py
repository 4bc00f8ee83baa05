"""The compiled searches as algorithms: their parameters, and how they use a run's threads."""

from functools import partial
from typing import Annotated, Literal

from ..framework.parameters import Parameter
from ..framework.run import Run
from .neighbours import nearest_successors
from .pacing import threads, together
from .rules import first_sequence

Memory = Annotated[int, Parameter("megabytes that the search may hold", 1, 1_000_000, tune=False)]


def auto(run: Run) -> None:
    from .portfolio import Portfolio

    Portfolio(run).solve()


def anneal(
    run: Run,
    hot: Annotated[
        float, Parameter("first temperature; at 1, 2% of moves go uphill", 1e-3, 100, (0.1, 4), log=True)
    ] = 1.0,
    cold: Annotated[float, Parameter("last temperature, on the same scale", 1e-3, 100, (0.01, 0.5), log=True)] = 0.1,
) -> None:
    from .annealing import Annealer

    start, nearest = first_sequence(run), nearest_successors(run)
    annealers = [Annealer(run, nearest, rng) for rng in run.rng.spawn(threads(run))]
    together(run, [partial(annealer.cool, start, hot, cold, until=1) for annealer in annealers])


def beam(
    run: Run,
    branching: Annotated[int, Parameter("children of a node, nearest setups first; 0 for all", 0, 5000, (4, 64))] = 16,
    memory: Memory = 1000,
) -> None:
    from .ladders import probe, widen
    from .tree import TreeSearch

    first_sequence(run)
    nearest = nearest_successors(run)
    guides = probe(run, nearest, branching, until=0.15, width=100)[1][: run.workers]
    searches = [TreeSearch(run, guide, nearest, branching) for guide in guides]
    together(run, [partial(widen, run, s, 0.98, memory / len(searches), growth=4, finish=True) for s in searches])


def exact(run: Run, memory: Memory = 1000) -> None:
    from .annealing import Annealer
    from .ladders import widen
    from .tree import TreeSearch

    start = first_sequence(run)
    if run.size > 8:  # A good incumbent prunes more than it costs.
        Annealer(run, nearest_successors(run), run.rng).cool(start, 1, 1 / 8, until=0.1, moves=10 * run.size**3)
    if not widen(run, TreeSearch(run), 1, memory, growth=5, finish=False) and not run.done:
        run.explain(f"exact stopped at its memory limit of {memory} MB; raise it with exact:memory=...")


def neh(run: Run) -> None:
    from .insertion import Inserter

    Inserter(run, run.rng).construct()


def iterated_greedy(
    run: Run,
    removed: Annotated[int, Parameter("jobs taken out and put back in each iteration", 1, 5000, (2, 10))] = 4,
    temperature: Annotated[float, Parameter("how readily a worse sequence is accepted", 0, 100, (0, 2))] = 0.4,
) -> None:
    from .insertion import Inserter

    inserters = [Inserter(run, rng) for rng in run.rng.spawn(threads(run))]
    inserters[0].construct()
    start = first_sequence(run) if run.best is None else run.best
    together(run, [partial(inserter.iterate, start, 1, removed, temperature) for inserter in inserters])


def ga(
    run: Run,
    population_size: Annotated[int, Parameter("sequences in a generation", 2, 100_000, (10, 300), log=True)] = 100,
    crossover_rate: Annotated[float, Parameter("the share of pairs that are crossed", 0, 1)] = 0.8,
    mutation_rate: Annotated[float, Parameter("the share of children that get one swap", 0, 1)] = 0.2,
    survival: Annotated[
        Literal["elitist", "roulette"], Parameter("keep the best, or only the children as in the paper", tune=False)
    ] = "elitist",
) -> None:
    from .genetic import evolve

    evolve(run, population_size, crossover_rate, mutation_rate, elitist=survival == "elitist")
