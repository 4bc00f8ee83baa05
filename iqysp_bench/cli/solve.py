"""`solve`, `pick` and `verify`."""

from dataclasses import replace
from itertools import dropwhile
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..api import picking, solving, verifying
from ..api.instances import problem_of, read
from ..api.outputs import check_outputs
from ..api.results import Result
from ..reporting import fronts
from ..reporting.formats import Table
from ..reporting.formats.cells import in_series, written
from ..reporting.formats.console import abridged, natural_width
from ..reporting.schedule import files, tables
from ..reporting.schedule.timeline import timeline
from ..reporting.usage import horizon
from . import INTERRUPTED
from . import options as flag
from .printing import deliver, out, print_error, print_json, quiet_stdout, show, warn

InstanceFile = Annotated[
    Path,
    Argument(
        help="An instance: JSON, a BAPLIE bay plan, a job list (CSV, TSV, xlsx) or a flow shop file. "
        "Leave it out if --load has all the work.",
        metavar="FILE",
    ),
]
Full = Annotated[bool, Option("--full", help="Print every job of a long schedule, or every point of a front.")]


def solve(
    file: InstanceFile,
    options: dict[str, object],
    problem: flag.ProblemName = None,
    algorithm: flag.AlgorithmName = "auto",
    time_limit: flag.TimeLimit = None,
    evaluations: flag.Evaluations = None,
    seed: flag.Seed = 0,
    workers: flag.Workers = None,
    start: Annotated[Path | None, Option(help="Start from this plan, and end no worse.", metavar="FILE")] = None,
    keep_until: Annotated[
        str | None, Option(help="Keep what --start begins before this time, and plan the rest anew.", metavar="T")
    ] = None,
    variation: flag.Variation = None,
    objectives: flag.Objectives = None,
    outputs: flag.Outputs = None,
    full: Full = False,
    as_json: flag.Json = False,
    plugins: flag.Plugins = None,
) -> None:
    """Solve one instance, for 10 s unless a limit is given. Ctrl-C keeps the best so far."""
    outputs, status = outputs or [], 0
    check_outputs(outputs, files.SUFFIXES, inputs=[file, algorithm, *flag.files_among(options)])
    with quiet_stdout():
        instance = read(file, problem, **options)
        if len(objectives or ()) < 2:
            files.check_drawable(problem_of(instance), outputs)
        try:
            result = solving.solve(
                instance,
                algorithm,
                time_limit=time_limit,
                evaluations=evaluations,
                seed=seed,
                workers=workers or (1 if evaluations else flag.default_workers()),
                start=start,
                variation=variation,
                objectives=objectives or (),
                keep_until=keep_until,
            )
        except solving.Interrupted as interruption:
            result, status = Result.of(interruption.result), INTERRUPTED
    if result.objective is None:
        if as_json:
            print_json(result.to_dict())
        print_error(f"{result.label} on {result.instance}: {result.message}")
        raise Exit(status or 1)
    _deliver(result, outputs, as_json, full)
    raise Exit(status)


def pick(
    file: InstanceFile,
    front: Annotated[Path, Argument(help="The JSON file that solve wrote for several objectives.", metavar="FRONT")],
    point: Annotated[str, Argument(help="The point's number, or an objective for its best point.", metavar="POINT")],
    options: dict[str, object],
    problem: flag.ProblemName = None,
    outputs: flag.Outputs = None,
    full: Full = False,
    as_json: flag.Json = False,
    plugins: flag.Plugins = None,
) -> None:
    """Show or save the plan of one point of a front."""
    check_outputs(outputs or (), files.SUFFIXES, inputs=[file, front, *flag.files_among(options)])
    with quiet_stdout():
        instance = read(file, problem or solving.problem_of_plan(file, front), **options)
        files.check_drawable(problem_of(instance), outputs or ())
        result = picking.pick(instance, front, point)
    _deliver(result, outputs or [], as_json, full)


def _deliver(result: Result, outputs: list[Path], as_json: bool, full: bool) -> None:
    deliver(outputs, result.save, lambda: print_json(result.to_dict()) if as_json else _show(result, full))


def _fitted_schedule(result: Result, full: bool) -> Table:
    """In a narrow terminal the columns of text give way to the times, and then those after the job's completion."""
    whole = tables.schedule(result, shortened=not full)
    texts = {column for row in result.schedule for column, cell in row.items() if isinstance(cell, str)}
    dropped = [column for column in whole.columns if column in texts - {"job"}]
    spare = list(dropwhile(lambda column: column != "completion", whole.without(*dropped).columns))[1:]
    while spare and natural_width(whole.without(*dropped)) > out.width:
        dropped.append(spare.pop())
    if natural_width(whole) <= out.width or not dropped:
        return whole
    advice = f"For {in_series(dropped)}: a wider terminal, or a saved file."
    return replace(whole.without(*dropped), notes=[*whole.notes, advice])


def _show(result: Result, full: bool) -> None:
    if result.front:
        show(fronts.table(result, shortened=not full), abridged(tables.summary(result)))
        return
    show(_fitted_schedule(result, full))
    chosen = result.report.timeline
    activities = [activity for activity in result.activities if activity.resource in chosen or not chosen]
    if activities and (end := horizon(result)) > 0:
        out.print(*timeline(activities, end, out.width, out.options.ascii_only), "", sep="\n")
    show(*map(written, result.report.tables))
    if result.bounds:
        show(tables.bounds(result))
    show(abridged(tables.summary(result)))


def verify(
    file: InstanceFile,
    plan: Annotated[
        Path, Argument(help="A result or schedule (JSON, CSV, xlsx), or a list of job ids.", metavar="RESULT")
    ],
    options: dict[str, object],
    problem: flag.ProblemName = None,
    variation: flag.Variation = None,
    outputs: flag.Outputs = None,
    as_json: flag.Json = False,
    plugins: flag.Plugins = None,
) -> None:
    """Check a schedule or a bare sequence, whoever made it. A valid one can be saved as solve saves its own."""
    check_outputs(outputs or (), files.SUFFIXES, inputs=[file, plan, *flag.files_among(options)])
    with quiet_stdout():
        instance = read(file, problem or solving.problem_of_plan(file, plan), **options)
        files.check_drawable(problem_of(instance), outputs or ())
        verdict = verifying.verify(instance, plan, variation=variation)

    def present() -> None:
        if as_json:
            print_json(verdict.to_dict())
            return
        own = verdict.result.report.tables if verdict.result else ()
        show(*map(written, own), abridged(tables.verdict(verdict, plan.name)))

    if verdict.result:
        deliver(outputs or [], verdict.result.save, present)
        return
    present()
    if outputs:
        warn("Nothing is written, since the plan is not valid.")
    raise Exit(1)
