"""`iterated-greedy`: take some jobs out, put each back at its best place, and repeat (Ruiz and Stützle, 2007)."""

from functools import partial
from typing import Annotated

from ..framework.algorithm import Algorithm
from ..framework.parameters import Parameter
from ..framework.run import Run
from .neh import NEH
from .shared.threads import threads, together

Removed = Annotated[int, Parameter("jobs taken out and put back in each iteration", 1, 5000, tune=(2, 10))]
Temperature = Annotated[float, Parameter("how readily a worse sequence is accepted", 0, 100, tune=(0, 2))]


def iterated_greedy(run: Run, removed: Removed = 4, temperature: Temperature = 0.4) -> None:
    from .shared.insertion import Inserter

    inserters = [Inserter(run, rng) for rng in run.rng.spawn(threads(run))]
    inserters[0].construct()
    start = run.incumbent
    assert start is not None
    iterate = partial(Inserter.iterate, sequence=start, until=1, removed=removed, temperature=temperature)
    together(run, [partial(iterate, inserter) for inserter in inserters])


ITERATED_GREEDY = Algorithm(
    "iterated-greedy",
    iterated_greedy,
    summary="Iterated greedy with insertion search (Ruiz and Stützle, 2007)",
    prepare=NEH.prepare,
    choices=True,
)
