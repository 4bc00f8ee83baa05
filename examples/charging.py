"""`iqysp-charging`: a whole call with battery trucks. One that has driven its range charges at the quay.

iqysp-bench solve examples/ship.edi --load examples/departure.edi --cranes 4 --trucks 20 \
    -p iqysp-charging --plugin examples/charging.py --set charge_time=1200
"""

from typing import Any

import numpy as np

import iqysp_bench as iq

BASE: Any = iq.problem("iqysp-ship")
BATTERY = {"battery": iq.Extra(default=7200, per_job=False), "charge_time": iq.Extra(default=900, per_job=False)}


def as_call(data: Any) -> Any:
    return BASE.derive(data._replace(is_call=True))  # Only a call's state tells the trucks apart.


def start(data: Any) -> np.ndarray:
    return np.append(BASE.start(data), np.zeros(data.fleet))  # The seconds that each truck has driven on its charge.


def step(data: Any, state: np.ndarray, previous: int, job: int, crane: int) -> None:
    saved = state[data.at_saved]
    BASE.step(data, state[: data.state_size], previous, job, crane)
    if data.needs_truck[job]:
        truck, driven = int(state[data.at_sent]), state[data.state_size :]
        driven[truck] += 2 * data.travel_time[job] - (state[data.at_saved] - saved)
        if driven[truck] >= data.battery:
            driven[truck] = 0
            state[data.at_back + truck] += data.charge_time
            state[data.at_free + truck] = state[data.at_back + truck]


def makespan(data: Any, state: np.ndarray, last: int) -> float:
    return BASE.value(data, state[: data.state_size], last)


DECODER = {"derive": as_call, "start": start, "step": step, "value": makespan}
iq.register(iq.variant(BASE, "iqysp-charging", extras=BATTERY, keep=["bounds", "integral"], **DECODER))
