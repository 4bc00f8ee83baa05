"""What the public functions return: the lower layers' records, which here learn to show, plot and save themselves."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from ..checking import plan
from ..experiments.record import Runs
from ..framework import result
from ..reporting.comparison import files as comparison_files
from ..reporting.comparison.analysis import Analysis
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
    """A result is one algorithm's checked answer to one instance, as `solve` returns it.

    Attributes
    ----------
    status
        `optimal` or `infeasible` if that is proved; otherwise `feasible`, `no-solution` or `error`.
    message
        Why there is no sequence, or why the search ended early.
    objective
        The objective of `sequence`, or None if there is none.
    objectives
        The names of what was minimised, unless that was just the problem's own objective. `objective` is the first.
    measures
        Each figure of `sequence` by name, if the problem has measures.
    front
        With several objectives, the points that no other dominates, by rising first objective. Each is a mapping with
        its `objectives`, its `sequence` and any `choices`. All else is about the first, and `pick` gives any other.
    sequence
        The job ids, in order.
    choices
        Where jobs have choices: each one's, from 0, in the order of `sequence`.
    schedule
        A mapping for each job in that order: its id under `job`, then the problem's own columns.
    activities
        The `Activity` of each bar of the Gantt chart.
    lower_bound, gap
        The highest bound, and how far the objective is above it, as a fraction of it. Each is None if it is not known.
    bounds, limited_by
        Each bound by name, and the resource behind the highest that names one.
    baselines
        The objectives of common practice by name, if the problem offers any.
    variation
        If times vary, the forecast: `cv`, `mean`, `p90` and `scenarios`. All else is for the nominal times.
    problem, instance, jobs, best_known
        The names of the problem and the instance, the number of jobs, and the instance's best-known objective.
    notes
        What the reader read and assumed, and remarks on the plan.
    algorithm, parameters, seed, label
        The algorithm's name, all its parameters, the seed, and what tables call this configuration.
    evaluations, seconds, loading_seconds
        What the search spent, and the time for loading and compiling, which is off the clock.
    trace
        The seconds, evaluations and objective at improvements, thinned to about 200 at most.

    Examples
    --------
    >>> result = iq.solve(iq.generate("flowshop", jobs=6))
    >>> result.status, result.objective, result.gap
    ('optimal', 544.0, 0.0)
    >>> result.schedule[-1]["completion"]
    544.0
    """

    @classmethod
    def of(cls, record: result.Result) -> Self:
        return cls(**vars(record))

    def save(self, path: File) -> None:
        """Write the result to a file.

        Parameters
        ----------
        path
            Its extension is the format: `.json`, `.csv`, `.xlsx`, `.html`, `.md`, `.tex`, `.png`, `.svg` or `.pdf`.

        Examples
        --------
        >>> shop = iq.generate("flowshop", jobs=6)
        >>> iq.solve(shop).save("plan.csv")
        >>> iq.verify(shop, "plan.csv").objective
        544.0
        """
        save(path, schedule_files.SUFFIXES, partial(schedule_files.content, self))

    def plot(self) -> "Figure":
        """Return a matplotlib figure of the Gantt chart, or of the problem's own charts, or of the front.

        Examples
        --------
        >>> iq.solve(iq.generate("flowshop", jobs=6)).plot().savefig("gantt.png")
        """
        return figure(schedule_files.charts(self, required=True))

    def _repr_html_(self) -> str:
        return html_tables(schedule_tables.brief(self))


class Verdict(plan.Verdict):
    def _repr_html_(self) -> str:
        return html_tables([schedule_tables.verdict(self, "The plan")])


class Comparison:
    """A comparison has the runs of algorithms on instances, as `compare` and `report` return them.

    It prints as its summary table.

    Attributes
    ----------
    runs
        Each run's `Result`, without its schedule. It has a length, and is read as you iterate over it.
    summary
        A mapping for each `algorithm`, with its `runs`, `failed`, `unsolved`, `proved`, `wins`, `mean_objective`,
        `mean_gap`, `mean_deviation`, `mean_seconds` and `mean_rank`, and any `mean_measures`. Fronts have no mean
        objective, gap or deviation, but `mean_hypervolume`, `mean_igd_plus`, `mean_rank_igd_plus` and `mean_points`.

    Examples
    --------
    >>> comparison = iq.compare(iq.generate("flowshop", jobs=6), ["neh", "exact"])
    >>> len(comparison.runs), [row["proved"] for row in comparison.summary]
    (2, [0, 1])
    """

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis

    @property
    def runs(self) -> "_Results":
        """Each run's `Result` is read as you iterate, without its schedule."""
        return _Results(self.analysis.record.runs)

    @property
    def summary(self) -> list[dict[str, Any]]:
        """The summary has a mapping of figures for each algorithm."""
        return self.analysis.summary()

    def save(self, path: File) -> None:
        """Write a report on the comparison to a file.

        Parameters
        ----------
        path
            Its extension is the format: `.json`, `.csv`, `.html`, `.md`, `.tex`, `.png`, `.svg` or `.pdf`.

        Examples
        --------
        >>> iq.compare(iq.generate("flowshop", jobs=6), ["neh", "exact"]).save("tables.md")
        """
        save(path, comparison_files.SUFFIXES, partial(comparison_files.content, self.analysis))

    def plot(self) -> "Figure":
        """Return a matplotlib figure of convergence, performance profiles, ranks and times, or of the fronts.

        Examples
        --------
        >>> iq.compare(iq.generate("flowshop", jobs=6), ["neh", "exact"]).plot().savefig("plots.png")
        """
        return figure(comparison_files.charts(self.analysis))

    def __repr__(self) -> str:
        return as_text(*comparison_files.overview(self.analysis)[:1])

    def _repr_html_(self) -> str:
        return html_tables(comparison_files.overview(self.analysis))


class _Results:
    def __init__(self, runs: Runs) -> None:
        self._runs = runs

    def __len__(self) -> int:
        return len(self._runs)

    def __iter__(self) -> Iterator[Result]:
        return map(Result.of, self._runs)
