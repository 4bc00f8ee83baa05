"""What problems with a setup matrix have in common."""

import numpy as np

from ..toolkit import Floats, FloatView

_BAND = 64


def least_into(setup: FloatView) -> Floats:
    """Return each job's smallest setup from another job, which is infinite if there is no other."""
    least = np.full(len(setup), np.inf)
    for first in range(0, len(setup), _BAND):  # In bands, so that masking the diagonal copies little.
        band = setup[first : first + _BAND].copy(order="K")
        np.fill_diagonal(band[:, first:], np.inf)
        np.minimum(least, band.min(axis=0), out=least)
    return least
