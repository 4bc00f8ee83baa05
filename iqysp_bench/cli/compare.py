"""`compare` and `report`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..api import Unfinished, comparing
from ..api.outputs import check_outputs
from ..api.results import Comparison
from ..reporting.comparison import files as comparison_files
from ..reporting.comparison.analysis import Analysis
from ..reporting.comparison.fronts import analysed
from ..reporting.formats.console import natural_width
from . import INTERRUPTED
from . import options as flag
from .printing import deliver, inform, out, print_error, quiet_stdout, show

Algorithms = Annotated[
    list[str] | None,
    Option("-a", "--algorithm", help="NAME, NAME:key=value,... or a file that tune wrote. Repeatable.", metavar="NAME"),
]
BestKnown = Annotated[Path | None, Option(help="A table of instance names and best-known values.", metavar="FILE")]


def compare(
    options: dict[str, object],
    files: flag.Files = None,
    problem: flag.ProblemName = None,
    algorithms: Algorithms = None,
    suite: flag.Suite = None,
    time_limit: flag.TimeLimit = None,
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
    outputs: flag.Outputs = None,
    as_json: flag.Json = False,
    plugins: flag.Plugins = None,
) -> None:
    """Compare algorithms on instances, for 1 s a run unless a limit is given. With no file, the default suite."""
    inputs = [*(files or ()), *(algorithms or ()), *flag.files_among(options), store, best_known, *(references or ())]
    check_outputs(outputs or (), comparison_files.SUFFIXES, inputs)
    advice = "The same command goes on from here." if store else "Use --store to be able to resume."
    try:
        with quiet_stdout():
            comparison = comparing.compare(
                files or (),
                algorithms or (),
                problem=problem,
                suite=suite,
                options=options,
                time_limit=time_limit,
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
            )
    except comparing.ComparisonCutShort as interruption:
        _present(interruption.comparison, outputs or (), as_json)
        inform(f"Interrupted. {advice}")
        raise Exit(INTERRUPTED) from None
    except Unfinished as failure:
        try:
            _present(Comparison(analysed(failure.record)), outputs or (), as_json)
        finally:
            print_error(f"{failure}. {advice}")
        raise Exit(1) from None
    _present(comparison, outputs or (), as_json)
    raise Exit(1 if comparison.analysis.failed else 0)


def report(
    store: Annotated[Path, Argument(help="A store that compare wrote.", metavar="STORE")],
    comparison: Annotated[
        int | None, Option(help="Which one, if it holds several.", show_default="the last run", metavar="N")
    ] = None,
    best_known: BestKnown = None,
    references: flag.ReferenceFronts = None,
    outputs: flag.Outputs = None,
    as_json: flag.Json = False,
    plugins: flag.Plugins = None,
) -> None:
    """Show a stored comparison, without running anything."""
    check_outputs(outputs or (), comparison_files.SUFFIXES, inputs=[store, best_known, *(references or ())])
    stored = comparing.report(store, comparison, best_known=best_known, reference_front=references or None)
    _present(stored, outputs or (), as_json)
    if len(numbers := comparing.stored_comparisons(store)) > 1:
        shown = comparison or numbers[-1]
        inform(f"This is comparison {shown} of {len(numbers)}; choose another with --comparison.")


def _present(comparison: Comparison, outputs: Sequence[Path], as_json: bool) -> None:
    deliver(outputs, comparison.save, lambda: _print(comparison.analysis, as_json))


def _print(analysis: Analysis, as_json: bool) -> None:
    if as_json:
        sys.stdout.writelines(chunk.decode() for chunk in comparison_files.json_chunks(analysis))
    elif analysis.sizing.tables:
        show(*comparison_files.overview(analysis))
    else:
        *wider, narrowest = comparison_files.per_instance(analysis)
        fitting = next((table for table in wider if natural_width(table) <= out.width), narrowest)
        show(fitting, *comparison_files.overview(analysis))
