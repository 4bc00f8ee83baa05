"""`mjrha`: the modified Johnson's rule of Cao, Shi and Lee (2010)."""

import numpy as np

from ..framework.algorithm import Algorithm
from ..framework.arrays import Floats, Ints
from ..framework.run import Run


def mjrha(run: Run) -> None:
    assert run.problem.stages
    run.evaluate(johnson(*run.problem.stages(run.instance)))


def johnson(first: Floats, second: Floats) -> Ints:
    """Equations (24) and (25): jobs quicker on stage one by rising first time, then the rest by falling second."""
    first, second = _comparable(first), _comparable(second)
    early = first < second
    return np.lexsort((np.where(early, first, -second), ~early))


def _comparable(times: Floats) -> Floats:
    """Rounded to 12 digits, so that 0.1 + 0.2 ties with 0.3."""
    return np.array([float(f"{time:.12g}") for time in times])


MJRHA = Algorithm("mjrha", mjrha, summary="The paper's modified Johnson's rule", needs=["stages"], deterministic=True)
