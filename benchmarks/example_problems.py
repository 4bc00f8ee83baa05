"""`auto` against single algorithms, on problems that come as plugins."""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from cases import Case, Settings
from didppy_peer import MODELS

import iqysp_bench as iq
from iqysp_bench.api.algorithms import configure
from iqysp_bench.api.catalogue import is_taken, load_plugins
from iqysp_bench.framework.algorithm import mismatch
from iqysp_bench.framework.report import Table
from iqysp_bench.framework.result import gap
from iqysp_bench.reporting.formats.cells import number, percent

FOLDER = Path(__file__).parents[1] / "examples"
PLUGINS = {
    "time-windows": "time_windows.py",
    "flow-time": "flow_time.py",
    "parallel-machines": "parallel_machines.py",
    "iqysp-release": "release_times.py",
    "weighted-tardiness": "tardiness/iqysp_tardiness.py",
    "job-shop": "job_shop.py",
}
ALGORITHMS = ("anneal", "iterated-greedy", "beam", "didppy:solver=cabs", "didppy:solver=lnbs")
SIZES = (30, 100)


def load_examples() -> None:
    """An example that is installed, or whose name an outside plugin has, is passed over."""
    load_plugins([FOLDER / file for problem, file in PLUGINS.items() if not is_taken(problem)])


def generated() -> list[Case]:
    return [(iq.generate(problem, jobs=jobs), None) for problem in PLUGINS for jobs in SIZES]


def applies(choice: str, instance: iq.Instance) -> bool:
    algorithm = configure(choice).algorithm
    if algorithm.name == "didppy":
        return instance.problem in MODELS
    if algorithm.name == "cp-sat-shop":
        return instance.problem == "job-shop"
    return not mismatch(algorithm, iq.problem(instance.problem))


def objectives(results: list[iq.Result]) -> list[float]:
    return [result.objective for result in results if result.objective is not None]


def excess(results: list[iq.Result], reference: float | None) -> str:
    if not results:
        return "-"
    if any(result.status == "error" for result in results):
        return "error"
    if not (found := objectives(results)):
        return "none found"
    share = gap(fmean(found), reference)
    text = f"{fmean(found) - reference:+g} absolute" if share is None else percent(share)
    return text if len(found) == len(results) else f"{text} ({len(found)} of {len(results)} found)"


def examples(settings: Settings) -> Iterator[Table]:
    cases = settings.cases or generated()
    wanted = dict.fromkeys(["auto", *(settings.algorithms or ALGORITHMS)])
    algorithms = [name for name in wanted if any(applies(name, instance) for instance, _ in cases)]
    rows = []
    for instance, best in cases:
        runs = {
            name: [settings.solve(instance, name, seed) for seed in range(settings.seeds) if applies(name, instance)]
            for name in algorithms
        }
        found = [objective for results in runs.values() for objective in objectives(results)]
        reference = min(found, default=None) if best is None else best
        source = "found" if best is None else "known"
        figures = [excess(results, reference) for results in runs.values()]
        proved = sum(result.status in ("optimal", "infeasible") for result in runs["auto"])
        rows.append([instance.name, source, number(reference), *figures, str(proved)])
    columns = ["instance", "best", "value", *algorithms, f"auto proved, of {settings.seeds}"]
    yield Table(f"Mean % above the best, at {settings.time_limit:g} s a run", columns, rows, words=2)
