"""The ship's own search, which works on whole hatches first and on single boxes last.

Its kernels import numba, so they are imported when a run begins.
"""

import numpy as np

from .....toolkit import Instance, Search, Spend, Start


def prepare() -> None:
    from . import planner  # noqa: F401


def starts(instance: Instance, rng: np.random.Generator, spend: Spend) -> Search:
    from .planner import Planner

    return Planner(instance).plans(rng, spend)


def baselines(instance: Instance) -> dict[str, Start]:
    from .equal_split import equal_split
    from .planner import Planner

    return {"equal split": equal_split(instance), "fixed zones": Planner(instance).zones()}
