"""What planning for times that vary gains, and what a scenario costs."""

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from cases import Settings, suite
from speed import PROBLEMS, nanoseconds

import iqysp_bench as iq
from iqysp_bench.api.instances import problem_of
from iqysp_bench.framework.compiling.stepper import Stepper
from iqysp_bench.framework.report import Table
from iqysp_bench.framework.sequences.choices import items_of
from iqysp_bench.framework.variation.mean import MeanStepper

VARIATION = 0.2
JOBS, SEQUENCES = 100, 400


def variation(settings: Settings) -> Iterator[Table]:
    vessel = iq.read(Path(__file__).parents[1] / "examples" / "vessel.csv", trucks=5, yard_time=60)
    rows = []
    for instance, _ in settings.cases or [(vessel, None), suite("ships")[-1]]:
        nominal, started = settings.solve(instance), time.perf_counter()
        forecast = iq.verify(instance, nominal, variation=VARIATION).variation
        seconds = time.perf_counter() - started
        budget = {"time_limit": settings.time_limit, "workers": settings.workers}
        steady = iq.solve(instance, variation=VARIATION, **budget)
        figures = nominal.objective, forecast["mean"], steady.objective, steady.variation["mean"]
        rows.append([instance.name, str(instance.size), *(f"{figure:.0f}" for figure in figures), f"{seconds:.1f}"])
    columns = ["instance", "jobs", "the nominal plan", "its mean", "the plan for variation", "its mean", "verify s"]
    yield Table(f"Makespans with a variation of {VARIATION}", columns, rows)


def scenarios() -> Iterator[Table]:
    """Over random sequences and choices."""
    rows, rng = [], np.random.default_rng(0)
    for name in (*PROBLEMS, "iqysp-ship"):
        instance = iq.generate(name, jobs=JOBS)
        nominal = Stepper(problem_of(instance), instance)
        mean = MeanStepper(problem_of(instance), instance, variation=VARIATION, rng=rng)
        jobs = rng.permuted(np.tile(np.arange(JOBS), (SEQUENCES, 1)), axis=1)
        items = items_of(jobs, rng.integers(max(1, nominal.allowed.shape[1]), size=jobs.shape))
        one = nanoseconds(partial(nominal.scores, items), items.size)
        each = nanoseconds(partial(mean.scores, items), items.size * mean.scenarios)
        rows.append([name, f"{one:.1f}", f"{each:.2f}", f"{each / one:.2f}", "yes" if mean.is_vectorised else "no"])
    yield Table("Nanoseconds per job step", ["problem", "nominal", "in a scenario", "ratio", "eight at once"], rows)
