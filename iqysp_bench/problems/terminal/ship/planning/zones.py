"""Fixed zones, as planners draw them: each crane gets one run of whole hatches."""

import numpy as np

from .....toolkit import Ints
from .route import ShipView
from .splitting import Sites, Split, split_of

_BISECTIONS = 30
_MOST_SHIFTS = 30


def zones(ship: ShipView, sites: Sites) -> Split:
    """Start from the most even loads. Then a border moves by a site as long as that lets the cranes finish sooner."""

    def split_at(borders: Ints) -> Split:
        return split_of(ship, sites, np.searchsorted(borders, sites.site, side="right"))

    borders = _even_borders(sites, ship.cranes)
    best = split_at(borders)
    shifts = np.vstack([np.eye(len(borders), dtype=np.int64), -np.eye(len(borders), dtype=np.int64)])
    for _ in range(_MOST_SHIFTS if len(borders) else 0):
        rivals = ((split_at(moved), moved) for moved in np.sort(borders + shifts))
        if not (better := next((rival for rival in rivals if _finishes(rival[0]) < _finishes(best)), None)):
            break
        best, borders = better
    return best


def _finishes(split: Split) -> list[float]:
    """List when the cranes finish, the latest first."""
    return sorted((split.done * (split.jobs > 0)).max(axis=1).tolist(), reverse=True)


def _even_borders(sites: Sites, cranes: int) -> Ints:
    """Return the first site of each crane but the first, for the least greatest load."""
    worked = np.append(0, sites.work.cumsum())[sites.first]

    def filled(load: float) -> list[int]:
        ends = [0]
        for _ in range(cranes):
            ends.append(int(np.searchsorted(worked, worked[ends[-1]] + load, side="right")) - 1)
        return ends[1:]

    low, high = 0.0, worked[-1]
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if filled(middle)[-1] == len(worked) - 1 else (middle, high)
    return np.array(filled(high)[:-1], np.int64)
