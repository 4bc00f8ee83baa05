"""The outside plugins of plugin-study.sql."""

from typing import Annotated

import iqysp_bench as iq

RATE = 2


def decode(data, sequence):
    return RATE * data[sequence].cumsum().sum()


def search(run, draws: Annotated[int, iq.Parameter("sequences drawn", 1, 50)] = 1):
    for _ in range(draws):
        run.evaluate(run.rng.permutation(run.size))


iq.register(iq.Problem("queue", decode=decode, generate=lambda jobs, rng: rng.integers(1, 99, jobs)))
iq.register(iq.Algorithm("draw", search))
