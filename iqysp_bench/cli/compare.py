"""`compare` and `report`."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..api import InputError, Unfinished, comparing
from ..api.budgets import per_job
from ..api.outputs import check_outputs
from ..api.results import Comparison
from ..reporting.comparison import files as comparison_files
from ..reporting.comparison.fronts import analysed
from ..reporting.comparison.parts import CHARTS, TABLES, checked_names
from . import INTERRUPTED
from . import options as flag
from .printing import deliver, inform, out, print_error, quiet_stdout, show

Algorithms = Annotated[
    list[str] | None,
    Option(
        "-a",
        "--algorithm",
        help="NAME or a file that tune wrote. After it, :key=value,... sets parameters, and :key=a|b tries each value. "
        "Before it, LABEL= names it in the tables. Repeatable.",
        metavar="NAME",
    ),
]
BestKnown = Annotated[Path | None, Option(help="A table of instance names and best-known values.", metavar="FILE")]
GroupBy = Annotated[
    list[str] | None,
    Option(help="A row for each value of jobs, or of a number or option of the instance. Repeatable.", metavar="KEY"),
]
Control = Annotated[str | None, Option(help="Test every other algorithm against this one.", metavar="LABEL")]
Parts = Annotated[
    list[str] | None,
    Option(
        "--part",
        help=f"Show and save only this, ready for a paper: {', '.join((*TABLES, *CHARTS))}. Repeatable.",
        metavar="NAME",
    ),
]


def compare(
    options: dict[str, object],
    files: flag.Files = None,
    problem: flag.ProblemName = None,
    algorithms: Algorithms = None,
    suite: flag.Suite = None,
    time_limit: flag.TimeLimit = None,
    time_per_job: Annotated[float | None, Option(help="Seconds for one run, for each job.", metavar="S")] = None,
    evaluations: flag.Evaluations = None,
    runs: Annotated[int, Option(help="Runs of each algorithm on each instance.", min=1, metavar="N")] = 1,
    variation: flag.Variation = None,
    objectives: flag.Objectives = None,
    seed: flag.Seed = 0,
    workers: flag.Workers = None,
    scheduler: flag.Scheduler = None,
    store: flag.Store = None,
    retry: Annotated[bool, Option("--retry-failed", help="Repeat the store's failed runs.")] = False,
    best_known: BestKnown = None,
    references: flag.ReferenceFronts = None,
    group_by: GroupBy = None,
    control: Control = None,
    parts: Parts = None,
    outputs: flag.Outputs = None,
    as_json: flag.Json = False,
    plugins: flag.Plugins = None,
) -> None:
    """Compare algorithms on instances, for 1 s a run unless a limit is given. With no file, the default suite."""
    inputs = [*(files or ()), *(algorithms or ()), *flag.files_among(options), store, best_known, *(references or ())]
    present = _presenter(outputs or (), parts or (), as_json, inputs)
    advice = "The same command goes on from here." if store else "Use --store to be able to resume."
    try:
        with quiet_stdout():
            comparison = comparing.compare(
                files or (),
                algorithms or (),
                problem=problem,
                suite=suite,
                options=options,
                time_limit=time_limit if time_per_job is None else per_job(time_per_job, time_limit),
                evaluations=evaluations,
                runs=runs,
                seed=seed,
                workers=workers or flag.default_workers(),
                scheduler=scheduler,
                store=store,
                retry_failed=retry,
                best_known=best_known,
                variation=variation,
                objectives=objectives or (),
                reference_front=references or None,
                group_by=group_by or (),
                control=control,
            )
    except comparing.ComparisonCutShort as interruption:
        present(interruption.comparison)
        inform(f"Interrupted. {advice}")
        raise Exit(INTERRUPTED) from None
    except Unfinished as failure:
        try:
            present(Comparison(analysed(failure.record)))
        finally:
            print_error(f"{failure}. {advice}")
        raise Exit(1) from None
    present(comparison)
    raise Exit(1 if comparison.analysis.failed else 0)


def report(
    store: Annotated[Path, Argument(help="A store that compare wrote.", metavar="STORE")],
    comparison: Annotated[
        int | None, Option(help="Which one, if it holds several.", show_default="the last run", metavar="N")
    ] = None,
    best_known: BestKnown = None,
    references: flag.ReferenceFronts = None,
    group_by: GroupBy = None,
    control: Control = None,
    parts: Parts = None,
    outputs: flag.Outputs = None,
    as_json: flag.Json = False,
    plugins: flag.Plugins = None,
) -> None:
    """Show a stored comparison, without running anything."""
    present = _presenter(outputs or (), parts or (), as_json, inputs=[store, best_known, *(references or ())])
    stored = comparing.report(
        store,
        comparison,
        best_known=best_known,
        reference_front=references or None,
        group_by=group_by or (),
        control=control,
    )
    present(stored)
    if len(numbers := comparing.stored_comparisons(store)) > 1:
        shown = comparison or numbers[-1]
        inform(f"This is comparison {shown} of {len(numbers)}; choose another with --comparison.")


def _presenter(
    outputs: Sequence[Path], parts: Sequence[str], as_json: bool, inputs: Sequence[Path | str | None]
) -> Callable[[Comparison], None]:
    """Check what is asked for before the work, and return the function that saves and prints it afterwards."""
    names = checked_names(parts)
    check_outputs(outputs, comparison_files.SUFFIXES, inputs)
    for path in outputs:
        try:
            comparison_files.check_parts(path.suffix.lower(), names)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def present(comparison: Comparison) -> None:
        deliver(outputs, partial(comparison.save, parts=names), partial(_print, comparison, names, as_json))

    return present


def _print(comparison: Comparison, parts: Sequence[str], as_json: bool) -> None:
    if as_json:
        sys.stdout.writelines(chunk.decode() for chunk in comparison_files.json_chunks(comparison.analysis))
    else:
        show(*comparison.parts.for_console(out.width, parts))
