"""`tune`."""

from typing import Annotated

from typer import Exit, Option

from ..api import tuning as api
from ..api.outputs import check_outputs
from ..api.tuned import Tuning
from ..reporting.indicators import Indicator
from ..reporting.tuning import SUFFIXES, details, headline
from . import INTERRUPTED
from . import options as flag
from .printing import deliver, print_error, print_json, quiet_stdout, show

Algorithms = Annotated[
    list[str] | None,
    Option(
        "-a",
        "--algorithm",
        help="After a colon, key=value fixes and key=low..high sets a range. Repeat it to choose among several.",
        show_default="ga",
        metavar="NAME",
    ),
]


def tune(
    options: dict[str, object],
    files: flag.Files = None,
    problem: flag.ProblemName = None,
    algorithms: Algorithms = None,
    suite: flag.Suite = None,
    trials: Annotated[int, Option(help="Trials in all, also on resume.", min=1, metavar="N")] = 50,
    time_limit: flag.TimeLimit = None,
    evaluations: flag.Evaluations = None,
    variation: flag.Variation = None,
    objectives: flag.Objectives = None,
    indicator: Annotated[Indicator, Option(help="What fronts are judged by.")] = "hypervolume",
    references: flag.ReferenceFronts = None,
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
) -> None:
    """Tune an algorithm with Optuna, at 4,000 evaluations a run unless a limit is given, and test the outcome."""
    check_outputs(
        outputs or (), SUFFIXES, inputs=[*(files or ()), *flag.files_among(options), store, *(references or ())]
    )
    status = 0
    try:
        with quiet_stdout():
            tuning = api.tune(
                files or (),
                algorithms or "ga",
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
                objectives=objectives or (),
                indicator=indicator,
                reference_front=references or None,
                variation=variation,
            )
    except (api.TuningCutShort, api.TuningUntested) as unfinished:
        tuning = Tuning(**vars(unfinished.tuning))
        status = INTERRUPTED if isinstance(unfinished, KeyboardInterrupt) else 1
    deliver(
        outputs or (),
        tuning.save,
        lambda: print_json(tuning.to_dict()) if as_json else show(*details(tuning), *headline(tuning)),
    )
    if status == 1:
        print_error(tuning.verdict)
    raise Exit(status)
