"""Measures what docs/benchmarks.md reports, and prints its tables. Let nothing else run meanwhile."""

import argparse
from functools import partial
from pathlib import Path

import didppy_peer  # noqa: F401 (registers it)
import peers  # noqa: F401 (registers them)
import quality
import rivals
import speed
from ablation import ablation
from cases import Settings, load
from example_problems import examples, load_examples
from fronts import fronts
from own_algorithms import own
from variation import scenarios, variation

import iqysp_bench as iq
from iqysp_bench.api.algorithms import configure_all
from iqysp_bench.api.catalogue import load_plugins
from iqysp_bench.experiments.tasks import environment
from iqysp_bench.framework.parameters import parse_assignments
from iqysp_bench.reporting.formats.markup import markdown

WITH_SETTINGS = {
    **quality.SECTIONS,
    "examples": examples,
    "variation": variation,
    "ablation": ablation,
    "fronts": fronts,
}
PLAIN = {**speed.SECTIONS, "scenarios": scenarios, **rivals.SECTIONS, "own": own}
NAMES = [*WITH_SETTINGS, *PLAIN]


def command_line() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"some of {', '.join(NAMES)}; by default all")
    add_list = partial(parser.add_argument, nargs="+", action="extend", default=[])
    add_list("--files", type=Path, help="instances in place of a section's own")
    add_list("--references", type=Path, help="CSV tables of their best values")
    parser.add_argument("--problem", help="the files' problem, if they do not name it")
    parser.add_argument("--set", default="", help="options of their reader, such as trucks=5,yard_time=60")
    add_list("--plugin", type=Path, help="plugin files, besides the examples")
    add_list("--algorithms", help="what peers and examples compare with auto")
    parser.add_argument(
        "--seeds", type=int, default=3, help="runs of each algorithm in examples, ablation and fronts; by default 3"
    )
    parser.add_argument("--time-limit", type=float, default=10, help="of a search, but in proofs; by default 10")
    parser.add_argument("--workers", type=int, default=2, help="for those and proofs; by default 2")
    return parser


def settings_of(arguments: argparse.Namespace) -> Settings:
    if strangers := set(arguments.sections) - set(NAMES):
        raise iq.InputError(f"unknown sections: {', '.join(strangers)}")
    if arguments.seeds < 1:
        raise iq.InputError("--seeds must be at least 1")
    if (arguments.problem or arguments.references) and not arguments.files:
        raise iq.InputError("--problem and --references need --files")
    load_plugins(arguments.plugin)
    load_examples()
    configure_all(arguments.algorithms)  # Refuses a misspelt one before any run.
    cases = load(arguments.files, arguments.references, arguments.problem, parse_assignments(arguments.set))
    return Settings(cases, arguments.algorithms, arguments.seeds, arguments.time_limit, arguments.workers)


def main() -> None:
    parser = command_line()
    arguments = parser.parse_args()
    try:
        settings = settings_of(arguments)
    except iq.InputError as error:
        parser.error(str(error))
    print(environment(), end="\n\n")
    for name in arguments.sections or NAMES:
        grids = WITH_SETTINGS[name](settings) if name in WITH_SETTINGS else PLAIN[name]()
        print(markdown(list(grids)), flush=True)


if __name__ == "__main__":
    main()
