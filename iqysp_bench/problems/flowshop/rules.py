"""The flow shop as dispatching rules see it."""

import numpy as np

from ...toolkit import Floats, FloatTable, Instance
from .data import Shop


def stages(instance: Instance) -> tuple[Floats, Floats]:
    """Treat the first half of the machines as one stage and the last half as another: on two, Johnson's own case."""
    data: Shop = instance.data
    half = (data.time.shape[1] + 1) // 2
    return data.time[:, :half].sum(axis=1), data.time[:, -half:].sum(axis=1)


def setups(instance: Instance) -> FloatTable:
    """Return each setup's mean over the machines."""
    data: Shop = instance.data
    if not len(data.setup):
        return np.broadcast_to(0.0, (instance.size + 1, instance.size))
    return np.vstack([data.setup.mean(axis=2), np.zeros(instance.size)])
