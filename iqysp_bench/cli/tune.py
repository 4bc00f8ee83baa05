"""`tune`."""

from functools import partial
from typing import Annotated

from typer import Exit, Option

from ..api import tuning as api
from ..framework.tuned import TuningCutShort, TuningUntested
from ..reporting import tuning_files
from . import options as flag
from .console import counting, print_json, quiet_stdout, show
from .outputs import check_outputs, write_outputs


def tune(
    files: flag.Files = None,
    problem: flag.ProblemName = None,
    algorithm: Annotated[
        str,
        Option("-a", "--algorithm", help="After a colon, key=value fixes and key=low..high narrows.", metavar="NAME"),
    ] = "ga",
    suite: flag.Suite = None,
    trials: Annotated[int, Option(help="Trials in all, also on resume.", min=1, metavar="N")] = 50,
    time_limit: flag.TimeLimit = None,
    evaluations: flag.Evaluations = None,
    seed: flag.Seed = 0,
    workers: flag.Workers = None,
    scheduler: flag.Scheduler = None,
    store: flag.Store = None,
    outputs: flag.Outputs = None,
    as_json: flag.Json = False,
    plugins: flag.Plugins = None,
    jobs: Annotated[
        int | None,
        Option(help="Jobs in a generated instance.", show_default="50", metavar="N", rich_help_panel=flag.INPUT),
    ] = None,
    trucks: flag.Trucks = None,
    yard_time: flag.YardTime = None,
    bay_time: flag.BayTime = None,
    row_time: flag.RowTime = None,
    setup: flag.SetupFile = None,
    settings: flag.Settings = None,
) -> None:
    """Tune an algorithm with Optuna, at 4,000 evaluations a run unless a limit is given, and test the outcome."""
    check_outputs(outputs, tuning_files.SUFFIXES, inputs=[*(files or ()), setup, store])
    options = flag.instance_options(
        settings, trucks=trucks, yard_time=yard_time, bay_time=bay_time, row_time=row_time, setup=setup
    )
    status = 0
    try:
        with quiet_stdout(), counting("trials") as progress:
            tuning = api.tune(
                files or (),
                algorithm,
                problem=problem,
                suite=suite,
                jobs=jobs,
                options=options,
                trials=trials,
                time_limit=time_limit,
                evaluations=evaluations,
                seed=seed,
                workers=workers or flag.default_workers(),
                scheduler=scheduler,
                store=store,
                progress=progress,
            )
    except TuningCutShort as interruption:
        tuning, status = interruption.tuning, 130
    except TuningUntested as failure:
        tuning, status = failure.tuning, 1
    try:
        write_outputs(outputs, partial(tuning_files.content, tuning))
    finally:
        if as_json:
            print_json(tuning.to_dict())
        else:
            show(*tuning_files.tables(tuning))
    raise Exit(status)
