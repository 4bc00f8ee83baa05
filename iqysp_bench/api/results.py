"""What the public functions return: the lower layers' records, which here learn to show, plot and save themselves."""

from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from ..checking import plan
from ..experiments import tuned
from ..experiments.record import Runs
from ..framework import result
from ..reporting import tuning as tuning_report
from ..reporting.comparison import files as comparison_files
from ..reporting.comparison import tables as comparison_tables
from ..reporting.comparison.analysis import Analysis
from ..reporting.comparison.plots import plots
from ..reporting.formats.console import as_text
from ..reporting.formats.documents import html_tables
from ..reporting.formats.figures import figure
from ..reporting.schedule import files as schedule_files
from ..reporting.schedule import tables as schedule_tables
from .instances import File
from .outputs import save

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(result.Result):
    """One algorithm's checked answer to one instance. `optimal` means proved."""

    @classmethod
    def of(cls, record: result.Result) -> Self:
        return cls(**vars(record))

    def save(self, path: File) -> None:
        """Write the schedule, in the format that the extension names."""
        save(path, schedule_files.SUFFIXES, partial(schedule_files.content, self))

    def plot(self) -> "Figure":
        """The schedule's chart."""
        return figure(schedule_files.charts(self, required=True))

    def _repr_html_(self) -> str:
        return html_tables(schedule_tables.brief(self))


class Verdict(plan.Verdict):
    def _repr_html_(self) -> str:
        return html_tables([schedule_tables.verdict(self, "The plan")])


class Tuning(tuned.Tuning):
    """The best parameters found, and how they fared against the defaults on unseen instances."""

    def save(self, path: File) -> None:
        """Write a report, in the format that the extension names. A `.json` file can stand for the algorithm."""
        save(path, tuning_report.SUFFIXES, partial(tuning_report.content, self))

    def plot(self) -> "Figure":
        """The trials in their order, and against each parameter."""
        return figure(tuning_report.plots(self))

    def _repr_html_(self) -> str:
        return html_tables(tuning_report.tables(self))


class Comparison:
    """Algorithms compared on instances. It prints as its summary table."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis

    @property
    def runs(self) -> "_Results":
        """Each run's `Result`, without its schedule. They are read as you iterate."""
        return _Results(self.analysis.record.runs)

    @property
    def summary(self) -> list[dict[str, Any]]:
        """A row per algorithm."""
        return [asdict(standing) for standing in self.analysis.standings]

    def save(self, path: File) -> None:
        """Write a report, in the format that the extension names."""
        save(path, comparison_files.SUFFIXES, partial(comparison_files.content, self.analysis))

    def plot(self) -> "Figure":
        """Convergence, performance profiles, ranks and times, one above the other."""
        return figure(plots(self.analysis))

    def __repr__(self) -> str:
        return as_text(*comparison_tables.overview(self.analysis)[:1])

    def _repr_html_(self) -> str:
        return html_tables(comparison_tables.overview(self.analysis))


class _Results:
    def __init__(self, runs: Runs) -> None:
        self._runs = runs

    def __len__(self) -> int:
        return len(self._runs)

    def __iter__(self) -> Iterator[Result]:
        return map(Result.of, self._runs)
