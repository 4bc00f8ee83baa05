"""`compare` and `report`."""

import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..api import comparing
from ..api.instances import gather
from ..framework.experiments.comparing import CutShort
from ..reporting import comparison_files, comparison_tables
from ..reporting.analysis import Analysis
from ..reporting.terminal import natural_width
from . import fleet
from . import options as flag
from .console import counting, err, out, quiet_stdout, show
from .outputs import check_outputs, write_outputs


def compare(
    files: flag.Files = None,
    problem: flag.ProblemName = None,
    algorithms: Annotated[
        list[str] | None,
        Option(
            "-a", "--algorithm", help="NAME, NAME:key=value,... or a file that tune wrote. Repeatable.", metavar="NAME"
        ),
    ] = None,
    suite: flag.Suite = None,
    time_limit: flag.TimeLimit = None,
    evaluations: flag.Evaluations = None,
    runs: Annotated[int, Option(help="Runs of each algorithm on each instance.", min=1, metavar="N")] = 1,
    seed: flag.Seed = 0,
    workers: flag.Workers = None,
    scheduler: flag.Scheduler = None,
    store: flag.Store = None,
    retry: Annotated[bool, Option("--retry-failed", help="Repeat the store's failed runs.")] = False,
    outputs: flag.Outputs = None,
    as_json: flag.Json = False,
    plugins: flag.Plugins = None,
    trucks: Annotated[
        str | None,
        Option(help="Yard trucks; 2..8 or 2,4,6 compares fleet sizes.", metavar="N", rich_help_panel=flag.INPUT),
    ] = None,
    yard_time: flag.YardTime = None,
    bay_time: flag.BayTime = None,
    row_time: flag.RowTime = None,
    setup: flag.SetupFile = None,
    settings: flag.Settings = None,
) -> None:
    """Compare algorithms on instances, for 1 s a run unless a limit is given. With no file, the default suite."""
    check_outputs(outputs, comparison_files.SUFFIXES, inputs=[*(files or ()), *(algorithms or ()), setup, store])
    sizes = fleet.sizes(trucks)
    options = flag.instance_options(settings, yard_time=yard_time, bay_time=bay_time, row_time=row_time, setup=setup)
    with quiet_stdout():
        if sizes:
            plugin, instances = fleet.gather_fleets(files or (), problem, suite, options, sizes)
            algorithms = algorithms or ["auto"]
        else:
            plugin, instances = gather(files or (), problem, suite, options | flag.given(trucks=trucks))
    experiment = comparing.plan(plugin, instances, algorithms or (), time_limit, evaluations, runs, seed)
    try:
        with counting("runs") as progress:
            record = comparing.run_experiment(
                experiment, workers or flag.default_workers(), scheduler, store, retry, progress
            )
        status = 0
    except CutShort as interruption:
        record, status = interruption.record, 130
    analysis = Analysis(record)
    if sizes:
        analysis.fleets = fleet.figures(plugin, instances, analysis)
    _present(analysis, outputs, as_json)
    if status:
        err.print(
            "Interrupted." + (" The same command goes on from here." if store else " Use --store to be able to resume.")
        )
    raise Exit(status or int(analysis.failed > 0))


def report(
    store: Annotated[Path, Argument(help="A store that compare wrote.", metavar="STORE")],
    comparison: Annotated[
        int | None, Option(help="Which one, if it holds several.", show_default="the last run", metavar="N")
    ] = None,
    outputs: flag.Outputs = None,
    as_json: flag.Json = False,
    plugins: flag.Plugins = None,
) -> None:
    """Show a stored comparison, without running anything."""
    check_outputs(outputs, comparison_files.SUFFIXES, inputs=[store])
    record, numbers = comparing.stored(store, comparison)
    _present(Analysis(record), outputs, as_json)
    if len(numbers) > 1:
        err.print(
            f"This is comparison {comparison or numbers[-1]} of {len(numbers)}; choose another with --comparison."
        )


def _present(analysis: Analysis, outputs: Sequence[Path] | None, as_json: bool) -> None:
    try:
        write_outputs(outputs, partial(comparison_files.content, analysis))
    finally:
        if as_json:
            sys.stdout.writelines(chunk.decode() for chunk in comparison_files.json_chunks(analysis))
        elif analysis.fleets:
            show(comparison_tables.fleets(analysis), *[comparison_tables.failures(analysis)] * bool(analysis.failed))
        else:
            compact = comparison_tables.side_by_side(analysis)
            fits = analysis.record.settings["runs"] == 1 and natural_width(compact) <= out.width
            show(*comparison_tables.tables(analysis, compact if fits else None))
