"""Fronts of two objectives, against the union of all the runs and of a longer one."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import numpy as np
from cases import Settings, suite
from example_problems import FOLDER

import iqysp_bench as iq
from iqysp_bench.api.catalogue import load_plugins
from iqysp_bench.framework.report import Table
from iqysp_bench.reporting.indicators import Yardstick, points_of

LONGER = 3
"""The reference run has this many times the others' seconds."""


def instances() -> Iterator[tuple[iq.Instance, list[str]]]:
    load_plugins([FOLDER / "energy.py"])
    shops = {shop.name: shop for shop, _ in suite("taillard", "flowshop")}
    yield from ((shops[name], ["makespan", "flow-time"]) for name in ("ta051", "ta081"))
    yield iq.generate("iqysp-energy", jobs=50), ["makespan", "energy"]


def fronts(settings: Settings) -> Iterator[Table]:
    rows, patient = [], replace(settings, time_limit=LONGER * settings.time_limit)
    for instance, objectives in instances():
        runs = {
            name: [points_of(settings.solve(instance, name, seed, objectives)) for seed in range(seeds)]
            for name, seeds in (("auto", settings.seeds), ("nsga2", 1))
        }
        longer = points_of(patient.solve(instance, "auto", settings.seeds, objectives))
        yardstick = Yardstick(Yardstick(np.vstack([longer, *runs["auto"], *runs["nsga2"]])).front)
        shares = {name: list(map(yardstick.hypervolume, found)) for name, found in runs.items()}
        figures = fmean(shares["auto"]), min(shares["auto"]), fmean(shares["nsga2"])
        rows.append(
            [instance.name, " and ".join(objectives), str(len(yardstick.front)), *map("{:.3f}".format, figures)]
        )
    columns = ["instance", "objectives", "points", "auto", "its worst", "nsga2"]
    yield Table("Share of the reference front's hypervolume", columns, rows, words=2)
