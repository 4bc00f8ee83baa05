"""What each part of `auto` earns: it is switched off in turn, on every kind of problem that it can affect."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
import stranger_problems  # noqa: F401 (registers them)
from cases import Settings as Runs
from example_problems import load_examples

import iqysp_bench as iq
from iqysp_bench.algorithms.anneal import annealer, moves
from iqysp_bench.algorithms.anneal.settings import AnnealSettings
from iqysp_bench.algorithms.auto import AUTO, rounds
from iqysp_bench.algorithms.auto.settings import Settings
from iqysp_bench.algorithms.tree import widening
from iqysp_bench.framework.report import Table

KINDS = {
    "iqysp": {"jobs": 100},
    "flowshop": {"jobs": 50, "machines": 20},
    "iqysp-ship": {"jobs": 150},
    "iqysp-release": {"jobs": 100},
    "flow-time": {"jobs": 50},
    "weighted-tardiness": {"jobs": 400},
    "setup-tardiness": {"jobs": 60},
    "time-windows": {"jobs": 150, "width": 600},
    "parallel-machines": {"jobs": 60},
    "path": {"jobs": 150},
    "factories": {"jobs": 50},
    "job-shop": {"jobs": 225},
    "flexible-job-shop": {"jobs": 150},
    "serial-project": {"jobs": 60},
}
ANNEALED = tuple(kind for kind in KINDS if kind not in ("flowshop", "iqysp-ship"))
ORDERS = tuple(kind for kind in ANNEALED if "job-shop" not in kind)
SETUPS = ("iqysp", "iqysp-release", "setup-tardiness", "time-windows")
SMALL = ("flow-time", "setup-tardiness", "parallel-machines", "factories")
SHOPS = ("job-shop", "flexible-job-shop")
UNSEEN = 23
"""The seed of the instances."""


class Switch(NamedTuple):
    settings: Settings = Settings()
    kinds: tuple[str, ...] = ANNEALED
    patched: Callable[[], Any] = nullcontext


def annealing(kinds: tuple[str, ...] = ANNEALED, **changes: Any) -> Switch:
    return Switch(Settings(annealing=replace(AnnealSettings(), **changes)), kinds)


def without_shape(shape: int) -> Switch:
    def menu_of(*arguments: Any) -> np.ndarray:
        menu = moves.menu_of(*arguments)
        return menu[menu[:, 0] != shape]

    return Switch(kinds=ORDERS, patched=lambda: patch.object(annealer, "menu_of", menu_of))


def refused(module: object, question: str, kinds: tuple[str, ...]) -> Switch:
    return Switch(kinds=kinds, patched=lambda: patch.object(module, question, lambda *_: False))


ALL_ON = "nothing"
SWITCHES = {
    ALL_ON: Switch(kinds=tuple(KINDS)),
    "beams": refused(rounds, "has_time_for_beam", tuple(KINDS)),
    "beams on the nearest successors": refused(widening, "can_narrow", SETUPS),
    "trial rounds": Switch(Settings(trials=0), tuple(KINDS)),
    "building's share by its gains": Switch(Settings(building=(0.5, 0.5)), tuple(KINDS)),
    "reheating cold": Switch(Settings(reheats=Settings.reheats[1:])),
    "reheating hot": Switch(Settings(reheats=Settings.reheats[:-1])),
    "iterated greedy's turns": Switch(Settings(inserting=(0, 0)), (*ANNEALED, "flowshop")),
    "iterated greedy in the race": Switch(Settings(inserting_moves=10**9), SMALL),
    "beams on tails": Switch(Settings(tails=0), ORDERS),
    "lengthening turns": Switch(Settings(lengthening=1)),
    "proving": Switch(Settings(opening=(0, 0), proving=(0, 0, 0)), tuple(KINDS)),
    "critical paths": annealing(SHOPS, shop=0),
    "choices on the critical path": annealing(SHOPS[1:], critical_choice=0),
    "the price of slow choices": annealing(SHOPS[1:], load=0),
    "more uphill moves in shops": annealing(SHOPS[:1], uphill_in_shop=AnnealSettings.uphill),
    "dragging": annealing(("serial-project", "iqysp-ship"), drag=0),
    "3-opt": annealing(SETUPS, three_opt=0),
    "insertions": without_shape(moves.INSERTION),
    "block insertions": without_shape(moves.BLOCK_INSERTION),
    "exchanges": without_shape(moves.EXCHANGE),
    "swaps": without_shape(moves.SWAP),
    "reversals": without_shape(moves.REVERSAL),
    "short reaches": annealing(reaches=()),
    "filters": annealing(ORDERS, unfiltered=1),
    "the guide in annealing": annealing(("parallel-machines", "flow-time", "iqysp-ship"), guide=0),
    "the quench": annealing(quench=0),
}


def objective(name: str, kind: str, seed: int, time_limit: float) -> float:
    load_examples()
    switch = SWITCHES[name]

    def search(run: iq.Run) -> None:
        with switch.patched():
            rounds.solve(run, switch.settings)

    instance = iq.generate(kind, seed=UNSEEN, **KINDS[kind])
    algorithm = iq.Algorithm("ablated", search, prepare=AUTO.prepare, choices=True)
    result = iq.solve(instance, algorithm, time_limit=time_limit, seed=seed, workers=1)
    if result.objective is None:
        raise RuntimeError(f"without {name}, {kind} has no solution. {result.message}")
    return result.objective


def ablation(runs: Runs) -> Iterator[Table]:
    """Runs have one worker each, and go side by side. With all parts on there are three times as many."""
    seeds = {name: range(runs.seeds * (3 if name == ALL_ON else 1)) for name in SWITCHES}
    with ProcessPoolExecutor(runs.workers) as pool:
        futures = {
            (name, kind): [pool.submit(objective, name, kind, seed, runs.time_limit) for seed in seeds[name]]
            for kind, name in product(KINDS, SWITCHES)
            if kind in SWITCHES[name].kinds
        }
    logs = {key: 100 * np.log([future.result() for future in own]) for key, own in futures.items()}
    spread = {kind: logs[ALL_ON, kind].std(ddof=1) for kind in KINDS}
    rows = []
    for name, switch in list(SWITCHES.items())[1:]:
        losses = {kind: logs[name, kind].mean() - logs[ALL_ON, kind].mean() for kind in switch.kinds}
        errors = {kind: spread[kind] * (4 / 3 / runs.seeds) ** 0.5 for kind in switch.kinds}
        clear = [f"{kind} {loss:+.1f}" for kind, loss in losses.items() if abs(loss) > max(0.05, 2.5 * errors[kind])]
        mean, error = np.mean([*losses.values()]), np.linalg.norm([*errors.values()]) / len(errors)
        rows.append([name, ", ".join(clear), f"{mean:+.2f} ± {error:.2f}"])
    columns = ["without", "kinds that change by over 2.5 standard errors", "mean"]
    yield Table(f"% by which auto gets worse, at {runs.time_limit:g} s on one thread", columns, rows, words=2)
