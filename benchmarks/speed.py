"""Throughput, growth and overhead. Times are the best of several tries, since noise only ever adds."""

import json
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from peers import python_decoder

import iqysp_bench as iq
from iqysp_bench.api.instances import problem_of
from iqysp_bench.framework.compiling.stepper import Stepper
from iqysp_bench.framework.interpreting import interpret
from iqysp_bench.framework.report import Table
from iqysp_bench.reporting.formats.cells import percent

PROBLEMS = ("iqysp", "iqysp-load", "iqysp-yard", "flowshop", "flowshop-blocking")
CALL = "--set loads=0.5 --set block_time=60 --set yard_cranes=2 --set breaks=2"
GROWTH = {
    ("--regime balanced", 100): (1, 10),
    ("--regime truck", 1000): (1,),
    ("--regime balanced", 1000): (1, 10),
    ("--regime crane", 1000): (1,),
    ("--regime balanced", 5000): (1, 10),
    ("--cranes 4 --trucks 20", 500): (1,),
    ("--cranes 4 --trucks 20", 2000): (1,),
    ("--cranes 4 --trucks 20", 5000): (1, 10),
    (f"--cranes 6 --trucks 26 {CALL}", 5000): (1, 10),
}
"""The time limits for the generator's flags and each number of jobs."""
LATER_STARTS = 5
TUNING_SEEDS = 3


def command(*arguments: object, **variables: str) -> tuple[str, float, float]:
    """Its output, its seconds, and the peak megabytes of its own process."""
    report = "import atexit, sys; atexit.register(lambda: print(open('/proc/self/status').read(), file=sys.stderr))"
    program = [sys.executable, "-c", f"{report}; from iqysp_bench.cli import main; main()", *map(str, arguments)]
    started = time.perf_counter()
    done = subprocess.run(program, capture_output=True, text=True, check=True, env=os.environ | variables)
    return done.stdout, time.perf_counter() - started, int(done.stderr.split("VmHWM:")[1].split()[0]) / 1024


def nanoseconds(work: Callable[[], object], steps: int) -> float:
    return min(timeit.repeat(work, number=1, repeat=15)) / steps * 1e9


def decoders() -> Iterator[Table]:
    rows = []
    for problem, jobs in [*(("iqysp", jobs) for jobs in (100, 1000, 5000)), *((name, 100) for name in PROBLEMS[1:])]:
        instance = iq.generate(problem, jobs=jobs)
        orders = np.random.default_rng(0).permuted(np.tile(np.arange(jobs), (400_000 // jobs, 1)), axis=1)
        few, plugin = orders[: 20_000 // jobs].tolist(), problem_of(instance)
        compiled = nanoseconds(partial(Stepper(plugin, instance).scores, orders), orders.size)
        decoders = [
            partial(interpret, plugin, instance.data),
            *([python_decoder(instance.data)] if problem == "iqysp" else []),
        ]
        plain = [nanoseconds(lambda decode=decode, few=few: list(map(decode, few)), 20_000) for decode in decoders]
        rows.append(
            [problem, str(jobs), f"{compiled:.1f}", *(f"{ns:.0f} ({ns / compiled:.0f}x)" for ns in plain), "-"][:5]
        )
    columns = ["problem", "jobs", "compiled", "the same step, interpreted", "Python on lists"]
    yield Table("Nanoseconds per job step", columns, rows)


def genetic() -> Iterator[Table]:
    rows = []
    for jobs in (50, 200):
        instance = iq.generate(jobs=jobs)
        runs = [[iq.solve(instance, name, time_limit=2) for name in ("ga", "stock-pymoo")] for _ in range(3)]
        ours, stock = np.max([[run.evaluations / run.seconds for run in pair] for pair in runs], axis=0)
        rows.append([str(jobs), f"{ours:,.0f}", f"{stock:,.0f}", f"{ours / stock:.1f}x"])
    yield Table("Evaluations a second at population 100", ["jobs", "ga", "stock pymoo", "ratio"], rows)


def start() -> Iterator[Table]:
    """Five jobs are proved at once, so the time is that of starting, which the first time includes compiling."""
    with tempfile.TemporaryDirectory() as folder:
        command("generate", "--jobs", 5, "-o", file := Path(folder, "instance.json"))
        solve = partial(command, "solve", file, NUMBA_CACHE_DIR=str(Path(folder, "cache")))
        first, *later = (wall for _, wall, _ in (solve() for _ in range(1 + LATER_STARTS)))
    rows = [["first ever", f"{first:.1f}"], [f"later, best of {LATER_STARTS}", f"{min(later):.2f}"]]
    yield Table("The whole solve command on 5 jobs", ["start", "seconds"], rows)


def growth() -> Iterator[Table]:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for (flags, jobs), limits in GROWTH.items():
            command("generate", "--jobs", jobs, *flags.split(), "-o", file := Path(folder, "instance.json"))
            for limit in limits:
                output, wall, megabytes = command("solve", file, "--time-limit", limit, "--workers", 2, "--json")
                result = json.loads(output)
                figures = f"{result['seconds']:.2f}", f"{wall - result['seconds']:.1f}", f"{megabytes:.0f}"
                rows.append([flags, str(jobs), str(limit), *figures, percent(result["gap"])])
    columns = ["generated with", "jobs", "limit s", "search s", "start, read and check s", "peak MB", "proved gap %"]
    yield Table("solve as instances grow", columns, rows)


def overhead() -> Iterator[Table]:
    """A run of one evaluation on 10 jobs is nearly all overhead: its bounds, its check, its trip and its row."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        command("generate", "--jobs", 10, "-o", file := Path(folder, "instance.json"))
        for runs in (1000, 10_000):
            budget = "--evaluations", 1, "--runs", runs, "--workers", 2
            _, wall, megabytes = command("compare", file, "-a", "ga", *budget, "--store", Path(folder, f"{runs}.db"))
            rows.append([f"{runs:,}", f"{wall:.1f}", f"{1000 * wall / runs:.2f}", f"{megabytes:.0f}"])
    yield Table("compare with short runs", ["runs", "seconds", "ms a run", "driver's peak MB"], rows, words=0)


def tuning() -> Iterator[Table]:
    rows = []
    for seed in range(TUNING_SEEDS):
        output, wall, _ = command("tune", "--trials", 200, "--seed", seed, "--json")
        found = json.loads(output)
        chosen = [f"{found['best_parameters'][name]:.3g}" for name in found["importance"]]
        gains = [percent(standing["test"]["improvement"], 1) for standing in found["standings"][1:]]
        rows.append([str(seed), f"{wall:.0f}", *chosen, *gains])
    rivals = [f"gain % over {row['algorithm']}, {row['role']}" for row in found["standings"][1:]]
    yield Table("tune --trials 200", ["seed", "seconds", *found["importance"], *rivals], rows, words=0)


SECTIONS = {section.__name__: section for section in (decoders, genetic, start, growth, overhead, tuning)}
