"""Measures what docs/benchmarks.md reports, and prints its tables. Let nothing else run meanwhile."""

import argparse
import csv
from collections.abc import Callable, Iterator
from itertools import groupby
from pathlib import Path
from statistics import fmean

import peers  # noqa: F401 (registers them)
import speed

import iqysp_bench as iq
from iqysp_bench.api.instances import gather
from iqysp_bench.experiments.tasks import environment
from iqysp_bench.reporting.formats.grid import Grid, number, percent, seconds
from iqysp_bench.reporting.formats.markup import markdown

PEERS = ("cp-sat", "stock-pymoo", "mip")

Case = tuple[iq.Instance, float | None]


def suite(name: str, problem: str | None = None) -> list[Case]:
    return [(instance, instance.best_known) for instance in gather((), problem, name)[1]]


def load(files: list[Path], references: list[Path]) -> list[Case]:
    """A reference table has a `file` column, relative to itself, and a `best` or `optimum` column."""
    best = {
        (table.parent / row["file"]).resolve(): float(row.get("best") or row["optimum"])
        for table in references
        for row in csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines())
    }
    return sorted(((iq.read(file), best.get(file.resolve())) for file in files), key=lambda case: case[0].size)


def solved(instance: iq.Instance, algorithm: str = "auto", time_limit: float = 10) -> iq.Result:
    return iq.solve(instance, algorithm, time_limit=time_limit, workers=2)


def above(result: iq.Result, reference: float | None) -> float | None:
    return result.objective / reference - 1 if reference and result.objective else None


def against_peers(cases: list[Case] | None) -> Iterator[Grid]:
    rows = []
    for instance, best in cases or suite("regimes"):
        ours = solved(instance)
        rows.append(row := [instance.name, number(ours.objective), percent(above(ours, best)), percent(ours.gap)])
        for peer in PEERS:
            try:
                row.append(percent(above(solved(instance, peer), ours.objective)))
            except iq.InputError:
                row.append("too large")
    columns = ["instance", "auto", "% above best known", "proved gap %", *(f"{peer}, % above auto" for peer in PEERS)]
    yield Grid("auto and its peers", columns, rows)


def quality(cases: list[Case] | None) -> Iterator[Grid]:
    example = Path(__file__).parents[1] / "examples" / "vessel.csv"
    rows = []
    for instance, best in cases or [(iq.read(example, trucks=5, yard_time=60), None)]:
        result = solved(instance)
        figures = number(result.objective), percent(above(result, best)), percent(result.gap), seconds(result.seconds)
        rows.append([instance.name, *figures])
    yield Grid("auto", ["instance", "objective", "% above best known", "proved gap %", "seconds"], rows)


def proofs(cases: list[Case] | None) -> Iterator[Grid]:
    rows = []
    for instance, _ in cases or suite("paper"):
        results = [solved(instance, name, 60) for name in ("exact", "mip")[: 1 + (instance.size <= 7)]]
        times = [f"{r.seconds:.3f}" if r.status == "optimal" else "not proved" for r in results]
        rows.append([instance.name, number(results[0].objective), *times, "-"][:4])
    yield Grid("Seconds to a proof", ["instance", "optimum", "exact", "mip"], rows)


def taillard() -> Iterator[Grid]:
    rows = []
    for problem, count in (("flowshop", 80), ("flowshop-blocking", 10)):
        for shape, members in groupby(suite("taillard", problem)[:count], lambda case: case[0].data.time.shape):
            results = [(solved(instance), best) for instance, best in members]
            excess = [above(result, best) or 0 for result, best in results]
            counts = sum(share <= 0 for share in excess), sum(result.status == "optimal" for result, _ in results)
            rows.append(
                [problem, "{}x{}".format(*shape), percent(fmean(excess)), percent(max(excess)), *map(str, counts)]
            )
    columns = ["problem", "class", "mean % above best known", "worst", "at best known, of 10", "proved"]
    yield Grid("auto on Taillard's instances", columns, rows, words=2)


def main() -> None:
    on_cases = {"peers": against_peers, "quality": quality, "proofs": proofs}
    sections: dict[str, Callable[..., Iterator[Grid]]] = {**on_cases, "taillard": taillard, **speed.SECTIONS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"some of {', '.join(sections)}; by default all")
    parser.add_argument("--files", nargs="+", type=Path, default=[], help="instances for peers, quality and proofs")
    parser.add_argument("--references", nargs="+", type=Path, default=[], help="CSV tables of their best values")
    arguments = parser.parse_args()
    if strangers := set(arguments.sections) - set(sections):
        parser.error(f"unknown sections: {', '.join(strangers)}")
    print(environment(), end="\n\n")
    for name in arguments.sections or sections:
        grids = sections[name](load(arguments.files, arguments.references)) if name in on_cases else sections[name]()
        print(markdown(list(grids)), flush=True)


if __name__ == "__main__":
    main()
