"""How a comparison was run, in words: its caption, its configurations, and a paragraph that a paper can quote."""

from collections.abc import Mapping
from typing import TypeGuard

from ...experiments.record import Record
from ...files.values import counted, in_series
from ...framework.report import Table
from ..differences import tied
from ..indicators import CORNER
from ..statistics import ALPHA
from .analysis import Analysis

_UNITS = {"time_limit": "s", "evaluations": "evaluations"}
_HARDWARE = ("processor", "cores", "memory", "system")
_NAMES = {"python": "Python", "numpy": "NumPy", "scipy": "SciPy", "pyomo": "Pyomo", "optuna": "Optuna"}


def caption(analysis: Analysis) -> str:
    record = analysis.record
    finished = "" if analysis.is_finished else f"{len(record.runs):,} of "
    runs = f"{finished}{counted(record.planned, 'run')} of at most {' and '.join(_limits(record))}"
    varying = f", with {100 * analysis.variation:g}% variation" if analysis.variation else ""
    aims = f" for {' and '.join(objectives)}" if (objectives := record.settings.get("objectives")) else ""
    return f"{record.settings['problem']}{aims}: {runs}{varying}"


def _limits(record: Record) -> list[str]:
    budgets = record.settings.get("budgets", {"": record.settings})
    limits = {unit: {name: budget[key] for name, budget in budgets.items()} for key, unit in _UNITS.items()}
    return [_limit(record, own, unit) for unit, own in limits.items() if all(own.values())]


def _limit(record: Record, limits: Mapping[str, float], unit: str) -> str:
    """Describe a limit by its rule if it grows with the jobs, alone or times another trait, or else by its range."""
    least, most = min(limits.values()), max(limits.values())
    if least == most:
        return f"{least:,.10g} {unit}"
    traits = [record.traits[name] for name in limits]
    for other in None, *traits[0]:
        factors = [1 if other is None else own.get(other) for own in traits]
        sizes = [int(own["jobs"]) * factor for own, factor in zip(traits, factors, strict=True) if _is_size(factor)]
        rates = [limit / float(size) for limit, size in zip(limits.values(), sizes, strict=False)]
        if len(rates) == len(limits) and tied(min(rates), max(rates)):
            return f"{rates[0]:,.10g} {unit} {'per job' if other is None else f'x jobs x {other}'}"
    return f"{least:,.10g} to {most:,.10g} {unit}"


def _is_size(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and value > 0


def parameters(analysis: Analysis) -> Table:
    rows = []
    for label in analysis.labels:
        algorithm, values = analysis.configurations[label]
        for place, (name, value) in enumerate(values.items() or [("", "")]):
            text = f"{value:.6g}" if isinstance(value, float) else str(value)
            rows.append([*(("", "") if place else (label, algorithm)), name, text])
    return Table("Parameters", ["label", "algorithm", "parameter", "value"], rows, words=4)


def method(analysis: Analysis) -> Table:
    record = analysis.record
    sentences = [*_design(analysis), *_judging(analysis), *_testing(analysis)] if analysis.cases else []
    sentences += (_machine(machine, is_first=not place) for place, machine in enumerate(record.environments))
    if not analysis.is_finished:
        sentences.append(f"Only {len(record.runs):,} of the {record.planned:,} runs are finished.")
    if analysis.failed:
        sentences.append(f"{counted(analysis.failed, 'run')} failed or found no feasible sequence.")
    return Table("Method", notes=[" ".join(sentences)])


def _design(analysis: Analysis) -> list[str]:
    settings, labels = analysis.record.settings, analysis.labels
    sizes = sorted({case.jobs for case in analysis.cases})
    jobs = counted(sizes[0], "job") if len(sizes) == 1 else f"{sizes[0]:,} to {sizes[-1]:,} jobs"
    instances = f"{counted(len(analysis.cases), 'instance')} of {settings['problem']} with {jobs}"
    aim = in_series(settings.get("objectives", [analysis.objective]))
    budget = f"at most {' and '.join(_limits(analysis.record))}"
    runs, seed = settings["runs"], settings["seed"]
    once = [
        label for label in labels if all(case.cells[label].runs == 1 for case in analysis.cases if label in case.cells)
    ]
    if runs == 1:
        repeats = f"Each algorithm ran once on each instance, with the seed {seed} if it uses one."
    elif once == labels and analysis.is_finished:
        repeats = "Each algorithm is deterministic, and ran once on each instance."
    else:
        but = f"; the deterministic {in_series(once)} ran once" if once and analysis.is_finished else ""
        repeats = f"Each algorithm ran {runs} times on each instance, with the seeds {seed} to {seed + runs - 1}{but}."
    return [
        f"We ran {in_series(labels)} on {instances}, minimising the {aim}.",
        f"Each run had one core and {budget}; loading and compiling were not timed.",
        repeats,
    ]


def _judging(analysis: Analysis) -> list[str]:
    if len(analysis.record.settings.get("objectives", ())) > 1:
        given = sum(case.name in analysis.record.reference_fronts for case in analysis.cases)
        union = "the undominated points of all runs on the instance"
        front = "a given one" if given == len(analysis.cases) else f"a given one, or else {union}" if given else union
        return [
            f"A front counts by its hypervolume, as a share of the reference front's, and by its IGD+. The reference "
            f"front is {front}. Objectives are scaled from 0 to 1, with the reference point at {CORNER}."
        ]
    known = "known or " * any(case.best_known is not None for case in analysis.cases)
    deviation = f"The relative deviation is how far the mean of the runs lies above the best value {known}found."
    if not analysis.variation:
        return [deviation]
    varying = f"Times vary by {100 * analysis.variation:g}%, and a run counts by its mean on fresh scenarios"
    return [f"{varying}, which are the same for all runs on an instance.", deviation]


def _testing(analysis: Analysis) -> list[str]:
    if not analysis.pairs:
        return []
    subject = f"Each algorithm was tested against {analysis.control}" if analysis.control else "All pairs were tested"
    return [
        f"{subject} by Wilcoxon's two-sided signed-rank test on the relative differences of their means on each "
        f"instance, with Holm's correction at the level {ALPHA}; the effect size is the rank-biserial correlation."
    ]


def _machine(machine: Mapping[str, str], *, is_first: bool) -> str:
    size = [f"{machine[key]} {unit}" for key, unit in (("cores", "cores"), ("memory", "of memory")) if key in machine]
    hardware = f"{machine.get('processor')} ({', '.join(size)}) under {machine.get('system')}"
    versions = [f"{_NAMES.get(name, name)} {version}" for name, version in machine.items() if name not in _HARDWARE]
    return f"{'The machine' if is_first else 'Another machine'} was {hardware}, with {in_series(versions)}."
