"""What `tune` returns: its record, which here learns to show, plot and save itself."""

from functools import partial
from typing import TYPE_CHECKING, Any

from ..experiments import tuned
from ..reporting import tuning as tuning_report
from ..reporting.formats.console import as_text
from ..reporting.formats.documents import html_tables
from ..reporting.formats.figures import figure
from ..reporting.formats.frames import data_frame
from .instances import File
from .outputs import save

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Tuning(tuned.Tuning):
    """A tuning has the best parameters that `tune` found, and how they fared against the defaults on unseen instances.

    It prints as its headline: what was tuned, on what and at what budget, that test, and the verdict.

    Attributes
    ----------
    algorithm
        The name of the best trial's algorithm.
    best_parameters, default_parameters
        Every parameter of that algorithm by name, the fixed ones too: in the best trial, and at its default.
    verdict
        Whether tuning helped, in words.
    test
        The figures behind the verdict: `default`, `tuned`, `improvement`, `interval`, `p_value`, `effect`, `wins` and
        `losses`. It is None if tuning was cut short.
    standings
        How the tuned setting, the defaults, the best simple rule and `auto` fared in that test. Each has its
        `algorithm`, `role`, `mean`, `gap`, `seconds` and `unsolved`, and the `test` of the tuned setting against it.
    trials
        The number of trials, complete or pruned.
    history
        The trials in order, each with its `number`, `parameters`, `score`, `cases` and `pruned`.
    importance
        Each tuned parameter's importance, or None where the trials are too few, or too much like noise, to tell.
    notes
        Remarks, such as that a best value lies on the edge of its range.

    Examples
    --------
    >>> tuning = iq.tune(algorithm="ga:population_size=10", problem="flowshop", jobs=8, trials=2, evaluations=50)
    >>> tuning.trials, tuning.best_parameters["population_size"], tuning.test.instances
    (2, 10, 20)
    """

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document that `tune --json` prints.

        Examples
        --------
        >>> iq.tune(problem="flowshop", jobs=8, trials=2, evaluations=50).to_dict()["trials"]
        2
        """
        return super().to_dict()

    def to_frame(self) -> "DataFrame":
        """Return a pandas table with a row for each trial: its number, parameters, `score`, `cases` and `pruned`.

        A parameter that does not count in a trial is missing there.

        Raises
        ------
        ImportError
            If pandas is not installed.

        Examples
        --------
        >>> list(iq.tune(problem="flowshop", jobs=8, trials=2, evaluations=50).to_frame())
        ['trial', 'population_size', 'crossover_rate', 'mutation_rate', 'score', 'cases', 'pruned']
        """
        return data_frame(tuning_report.trial_rows(self))

    def save(self, path: File) -> None:
        """Write a report on the tuning to a file.

        Parameters
        ----------
        path
            Its extension is the format: `.json`, `.csv`, `.html`, `.md`, `.tex`, `.png`, `.svg` or `.pdf`. The path of
            a `.json` file can then stand for the tuned algorithm.

        Examples
        --------
        >>> iq.tune(problem="flowshop", jobs=8, trials=2, evaluations=50).save("tuned.json")
        >>> iq.solve(iq.generate("flowshop", jobs=8), "tuned.json", evaluations=50).label
        'ga:tuned'
        """
        save(path, tuning_report.SUFFIXES, partial(tuning_report.content, self))

    def plot(self) -> "Figure":
        """Return a matplotlib figure of the trials' scores, in their order and against each parameter.

        Examples
        --------
        >>> iq.tune(problem="flowshop", jobs=8, trials=2, evaluations=50).plot().savefig("trials.png")
        """
        return figure(tuning_report.plots(self))

    def __repr__(self) -> str:
        return "\n\n".join(map(as_text, tuning_report.headline(self)))

    def _repr_html_(self) -> str:
        return html_tables([*tuning_report.headline(self), *tuning_report.details(self)])
