"""Charts of how results spread: box plots of the runs, and a parameter's sweep with its intervals."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ...framework.arrays import Floats
from ...framework.report import Chart
from ..formats.figures import COLUMN, MARKERS, legend, line_style, with_legend, wrapped
from ..statistics import ALPHA, mean_interval
from .analysis import Analysis

Line: TypeAlias = dict[Any, str]
"""Each value of the swept parameter has the label of its configuration."""

_NAME_LETTERS = {True: 22, False: 44}
"""A line of a name has so many letters beside a narrow box plot, and beside a wide one."""
_LOGARITHMIC_RATIO = 20
_DODGE = 3
"""Several lines lie so many points apart, so that their intervals do not hide each other."""


def boxes(analysis: Analysis, narrow: bool) -> list[Chart]:
    if not analysis.shared:
        return []
    samples = {label: _runs(analysis, label) for label in analysis.labels}
    names = [_box_name(analysis, label, len(sample), narrow) for label, sample in samples.items()]
    row = 0.1 + 0.13 * max(name.count("\n") + 1 for name in names)
    size = (COLUMN, 0.8 + row * len(names)) if narrow else (Chart.width, 1.1 + 1.3 * row * len(names))
    return [Chart("Box plots of the runs", partial(_boxes, names, list(samples.values()), analysis.scale), *size)]


def _runs(analysis: Analysis, label: str) -> Floats:
    return np.array(
        [analysis.quality(case, value) for case in analysis.shared for value in case.cells[label].objectives]
    )


def _box_name(analysis: Analysis, label: str, solved: int, narrow: bool) -> str:
    """A box that lacks the runs without a schedule would flatter its algorithm, so its name says so."""
    runs = sum(case.cells[label].runs for case in analysis.shared)
    return wrapped(label, _NAME_LETTERS[narrow]) + (f"\n({solved} of {runs} runs)" if solved < runs else "")


def _boxes(names: Sequence[str], samples: Sequence[Floats], scale: str, figure: Any) -> None:
    axes = figure.subplots()
    drawn = axes.boxplot(
        samples,
        tick_labels=names,
        orientation="horizontal",
        widths=0.6,
        patch_artist=True,
        showmeans=True,
        boxprops={"linewidth": 0.7},
        whiskerprops={"linewidth": 0.7},
        capprops={"linewidth": 0.7},
        medianprops={"color": "black", "linewidth": 1.2},
        meanprops={"marker": "D", "markersize": 3, "markerfacecolor": "white", "markeredgecolor": "black"},
        flierprops={"markersize": 2.5, "markeredgewidth": 0.5},
    )
    for index, box in enumerate(drawn["boxes"]):
        box.set_facecolor((line_style(index)["color"], 0.55))
    axes.invert_yaxis()
    axes.set_xlabel(scale)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x", alpha=0.25)


def sweeps(analysis: Analysis, narrow: bool) -> list[Chart]:
    """Draw each parameter in which alone two configurations of an algorithm differ, however they were given."""
    found: dict[tuple[str, str], dict[tuple[tuple[str, Any], ...], Line]] = defaultdict(lambda: defaultdict(dict))
    for label in analysis.labels if analysis.shared else ():
        algorithm, parameters = analysis.configurations[label]
        for name, value in parameters.items():
            others = tuple(item for item in parameters.items() if item[0] != name)
            found[algorithm, name][others].setdefault(value, label)
    charts = []
    for (algorithm, name), candidates in found.items():
        if lines := {others: line for others, line in candidates.items() if len(line) > 1}:
            shared = set.intersection(*map(set, lines))
            named = {", ".join(f"{k}={v}" for k, v in key if (k, v) not in shared): line for key, line in lines.items()}
            draw = partial(_sweep, analysis, name, named)
            charts.append(with_legend(f"{algorithm} by {name}", draw, filter(None, named), narrow))
    return charts


def _sample(analysis: Analysis, label: str) -> Floats:
    """Return each instance's mean, or the runs if there is only one instance. It is empty if a run has no schedule."""
    means = [analysis.quality(case, case.cells[label].mean) for case in analysis.shared]
    return np.empty(0) if None in means else np.array(means) if len(means) > 1 else _runs(analysis, label)


def _sweep(analysis: Analysis, parameter: str, lines: Mapping[str, Line], figure: Any) -> None:
    from matplotlib.transforms import ScaledTranslation

    axes = figure.subplots()
    samples = {label: _sample(analysis, label) for line in lines.values() for label in line.values()}
    lacking = {value for line in lines.values() for value, label in line.items() if not len(samples[label])}
    places = _place_values(axes, list(dict.fromkeys(value for line in lines.values() for value in line)), lacking)
    drawn = []
    for index, line in enumerate(lines.values()):
        values = sorted(line, key=places.__getitem__)
        own = [samples[line[value]] for value in values]
        means = np.array([sample.mean() if len(sample) else np.nan for sample in own])
        tops = np.array([(mean_interval(sample) or (np.nan, np.nan))[1] for sample in own])
        style = line_style(index) | {"marker": MARKERS[index % len(MARKERS)], "markersize": 4, "linewidth": 1.2}
        drawn.append(axes.errorbar([places[value] for value in values], means, tops - means, capsize=2, **style))
        shift = ScaledTranslation(_DODGE * (index - (len(lines) - 1) / 2) / 72, 0, figure.dpi_scale_trans)
        for artist in drawn[-1].get_children():
            artist.set_transform(axes.transData + shift)
    unit = "instances" if len(analysis.shared) > 1 else "runs"
    axes.set(xlabel=parameter, ylabel=f"mean {analysis.scale}\n({1 - ALPHA:.0%} interval over {unit})")
    axes.grid(alpha=0.25)
    if len(lines) > 1:
        legend(figure, drawn, lines)


def _place_values(axes: Any, values: list[Any], lacking: set[Any]) -> dict[Any, float]:
    """Give each value its place and its tick. Numbers lie on a scale, and other values at even steps."""
    if all(type(value) in (int, float) for value in values):
        places = {value: value for value in values}
        if max(values) >= _LOGARITHMIC_RATIO * min(values) > 0:
            axes.set_xscale("log")
    else:
        places = {value: place for place, value in enumerate(values)}
    axes.set_xticks(list(places.values()), [str(value) + "\n(no mean)" * (value in lacking) for value in places])
    axes.update_datalim([(place, 0) for place in places.values()], updatey=False)
    axes.minorticks_off()
    axes.margins(x=0.08)
    return places
