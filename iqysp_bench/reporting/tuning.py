"""A tuning study as tables, charts and files."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from ..experiments.tuned import Tuning
from ..files.output import json_bytes
from ..framework.parameters import Value
from ..framework.report import Chart, Table
from .differences import settled
from .formats.cells import number, percent, probability
from .formats.documents import DOCUMENTS, csv_file, document
from .formats.figures import COLOURS

SUFFIXES = (".json", ".csv", *DOCUMENTS)
_TRIALS_SHOWN = 5


def content(tuning: Tuning, suffix: str) -> bytes | Iterable[bytes]:
    if suffix == ".json":
        return json_bytes(tuning.to_dict())
    if suffix == ".csv":
        names = list(tuning.importance)
        rows = ([t.number, *map(t.parameters.get, names), t.score, t.cases, t.pruned] for t in tuning.history)
        return csv_file([["trial", *names, "score", "cases", "pruned"], *rows])
    return document(suffix, f"Tuning {tuning.algorithm} on {tuning.problem}", [*tables(tuning), *plots(tuning)])


def plots(tuning: Tuning) -> list[Chart]:
    return [Chart("Tuning history", partial(_history, tuning)), Chart("Parameters", partial(_slices, tuning))]


def _value(value: Value) -> str:
    return number(value, 4) if isinstance(value, float) else str(value)


def tables(tuning: Tuning) -> list[Table]:
    names = list(tuning.importance)
    complete = [trial for trial in tuning.history if not trial.pruned]
    scores = settled([trial.score or 0 for trial in complete], shares=True)
    leaders = [complete[index] for index in np.argsort(scores, kind="stable")[:_TRIALS_SHOWN]]
    rows = [[str(t.number), *(_value(t.parameters[name]) for name in names), percent(t.score)] for t in leaders]
    note = f"{tuning.trials} trials, {tuning.trials - len(complete)} pruned. change: against the first trial."
    best = Table(f"Best trials of {tuning.algorithm} on {tuning.problem}", ["trial", *names, "change %"], rows, [note])
    rows = [
        [name, _value(tuning.default_parameters[name]), _value(value), percent(tuning.importance.get(name), 0)]
        for name, value in tuning.best_parameters.items()
    ]
    parameters = Table("Parameters", ["parameter", "default", "tuned", "importance %"], rows)
    verdict = Table("Verdict", notes=[tuning.verdict, *tuning.notes])
    if not (test := tuning.test):
        return [best, parameters, verdict]
    interval = " to ".join(map(percent, test.interval)) if test.interval else "-"
    figures = {
        "default": number(test.default),
        "tuned": number(test.tuned),
        "improvement %": percent(test.improvement),
        "95% interval": interval,
        "effect": f"{test.effect:+z.2f}",
        "Wilcoxon p": probability(test.p_value),
    }
    objectives = tuning.settings.get("objectives")
    figure = tuning.settings.get("indicator") or (objectives[0] if isinstance(objectives, list) else "")
    title = f"Test{f' by {figure}' * bool(figure)} on {test.instances} unseen instances, {test.seeds} unseen seeds each"
    note = f"Tuned is better on {test.wins} and worse on {test.losses}. effect: rank-biserial, +1 if always better."
    return [best, parameters, Table(title, list(figures), [list(figures.values())], [note], words=0), verdict]


def _scatter(tuning: Tuning, axes: Any, name: str | None) -> None:
    for pruned, label, colour in ((True, "pruned", "#b8bec4"), (False, "complete", COLOURS[0])):
        trials = [trial for trial in tuning.history if trial.pruned == pruned and trial.score is not None]
        across = [trial.parameters[name] if name else trial.number for trial in trials]
        across = [str(value) if isinstance(value, bool) else value for value in across]
        axes.scatter(across, [100 * (trial.score or 0) for trial in trials], s=12, color=colour, label=label)
    axes.axhline(0, color="black", linewidth=0.6)


def _history(tuning: Tuning, figure: Any) -> None:
    axes = figure.subplots()
    _scatter(tuning, axes, name=None)
    scores = [np.inf if trial.pruned else 100 * (trial.score or 0) for trial in tuning.history]
    numbers = [trial.number for trial in tuning.history]
    axes.step(numbers, np.minimum.accumulate(scores), where="post", color=COLOURS[5], label="best so far")
    axes.set(xlabel="trial", ylabel="% change from the first trial")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _slices(tuning: Tuning, figure: Any) -> None:
    panels = figure.subplots(1, len(tuning.importance), sharey=True, squeeze=False)[0]
    for axes, (name, share) in zip(panels, tuning.importance.items(), strict=True):
        _scatter(tuning, axes, name)
        axes.set_xlabel(name if share is None else f"{name} (importance {share:.0%})")
    panels[0].set_ylabel("% change from the first trial")
