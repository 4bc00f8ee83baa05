"""Random flow shops, and Taillard's 120 instances rebuilt from their published seeds."""

import csv
from collections.abc import Iterator
from importlib.resources import files
from typing import Annotated

import numpy as np

from ...toolkit import Instance, Parameter
from .data import MAX_MACHINES, Shop, check_shop_size, shop

Machines = Annotated[int, Parameter("machines", 1, MAX_MACHINES, tune=(1, 5))]
LongestSetup = Annotated[int, Parameter("setups are drawn from 1 to this; 0 for none", 0, 1_000_000, tune=(0, 99))]


def generate(jobs: int, rng: np.random.Generator, machines: Machines = 5, longest_setup: LongestSetup = 0) -> Shop:
    check_shop_size(jobs, machines, setups=bool(longest_setup))
    time = rng.integers(1, 99, (jobs, machines), endpoint=True)
    if not longest_setup:
        return shop(time)
    return shop(time, rng.integers(1, longest_setup, (machines, jobs, jobs), endpoint=True) * (1 - np.eye(jobs)))


def generate_blocking(jobs: int, rng: np.random.Generator, machines: Machines = 5) -> Shop:
    return generate(jobs, rng, machines)


def taillard_suite(best_column: str) -> Iterator[Instance]:
    """Rebuild the instances of Taillard (1993).

    `best_column` is the column of taillard.csv with their best makespans.
    """
    table = files(__package__).joinpath("taillard.csv").read_text(encoding="utf-8")
    for row in csv.DictReader(table.splitlines()):
        jobs, machines = int(row["jobs"]), int(row["machines"])
        times = np.fromiter(_taillard_times(int(row["seed"])), np.float64, jobs * machines)
        best = float(row[best_column]) if row[best_column] else None
        yield Instance(shop(times.reshape(machines, jobs).T), jobs, name=row["instance"], best_known=best)


def _taillard_times(seed: int) -> Iterator[int]:
    """Yield times from 1 to 99, by Lehmer's generator with the multiplier 16807."""
    modulus = 2**31 - 1
    while True:
        seed = seed * 16807 % modulus
        yield 1 + seed * 99 // modulus
