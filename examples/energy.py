"""`iqysp-energy`: the crane drives to each container at one of three speeds, and a faster drive takes more energy.

iqysp-bench solve examples/vessel.csv -p iqysp-energy --trucks 5 --yard-time 60 --plugin examples/energy.py \
    --objective makespan --objective energy -o front.html
"""

from typing import Any

import numpy as np

import iqysp_bench as iq

BASE: Any = iq.problem("iqysp")
CRANE, MAKESPAN = 0, 1  # Entries of the base's state.
SPEED = np.array([1, 0.75, 0.5])  # By choice, as a share of the speed that the setup times are for.
DRIVING_KW, STANDBY_KW, HOUR = 400, 30, 3600  # Made-up figures. The power to drive goes with the cube of the speed.


def step(data: Any, state: np.ndarray, previous: int, job: int, choice: int) -> None:
    state[CRANE] += data.setup[previous, job] * (1 / SPEED[choice] - 1)
    BASE.step(data, state, previous, job)


def add_drive(data: Any, state: np.ndarray, tally: np.ndarray, previous: int, job: int, choice: int) -> None:
    tally[0] += DRIVING_KW * SPEED[choice] ** 3 * data.setup[previous, job] / SPEED[choice]


def kilowatt_hours(data: Any, state: np.ndarray, tally: np.ndarray, last: int) -> float:
    return (tally[0] + STANDBY_KW * state[MAKESPAN]) / HOUR


ENERGY = {"energy": iq.Tally(add_drive, value=kilowatt_hours)}
KEPT = ["bounds", "partial_bound", "dominates"]  # A slower drive only delays.
iq.register(iq.variant(BASE, "iqysp-energy", choices=lambda data: len(SPEED), step=step, measures=ENERGY, keep=KEPT))
