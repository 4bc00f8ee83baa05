"""`solve` and `verify`."""

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from rich.progress import ProgressColumn
from rich.text import Text
from typer import Argument, Exit, Option

from ..api.instances import problem_of
from ..api.solving import read
from ..framework import verification
from ..framework.configuring import configure
from ..framework.errors import InputError
from ..framework.execution import Interrupted, execute
from ..framework.files.text import at
from ..framework.plans import read_plan
from ..framework.reading import declared_problem
from ..framework.result import Result, gap
from ..framework.run import Budget, Run
from ..reporting import schedule_files
from ..reporting.figures import PICTURES
from ..reporting.grid import Grid, number, percent
from ..reporting.terminal import timeline
from ..reporting.usage import horizon
from . import options as flag
from .console import out, print_error, print_json, progress_bar, quiet_stdout, show
from .outputs import check_outputs, write_outputs

log = logging.getLogger(__name__)

InstanceFile = Annotated[
    Path, Argument(help="An instance: JSON, a job list (CSV, TSV, xlsx) or a flow shop file.", metavar="FILE")
]


def solve(
    file: InstanceFile,
    problem: flag.ProblemName = None,
    algorithm: flag.AlgorithmName = "auto",
    time_limit: flag.TimeLimit = None,
    evaluations: flag.Evaluations = None,
    seed: flag.Seed = 0,
    workers: flag.Workers = None,
    start: Annotated[Path | None, Option(help="A result or sequence to start from; the result is never worse.")] = None,
    outputs: flag.Outputs = None,
    full: Annotated[bool, Option("--full", help="Print every job of a long schedule.")] = False,
    as_json: flag.Json = False,
    plugins: flag.Plugins = None,
    trucks: flag.Trucks = None,
    yard_time: flag.YardTime = None,
    bay_time: flag.BayTime = None,
    row_time: flag.RowTime = None,
    setup: flag.SetupFile = None,
    settings: flag.Settings = None,
) -> None:
    """Solve one instance, for 10 s unless a limit is given. Ctrl-C keeps the best so far."""
    check_outputs(outputs, schedule_files.SUFFIXES, inputs=[file, setup, algorithm])
    configuration, budget = configure(algorithm), Budget(time_limit, evaluations)
    options = flag.instance_options(
        settings, trucks=trucks, yard_time=yard_time, bay_time=bay_time, row_time=row_time, setup=setup
    )
    with quiet_stdout():
        instance = read(file, problem, **options)
        plugin, status = problem_of(instance), 0
        if not plugin.schedule and any(path.suffix.lower() in PICTURES for path in outputs or ()):
            raise InputError(f"{plugin.name} offers no schedule, so there is no chart to draw")
        sequence = verification.read_start(start, instance) if start else None
        workers = workers or (1 if evaluations else flag.default_workers())
        try:
            with _live() as watch:
                result = execute(
                    plugin, instance, configuration, budget, seed=seed, workers=workers, start=sequence, watch=watch
                )
        except Interrupted as interruption:
            result, status = interruption.result, 130
    try:
        if result.objective is not None:
            content = partial(schedule_files.content, result, instance.jobs, plugin.objective)
            write_outputs(outputs, content)
    finally:
        if as_json:
            print_json(result.to_dict())
        elif result.objective is not None:
            _show(result, plugin.objective, full)
    if result.objective is None:
        print_error(f"{result.label} on {result.instance}: {result.message}")
        status = status or 1
    raise Exit(status)


def _show(result: Result, objective: str, full: bool) -> None:
    show(schedule_files.schedule(result, None if full else 20))
    if result.activities and (end := horizon(result, objective)) > 0:
        out.print(*timeline(result.activities, end, out.width, out.options.ascii_only), "", sep="\n")
    if result.bounds:
        show(schedule_files.bounds(result))
    show(schedule_files.summary(result, objective))


@contextmanager
def _live() -> Iterator[Callable[[Run], None]]:
    """The display's own thread looks at the run, so the search is not slowed."""
    runs: list[Run] = []

    class Standing(ProgressColumn):
        def render(self, task: Any) -> Text:
            if not runs:
                return Text("loading")
            task.completed = runs[0].progress
            best, bound = (
                value if math.isfinite(value) else None for value in (runs[0].objective, runs[0].lower_bound)
            )
            return Text(f"best {number(best, 8)}  bound {number(bound, 8)}  gap {percent(gap(best, bound))}%")

    with progress_bar(Standing()) as bar:
        bar.add_task("solving", total=1)
        yield runs.append


def verify(
    file: InstanceFile,
    plan: Annotated[
        Path, Argument(help="A result or schedule (JSON, CSV, xlsx), or a list of job ids.", metavar="RESULT")
    ],
    problem: flag.ProblemName = None,
    as_json: flag.Json = False,
    plugins: flag.Plugins = None,
    trucks: flag.Trucks = None,
    yard_time: flag.YardTime = None,
    bay_time: flag.BayTime = None,
    row_time: flag.RowTime = None,
    setup: flag.SetupFile = None,
    settings: flag.Settings = None,
) -> None:
    """Check a schedule or a bare sequence, whoever made it."""
    options = flag.instance_options(
        settings, trucks=trucks, yard_time=yard_time, bay_time=bay_time, row_time=row_time, setup=setup
    )
    problem = problem or _problem_of_plan(file, plan)
    with quiet_stdout():
        instance = read(file, problem, **options)
        plugin, planned = problem_of(instance), read_plan(plan, instance)
        verdict = verification.verify(plugin, instance, planned)
    notes = [*instance.notes, *(f"{plan.name}: {warning}" for warning in planned.warnings)]
    if as_json:
        print_json(verdict.to_dict() | {"problem": plugin.name, "instance": instance.name, "notes": notes})
    else:
        state = "not valid" if verdict.faults else "valid"
        show(
            Grid(
                f"{plan.name} is {state} for {instance.name} ({plugin.name})",
                [],
                [],
                [*_findings(verdict, plugin.objective), *notes],
            )
        )
    raise Exit(1 if verdict.faults else 0)


def _problem_of_plan(file: Path, plan: Path) -> str | None:
    """A result names its problem, which `solve -p` may have made another than its file's."""
    with at(file):
        own = declared_problem(file)
    with at(plan):
        planned = declared_problem(plan)
    if own and planned and own != planned:
        log.warning("%s is for %s, and is checked as that; %s says %s. -p chooses.", plan, planned, file, own)
    return planned


def _findings(verdict: verification.Verdict, objective: str) -> list[str]:
    if verdict.objective is None:
        return list(verdict.faults)
    figures = f"{objective} {number(verdict.objective, 10)}"
    if verdict.lower_bound is not None and not verdict.faults:
        share = gap(verdict.objective, verdict.lower_bound)
        figures += f", lower bound {number(verdict.lower_bound, 10)}, gap {percent(share)}%"
    return [*verdict.faults, figures]
