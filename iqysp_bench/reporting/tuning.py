"""A tuning study as tables, charts and files."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..experiments.tuned import Standing, Trial, Tuning
from ..files.output import json_bytes
from ..files.values import counted, in_series
from ..framework.parameters import Value
from ..framework.report import Chart, Table
from .differences import settled
from .formats.cells import number, percent, probability
from .formats.console import natural_width
from .formats.documents import DOCUMENTS, csv_file, document
from .formats.figures import COLOURS, plain_ticks

SUFFIXES = (".json", ".csv", *DOCUMENTS)
_TRIALS_SHOWN = 5
_CONSOLE_COLUMNS = 80
_PANELS_ACROSS = 4
_LOGARITHMIC_SPAN = 20
"""An axis is logarithmic if its range starts above 0, and ends this many times higher."""
_CHANGE = "% change from the first trial"


def content(tuning: Tuning, suffix: str) -> bytes | Iterable[bytes]:
    if suffix == ".json":
        return json_bytes(tuning.to_dict())
    if suffix == ".csv":
        rows = trial_rows(tuning)
        return csv_file([rows[0].keys(), *(row.values() for row in rows)])
    return document(suffix, _title(tuning), [*headline(tuning), *details(tuning), *plots(tuning)])


def trial_rows(tuning: Tuning) -> list[dict[str, object]]:
    """Return a row for each trial. A parameter that does not count in it is None."""
    taken = ("trial", "score", "cases", "pruned")
    columns = {name: f"{tuning.algorithm}.{name}" if name in taken else name for name in tuning.importance}
    return [
        {
            "trial": trial.number,
            **{column: trial.parameters.get(name) for name, column in columns.items()},
            "score": trial.score,
            "cases": trial.cases,
            "pruned": trial.pruned,
        }
        for trial in tuning.history
    ]


def headline(tuning: Tuning) -> list[Table]:
    """Return what was tuned, on what and at what budget, how it fared, and the verdict."""
    setup = Table(_title(tuning), notes=[_setup(tuning), f"Best: {_setting(tuning.algorithm, tuning.best_parameters)}"])
    verdict = Table("Verdict", notes=[tuning.verdict, *tuning.notes])
    return [setup, _standings(tuning), verdict] if tuning.standings else [setup, verdict]


def details(tuning: Tuning) -> list[Table]:
    return [_best_trials(tuning), *([_algorithms(tuning)] if _has_several(tuning) else []), _parameters(tuning)]


def _has_several(tuning: Tuning) -> bool:
    return isinstance(tuning.settings["algorithm"], list)


def _names(tuning: Tuning) -> list[str]:
    settings: Mapping[str, Any] = tuning.settings
    return settings["algorithm"] if _has_several(tuning) else [tuning.algorithm]


def _title(tuning: Tuning) -> str:
    return f"Tuning {in_series(_names(tuning))} on {tuning.problem}"


def _setup(tuning: Tuning) -> str:
    settings: Mapping[str, Any] = tuning.settings
    aim = f"the least {_figure(tuning)}"
    if "indicator" in settings:
        aim = f"the front of {in_series(settings['objectives'])}, by {settings['indicator']},"
    if variation := settings.get("variation"):
        aim += f" at a variation of {variation:g},"
    instances = counted(len(settings["training"]), "generated instance" if settings["generated"] else "instance")
    instances += f" of {' to '.join(f'{jobs:,}' for jobs in dict.fromkeys(settings['jobs']))} jobs"
    if settings["suite"]:
        instances += f" from the suite {settings['suite']}"
    if settings["options"]:
        instances += f" ({', '.join(f'{name}={value}' for name, value in settings['options'].items())})"
    limits = [counted(settings["evaluations"], "evaluation")] if settings["evaluations"] else []
    limits += [f"{settings['time_limit']:g} s"] if settings["time_limit"] else []
    return (
        f"{counted(tuning.trials, 'trial')} sought {aim} on {instances}, "
        f"with {' or '.join(limits)} a run and seed {settings['seed']}."
    )


def _figure(tuning: Tuning) -> str:
    """Name what a run counts by."""
    settings = tuning.settings
    return str(settings.get("indicator") or f"{'mean ' * ('variation' in settings)}{settings['objective']}")


def _value(value: Value) -> str:
    return number(value, 4) if isinstance(value, float) else str(value)


def _setting(algorithm: str, parameters: Mapping[str, Value]) -> str:
    values = ", ".join(f"{name}={_value(value)}" for name, value in parameters.items())
    return f"{algorithm} with {values}" if algorithm and values else algorithm or values


def _standings(tuning: Tuning) -> Table:
    def row(standing: Standing) -> list[str]:
        name = standing.algorithm if standing.role == "reference" else f"{standing.algorithm}, {standing.role}"
        time = None if standing.seconds is None else float(f"{standing.seconds:.2g}")
        own = [name, number(standing.mean, 5), percent(standing.gap, 1), str(standing.unsolved), number(time)]
        if not (test := standing.test):
            return [*own, "", "", ""]
        interval = " to ".join(map(percent, test.interval)) if test.interval else "-"
        return [*own, percent(test.improvement), interval, probability(test.p_value)]

    test, standings = tuning.test, tuning.standings
    assert test
    title = f"Test at that budget on {counted(test.instances, 'unseen instance')}, {test.seeds} unseen seeds each"
    columns = ["algorithm", _figure(tuning), "gap %", "unsolved", "s a run", "gain %", "95% interval", "p"]
    has_gaps = any(standing.gap is not None for standing in standings)
    note = "gap: above the best lower bound. " * has_gaps + "gain: of tuned over that row, with Wilcoxon's p. "
    note += f"Tuned beats the defaults on {test.wins} and loses on {test.losses}; effect size {test.effect:+z.2f}."
    unused = ["gap %"] * (not has_gaps) + ["unsolved"] * (not any(standing.unsolved for standing in standings))
    return Table(title, columns, list(map(row, standings)), [note]).without(*unused)


def _leaders(trials: Iterable[Trial]) -> list[Trial]:
    complete = [trial for trial in trials if not trial.pruned]
    scores = settled([trial.score or 0 for trial in complete], shares=True)
    return [complete[index] for index in np.argsort(scores, kind="stable")]


def _own_values(trial: Trial) -> dict[str, Value]:
    """Return the values in a trial among several algorithms, by their own algorithm's names."""
    return {name.rpartition(".")[2]: value for name, value in trial.parameters.items() if name != "algorithm"}


def _best_trials(tuning: Tuning) -> Table:
    """A parameter has a column of its own, unless the table would then be too wide."""
    leaders, names = _leaders(tuning.history)[:_TRIALS_SHOWN], list(tuning.importance)
    pruned = sum(trial.pruned for trial in tuning.history)
    notes = [f"{counted(tuning.trials, 'trial')}, {pruned:,} pruned. change: against the first trial."]
    if _has_several(tuning):
        settings = [_setting(str(trial.parameters["algorithm"]), _own_values(trial)) for trial in leaders]
    else:
        rows = [
            [str(t.number), *(_value(t.parameters.get(name, "-")) for name in names), percent(t.score)] for t in leaders
        ]
        if natural_width(table := Table("Best trials", ["trial", *names, "change %"], rows, notes)) <= _CONSOLE_COLUMNS:
            return table
        settings = [_setting("", trial.parameters) for trial in leaders]
    rows = [[str(t.number), setting, percent(t.score)] for t, setting in zip(leaders, settings, strict=True)]
    return Table("Best trials", ["trial", "setting", "change %"], rows, notes, words=2)


def _algorithms(tuning: Tuning) -> Table:
    rows = []
    for name in _names(tuning):
        if trials := [trial for trial in tuning.history if trial.parameters["algorithm"] == name]:
            complete = _leaders(trials)
            changes = trials[0].score, complete[0].score if complete else None
            rows.append([name, str(len(trials)), str(len(trials) - len(complete)), *map(percent, changes)])
    notes = ["defaults, best: the change of that trial, and of the best that was not pruned."]
    return Table("Algorithms", ["algorithm", "trials", "pruned", "defaults %", "best %"], rows, notes)


def _parameters(tuning: Tuning) -> Table:
    settings: Mapping[str, Any] = tuning.settings
    best, prefix = _leaders(tuning.history)[0], f"{tuning.algorithm}." * _has_several(tuning)
    rows = []
    for name, value in tuning.best_parameters.items():
        searched = settings["ranges"].get(key := prefix + name)
        tuned = "unused" if searched and key not in best.parameters else _value(value)
        default, share = _value(tuning.default_parameters[name]), percent(tuning.importance.get(key), 0)
        rows.append([name, searched or "fixed", default, tuned, share])
    columns = ["parameter", "range", "default", "tuned", "importance %"]
    table = Table(f"Parameters of {tuning.algorithm}", columns, rows, words=2)
    if all(tuning.importance.get(prefix + name) is None for name in tuning.best_parameters):
        note = "The trials are too few, or too much like noise, to tell which parameters matter."
        return replace(table.without("importance %"), notes=[note])
    if choice := _has_several(tuning) and tuning.importance["algorithm"]:
        return replace(table, notes=[f"The choice of algorithm has an importance of {choice:.0%}."])
    return table


def plots(tuning: Tuning) -> list[Chart]:
    names = [name for name in tuning.importance if any(name in trial.parameters for trial in tuning.history)]
    height = 0.8 + 2.8 * math.ceil(len(names) / _PANELS_ACROSS)
    slices = Chart("Parameters", partial(_slices, tuning, names), height=height)
    return [Chart("Tuning history", partial(_history, tuning)), slices]


def _scatter(tuning: Tuning, axes: Any, places: Mapping[int, float]) -> None:
    """Draw the trials whose numbers have a place along the axis."""
    for pruned, label, colour in ((True, "pruned", "#b8bec4"), (False, "complete", COLOURS[0])):
        trials = [t for t in tuning.history if t.pruned == pruned and t.score is not None and t.number in places]
        scores = [100 * (trial.score or 0) for trial in trials]
        axes.scatter([places[trial.number] for trial in trials], scores, s=12, color=colour, label=label)
    axes.axhline(0, color="black", linewidth=0.6)


def _history(tuning: Tuning, figure: Any) -> None:
    axes = figure.subplots()
    numbers = [trial.number for trial in tuning.history]
    _scatter(tuning, axes, dict(zip(numbers, numbers, strict=True)))
    scores = [np.inf if trial.pruned else 100 * (trial.score or 0) for trial in tuning.history]
    axes.step(numbers, np.minimum.accumulate(scores), where="post", color=COLOURS[5], label="best so far")
    axes.set(xlabel="trial", ylabel=_CHANGE)
    axes.locator_params(axis="x", integer=True)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _slices(tuning: Tuning, names: Sequence[str], figure: Any) -> None:
    across = min(len(names), _PANELS_ACROSS)
    panels = figure.subplots(math.ceil(len(names) / across), across, sharey=True, squeeze=False)
    for axes, name in zip(panels.flat, names, strict=False):
        _slice(tuning, name, axes)
    for axes in panels.flat[len(names) :]:
        axes.remove()
    for axes in panels[:, 0]:
        axes.set_ylabel(_CHANGE)


def _slice(tuning: Tuning, name: str, axes: Any) -> None:
    values: dict[int, Any] = {t.number: t.parameters[name] for t in tuning.history if name in t.parameters}
    if any(isinstance(value, bool | str | None) for value in values.values()):
        choices = list(dict.fromkeys(values.values()))
        _scatter(tuning, axes, {trial: choices.index(value) for trial, value in values.items()})
        axes.set_xticks(range(len(choices)), list(map(str, choices)), rotation=30, ha="right", rotation_mode="anchor")
        axes.set_xlim(-0.5, len(choices) - 0.5)
    else:
        _scatter(tuning, axes, values)
        settings: Mapping[str, Any] = tuning.settings
        if 0 < _LOGARITHMIC_SPAN * min(settings["space"][name]) <= max(settings["space"][name]):
            axes.set_xscale("log")
            plain_ticks(axes.xaxis)
    share = tuning.importance[name]
    axes.set_xlabel(name if share is None else f"{name}\nimportance {share:.0%}")
