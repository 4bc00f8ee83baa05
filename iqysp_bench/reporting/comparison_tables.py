"""The tables of a comparison."""

from ..framework.result import gap
from .analysis import Analysis, Case
from .grid import Best, Grid, number, percent, probability, seconds
from .statistics import ALPHA, instances_needed

BASELINE = "min-setup"
"""The paper's benchmark strategy, over which its Figure 7 shows the gain."""


def tables(analysis: Analysis, instances: Grid | None = None) -> list[Grid]:
    """`instances` replaces the long table with a row per instance and algorithm."""
    grids = [instances or per_instance(analysis), summary(analysis)]
    if len(analysis.labels) > 1:
        grids.append(tests(analysis))
    if analysis.failed:
        grids.append(failures(analysis))
    return grids


def caption(analysis: Analysis) -> str:
    record = analysis.record
    limits = [f"{record.settings['time_limit']:g} s"] if record.settings["time_limit"] else []
    limits += [f"{record.settings['evaluations']:,} evaluations"] if record.settings["evaluations"] else []
    finished = "" if len(record.runs) == record.planned else f"{len(record.runs):,} of "
    return f"{record.settings['problem']}: {finished}{record.planned:,} runs of at most {' and '.join(limits)}"


def _marked(case: Case, label: str) -> str:
    mean, others = (case.cells[label].mean, [cell.mean for cell in case.cells.values() if cell.mean is not None])
    return "failed" if mean is None else Best(number(mean)) if mean == min(others) else number(mean)


def per_instance(analysis: Analysis) -> Grid:
    rows = []
    for case in analysis.cases:
        for label, cell in case.cells.items():
            spread = "-" if cell.spread is None else number(cell.spread, 3)
            shares = percent(case.gap(label)), percent(case.deviation(label))
            rows.append(
                [
                    case.name,
                    label,
                    number(case.bound),
                    number(cell.best),
                    _marked(case, label),
                    spread,
                    *shares,
                    seconds(cell.seconds),
                ]
            )
    columns = ["instance", "algorithm", "bound", "best", "mean", "sd", "gap %", "dev %", "time s"]
    note = "gap: the mean above the best bound of any run. dev: the mean above the best known or found value."
    return Grid(caption(analysis), columns, rows, [note], words=2)


def side_by_side(analysis: Analysis) -> Grid:
    """The layout of the paper's Table 1: a row per instance."""
    labels = [label for label in analysis.labels if label != BASELINE] or analysis.labels
    gains = len(labels) < len(analysis.labels)
    rows = []
    for case in analysis.cases:
        rows.append(row := [case.name, number(case.bound)])
        for label in labels:
            ran = label in case.cells
            row += (
                (_marked(case, label), percent(case.gap(label), 1), seconds(case.cells[label].seconds))
                if ran
                else "---"
            )
        if gains:
            best = min(
                (c.mean for label, c in case.cells.items() if label != BASELINE and c.mean is not None), default=None
            )
            baseline = case.cells[BASELINE].mean if BASELINE in case.cells else None
            row += number(baseline), percent(gap(baseline, best), 1)
    notes = [f"obj: {analysis.record.settings['objective']}. gap: % above the best bound of any run. s: seconds."]
    notes += [f"gain: how much higher {BASELINE} is than the best of the others, in %."] * gains
    columns = ["instance", "bound", *["obj", "gap", "s"] * len(labels), *["obj", "gain"] * gains]
    groups = ["", "", *(label for label in labels for _ in range(3)), *[BASELINE] * 2 * gains]
    return Grid(caption(analysis), columns, rows, notes, groups=groups)


def summary(analysis: Analysis) -> Grid:
    top = min((s.mean_rank for s in analysis.standings if s.mean_rank), default=None)
    rows = []
    for s in analysis.standings:
        rank = "-" if s.mean_rank is None else f"{s.mean_rank:.2f}"
        counts = (f"{count:,}" for count in (s.runs, s.failed, s.proved))
        means = percent(s.mean_gap), percent(s.mean_deviation), seconds(s.mean_seconds)
        rows.append([s.algorithm, *counts, *means, str(s.wins), Best(rank) if s.mean_rank == top else rank])
    notes = ["Means over instances. wins: instances on which no other mean is lower."]
    if analysis.failed:
        notes.append("An algorithm ranks last on an instance where a run failed, and has no averages.")
    if left_out := len(analysis.cases) - len(analysis.shared):
        notes.append(f"Left out, because not every algorithm has run on them: {left_out} instances.")
    columns = ["algorithm", "runs", "failed", "proved", "gap %", "dev %", "time s", "wins", "rank"]
    return Grid("Summary", columns, rows, notes)


def tests(analysis: Analysis) -> Grid:
    count = len(analysis.shared)
    if count < 2:
        return Grid("Statistical tests", [], [], ["None: the unit is the instance, and they need at least two."])
    rows = []
    for pair in analysis.pairs:
        adjusted = Best(probability(pair.p_holm)) if pair.p_holm < ALPHA else probability(pair.p_holm)
        counts = map(str, (pair.wins, pair.ties, pair.losses))
        rows.append([pair.first, pair.second, *counts, f"{pair.effect:+z.2f}", probability(pair.p_value), adjusted])
    notes = ["Wilcoxon on relative differences, ties dropped. effect: rank-biserial, +1 if A always wins."]
    if test := analysis.friedman:
        rough = " (a rough approximation with 10 instances or fewer)" if count <= 10 else ""
        notes.append(f"Friedman: chi-squared {test.statistic:.2f}, p {probability(test.p_value)}{rough}.")
    else:
        notes.append(
            f"No Friedman test: {'it needs three algorithms' if len(analysis.labels) < 3 else 'all results are tied'}."
        )
    if count < (needed := instances_needed(len(rows))):
        notes.append(f"Too few instances: no difference can be significant at {ALPHA} with fewer than {needed}.")
    columns = ["A", "B", "wins", "ties", "losses", "effect", "p", "Holm p"]
    return Grid(f"Pairwise tests over {count} instances", columns, rows, notes, words=2)


def fleets(analysis: Analysis) -> Grid:
    rows = [
        [
            *(f.instance, number(f.makespan, 8), number(f.lower_bound, 8), percent(gap(f.makespan, f.lower_bound))),
            *(number(f.crane_idle, 8), percent(f.crane_idle / (f.makespan or 1), 1)),
        ]
        for f in analysis.fleets
    ]
    columns = ["fleet", "makespan", "bound", "gap %", "crane idle", "idle %"]
    return Grid("Fleet sizes", columns, rows, ["crane idle: the time in which the crane neither sets up nor handles."])


def failures(analysis: Analysis) -> Grid:
    """A line for each algorithm and cause."""
    causes: dict[tuple[str, str], list[str]] = {}
    for case in analysis.cases:
        for label, cell in case.cells.items():
            for message in cell.failures:
                causes.setdefault((label, message), []).append(case.name)
    lines = [
        f"{label} on {names[0]}{f' and {len(names) - 1} more' if names[1:] else ''}: {message}"
        for (label, message), names in causes.items()
    ]
    rest = [f"And {len(lines) - 20} more causes, which -o FILE.csv lists."] if len(lines) > 20 else []
    return Grid("Failed runs", [], [], lines[:20] + rest)


def machines(analysis: Analysis) -> Grid:
    described = [
        ", ".join(f"{key} {value}" for key, value in machine.items()) for machine in analysis.record.environments
    ]
    return Grid("Hardware and versions", [], [], described)
