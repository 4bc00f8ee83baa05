"""What the public functions return: the lower layers' records, which here learn to show, plot and save themselves."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from ..checking import plan
from ..experiments.record import Runs
from ..framework import result
from ..framework.errors import at
from ..reporting.comparison import files as comparison_files
from ..reporting.comparison.analysis import Analysis
from ..reporting.comparison.parts import Parts, checked_names
from ..reporting.formats.console import as_text
from ..reporting.formats.documents import html_tables
from ..reporting.formats.figures import figure
from ..reporting.formats.frames import data_frame
from ..reporting.schedule import files as schedule_files
from ..reporting.schedule import tables as schedule_tables
from .instances import File
from .outputs import save

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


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
    result: Result | None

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
        self.parts = Parts(analysis)

    @property
    def runs(self) -> "_Results":
        """Each run's `Result` is read as you iterate, without its schedule."""
        return _Results(self.analysis.record.runs)

    @property
    def summary(self) -> list[dict[str, Any]]:
        """The summary has a mapping of figures for each algorithm."""
        return self.analysis.summary()

    def to_frame(self) -> "DataFrame":
        """Return a pandas table with a row for each run. It needs the extra `pandas`.

        It has the columns of the CSV file, the run's `deviation` from the best known or found value as a fraction, each
        key that `group_by` takes, and each parameter as `param_NAME`. A name that is taken gets an underscore after it.

        Examples
        --------
        >>> frame = iq.compare(iq.generate("flowshop", jobs=6), ["neh", "exact"]).to_frame()
        >>> float(frame.groupby("label")["deviation"].mean()["exact"])
        0.0
        """
        return data_frame(comparison_files.records(self.analysis))

    def save(self, path: File, parts: str | Iterable[str] = ()) -> None:
        """Write a report on the comparison to a file.

        Parameters
        ----------
        path
            Its extension is the format: `.json`, `.csv`, `.xlsx`, `.html`, `.md`, `.tex`, `.png`, `.svg` or `.pdf`.
        parts
            One or several to write alone, for a paper: LaTeX as a fragment, and a picture at a column's width. The
            tables are `table`, `deviations`, `summary`, `tests`, `instances`, `parameters` and `method`. The charts are
            `boxes`, `sweeps`, `convergence`, `profiles`, `ranks`, `times` and `fronts`.

        Examples
        --------
        >>> comparison = iq.compare(iq.generate("flowshop", jobs=6), ["neh", "exact"])
        >>> comparison.save("tables.md")
        >>> comparison.save("table.tex", "table")
        """
        names = checked_names(parts)

        def content(suffix: str) -> bytes | Iterable[bytes]:
            with at(path):
                return comparison_files.content(self.parts, names, suffix)

        save(path, comparison_files.SUFFIXES, content)

    def plot(self, parts: str | Iterable[str] = ()) -> "Figure":
        """Return a matplotlib figure of the comparison's charts.

        Parameters
        ----------
        parts
            One or several of the charts that `save` names, to draw alone and at a column's width.

        Examples
        --------
        >>> iq.compare(iq.generate("flowshop", jobs=6), ["neh", "exact"]).plot().savefig("plots.png")
        """
        names = checked_names(parts)
        return figure(comparison_files.charts(self.parts, names, narrow=bool(names)), bare=bool(names))

    def __repr__(self) -> str:
        return as_text(self.parts.overview()[0])

    def _repr_html_(self) -> str:
        return html_tables(self.parts.for_notebook())


class _Results:
    def __init__(self, runs: Runs) -> None:
        self._runs = runs

    def __len__(self) -> int:
        return len(self._runs)

    def __iter__(self) -> Iterator[Result]:
        return map(Result.of, self._runs)
