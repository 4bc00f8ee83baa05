"""Where each number lies in a ship's state.

It begins with a count of hatch moves, the makespan, and the time at which the cranes had left all the bays that it has
forgotten. Each crane's record follows: its lateral position, then its last few *visits* from the latest, each a bay and
the last crane end in it. Then come the trucks' clocks, and the signals. A call has more, which `Ship` names.
"""

from typing import Any

import numpy as np

HATCH_MOVES, MAKESPAN, FORGOTTEN, CRANES = range(4)
LATERAL, BAY, END = range(3)
VISIT = 2


def offset(data: Any, crane: int) -> int:
    """Return where a crane's record begins. The trucks begin where one more crane would."""
    return int(CRANES + crane * (1 + VISIT * data.memory))


def laid_out(data: Any) -> Any:
    """Return the data with its places in the state."""
    sizes = {"at_back": data.fleet, "at_signal": int(data.signal.max()) + 1}
    if data.is_call:
        sizes |= {"at_free": data.fleet, "at_sent": 1, "at_saved": 1, "at_overtime": 1}
        sizes["at_yard"] = (int(data.yard.max()) + 1) * data.yard_memory
    starts = np.cumsum([offset(data, data.cranes), *sizes.values()]).tolist()
    cranes = np.array([offset(data, crane) + END for crane in range(data.cranes)])
    return data._replace(at_crane=cranes, **dict(zip([*sizes, "state_size"], starts, strict=True)))
