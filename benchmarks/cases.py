"""The instances that a section solves, their reference values, and the settings of its runs."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import iqysp_bench as iq
from iqysp_bench.api.instances import gather, read_all

Case = tuple[iq.Instance, float | None]


@dataclass(frozen=True)
class Settings:
    """Without cases or algorithms, a section takes its own."""

    cases: Sequence[Case]
    algorithms: Sequence[str]
    seeds: int
    time_limit: float
    workers: int

    def solve(
        self, instance: iq.Instance, algorithm: str = "auto", seed: int = 0, objectives: Sequence[str] = ()
    ) -> iq.Result:
        return iq.solve(
            instance, algorithm, time_limit=self.time_limit, seed=seed, workers=self.workers, objectives=objectives
        )


def suite(name: str, problem: str | None = None) -> list[Case]:
    return [(instance, instance.best_known) for instance in gather((), problem, name)[1]]


def load(files: list[Path], references: list[Path], problem: str | None, options: dict[str, str]) -> list[Case]:
    """A reference table has a `file` column, relative to itself, and a `best` or `optimum` column."""
    best = {
        (table.parent / row["file"]).resolve(): float(row.get("best") or row["optimum"])
        for table in references
        for row in csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines())
    }
    cases = [case for file in files for case in referenced(read_all(file, problem, options), file.resolve(), best)]
    return sorted(cases, key=lambda case: case[0].size)


def referenced(instances: list[iq.Instance], file: Path, best: dict[Path, float]) -> list[Case]:
    """A reference `file#k` is for a file's k-th instance. A file that has such references gives only those."""
    numbered = {Path(f"{file}#{k}"): instance for k, instance in enumerate(instances, 1)}
    if named := [name for name in numbered if name in best]:
        return [(numbered[name], best[name]) for name in named]
    return [(instance, best.get(file) if len(instances) == 1 else None) for instance in instances]
