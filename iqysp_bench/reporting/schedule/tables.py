"""One result as tables."""

from functools import partial
from typing import Any

from ...checking.plan import VERIFYING, Verdict
from ...files.values import counted
from ...framework.numbers import same
from ...framework.report import Table
from ...framework.result import Result, gap
from .. import fronts
from ..formats.cells import DIGITS, Best, duration, number, percent, rounded, seconds, written
from ..indicators import points_of
from ..usage import busy_time, by_resource, horizon
from . import spread

_ROWS_AT_EACH_END = 10
_NOMINAL = "at nominal times"


def brief(result: Result) -> list[Table]:
    if result.front:
        return [summary(result), fronts.table(result, shortened=True)]
    own = map(written, result.report.tables)
    return [summary(result), *own, schedule(result, shortened=True)] if result.sequence else [summary(result)]


def summary(result: Result) -> Table:
    outcome = f"{result.objective_name} {amount(result, result.objective)}, "
    outcome += "proved optimal" if result.status == "optimal" else "feasible"
    if result.gap:
        outcome += f", at most {percent(result.gap)}% above the optimum"
    lines = [result.status if result.objective is None else outcome, *filter(None, [result.message])]
    if result.front:
        lines = [*_front_lines(result), *lines[1:]]
    elif others := measures(result):
        lines.insert(1, others)
    if result.variation.get("cv"):
        forecast = spread.lines(result.variation, result.objective_name, partial(amount, result))
        lines[0] = f"{_NOMINAL}: {lines[0]}"
        lines = [*forecast, *baselines(result), *lines]
    else:
        lines += baselines(result)
    lines += result.report.lines
    if result.limited_by:
        lines.append(f"limited by: {result.limited_by} (going by the highest bound)")
    effort = f"{result.evaluations:,} evaluations in {seconds(result.seconds)} s"
    effort += f", after {seconds(result.loading_seconds)} s of loading"
    lines.append(f"{result.label}: {'verified' if result.algorithm == VERIFYING else effort}")
    return Table(f"{result.instance} ({result.problem}, {result.jobs:,} jobs)", notes=[*lines, *result.notes])


def measures(result: Result | Verdict) -> str:
    """Write the figures besides the objective."""
    others = {name: figure for name, figure in result.measures.items() if name != result.objective_name}
    return ", ".join(f"{name} {number(figure, DIGITS)}" for name, figure in others.items())


def _front_lines(result: Result) -> list[str]:
    points, proof = points_of(result), "proved complete" if result.status == "optimal" else "feasible"
    ranges = zip(result.objectives, points.min(axis=0), points.max(axis=0), strict=True)
    spans = (f"{name} {' to '.join(dict.fromkeys(number(end, DIGITS) for end in ends))}" for name, *ends in ranges)
    return [f"a front of {counted(len(points), 'point')}, {proof}", ", ".join(spans)]


def amount(result: Result | Verdict, objective: float | None) -> str:
    """Write a value of the objective; if it is a time in seconds, also in hours and minutes."""
    is_time = objective and result.in_seconds
    return number(objective, DIGITS) + (f" s ({duration(objective or 0)})" if is_time else "")


def title_of(result: Result) -> str:
    when = f" {_NOMINAL}" if result.variation.get("cv") else ""
    return f"{result.instance}: {result.objective_name} {amount(result, result.objective)}{when}"


def standing(result: Result) -> tuple[float | None, dict[str, float]]:
    """Return the result's objective and its baselines', best first. Where times vary, these are means."""
    own, usual = result.objective, result.baselines
    if result.variation.get("cv"):
        means = result.variation.get("baselines", {})
        own = result.variation["mean"] and rounded(result.variation["mean"])
        usual = {name: rounded(mean) for name, mean in means.items() if mean is not None}
    return own, dict(sorted(usual.items(), key=lambda baseline: baseline[1]))


def baselines(result: Result) -> list[str]:
    """Each baseline gets a line. Only the best one has the gain, since a gain over a weaker one would flatter."""
    own, usual = standing(result)
    lines = [f"with {name}: {amount(result, objective)}" for name, objective in usual.items()]
    if usual and own is not None:
        lines[0] += f"; this plan is {_against(own, min(usual.values()))}"
    return lines


def _against(own: float, baseline: float) -> str:
    if same(own, baseline):
        return "no better"
    word = "better" if own < baseline else "worse"
    return f"{percent(abs(1 - own / baseline), 1)}% {word}" if baseline > 0 else word


def verdict(verdict: Verdict, plan: str) -> Table:
    lines = list(verdict.faults)
    if verdict.objective is not None:
        lines.append(f"{verdict.objective_name} {amount(verdict, verdict.objective)}")
        if verdict.lower_bound is not None and not verdict.faults:
            share = gap(verdict.objective, verdict.lower_bound)
            lines[-1] += f", lower bound {number(verdict.lower_bound, DIGITS)}, gap {percent(share)}%"
    if verdict.variation:
        lines[-1] = f"{_NOMINAL}: {lines[-1]}"
        lines[:0] = spread.lines(verdict.variation, verdict.objective_name, partial(amount, verdict))
    lines += filter(None, [measures(verdict)])
    lines += verdict.result.report.lines if verdict.result else ()
    state = "not valid" if verdict.faults else "valid"
    return Table(f"{plan} is {state} for {verdict.instance} ({verdict.problem})", notes=[*lines, *verdict.notes])


def bounds(result: Result) -> Table:
    top = max(result.bounds.values(), default=None)
    rows = [[name, (Best if value == top else str)(number(value, DIGITS))] for name, value in result.bounds.items()]
    return Table("Lower bounds" + " at nominal times" * bool(result.variation.get("cv")), ["bound", "value"], rows)


def utilisation(result: Result) -> Table:
    end = horizon(result) or 1
    busy = {name: busy_time(work, name, end) for name, work in by_resource(result.activities).items()}
    rows = [[name, number(time, DIGITS), percent(time / end, 1)] for name, time in busy.items()]
    return Table("Utilisation", ["resource", "busy", "%"], rows, [f"Of the time from 0 to {number(end, DIGITS)}."])


def schedule(result: Result, *, shortened: bool = False) -> Table:
    header, *rows = work_list(result)
    notes = []
    if shortened and len(rows) > 2 * _ROWS_AT_EACH_END:
        rows[_ROWS_AT_EACH_END:-_ROWS_AT_EACH_END] = [["...", *[""] * (len(header) - 1)]]
        notes = ["For all of it: --full, or save it as .csv, .xlsx or .html."]
    cells = [[cell if isinstance(cell, str) else number(cell, DIGITS) for cell in row] for row in rows]
    return Table("Schedule", header, cells, notes, words=2)


def work_list(result: Result) -> list[list[Any]]:
    """Return a header, then a row per job. A comparison's runs have only their sequence."""
    rows = result.schedule or _bare_rows(result)
    columns = list(dict.fromkeys(column for row in [max(rows, key=len, default={}), *rows] for column in row))
    body = [[order, *(row.get(column, "") for column in columns)] for order, row in enumerate(rows, 1)]
    return [["order", *columns], *body]


def _bare_rows(result: Result) -> list[dict[str, Any]]:
    if result.choices:
        return [{"job": job, "choice": choice} for job, choice in zip(result.sequence, result.choices, strict=True)]
    return [{"job": job} for job in result.sequence]
