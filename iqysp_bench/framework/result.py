"""The outcome of one run, and its JSON form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, Self

from .algorithm import Configuration
from .instance import Instance
from .numbers import plain
from .parameters import Value
from .report import Report
from .schedule import Activity, Row

FORMAT = 1
_FOR_DISPLAY = ("activities", "job_ids", "report", "outcomes", "objective_name", "in_seconds")
_IF_ANY = ("objectives", "measures", "front", "choices", "baselines", "variation")

Status = Literal["optimal", "feasible", "infeasible", "no-solution", "error"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A result is one algorithm's checked answer to one instance. Its public subclass in `api` explains the fields."""

    problem: str
    instance: str
    jobs: int
    notes: Sequence[str] = ()
    algorithm: str
    label: str
    parameters: Mapping[str, Value]
    seed: int
    status: Status
    message: str = ""
    objectives: Sequence[str] = ()
    objective: float | None = None
    measures: Mapping[str, float] = field(default_factory=dict)
    lower_bound: float | None = None
    bounds: Mapping[str, float] = field(default_factory=dict)
    limited_by: str = ""
    best_known: float | None = None
    baselines: Mapping[str, float] = field(default_factory=dict)
    variation: Mapping[str, Any] = field(default_factory=dict)
    evaluations: int = 0
    seconds: float = 0.0
    loading_seconds: float = 0.0
    trace: Sequence[tuple[float, int, float]] = ()
    sequence: Sequence[str] = ()
    choices: Sequence[int] = ()
    schedule: Sequence[Row] = ()
    front: Sequence[Mapping[str, Any]] = ()
    activities: Sequence[Activity] = ()
    job_ids: Sequence[str] = ()
    """The ids are listed by job number, as activities count them."""
    report: Report = field(default_factory=Report, compare=False)
    outcomes: Sequence[float] = ()
    """Each of the forecast's scenarios has its objective here."""
    objective_name: str = "objective"
    in_seconds: bool = False

    @classmethod
    def blank(cls, problem: str, instance: Instance, configuration: Configuration, seed: int) -> Self:
        """Return a result with what is known before the run. Until it has passed its check, its status is `error`."""
        return cls(
            problem=problem,
            instance=instance.name,
            jobs=instance.size,
            notes=instance.notes,
            best_known=instance.best_known,
            algorithm=configuration.algorithm.name,
            label=configuration.label,
            parameters=configuration.parameters,
            seed=seed,
            status="error",
        )

    @property
    def gap(self) -> float | None:
        """The gap is how far the objective can be above the optimum, as a fraction of the lower bound."""
        return gap(self.objective, self.lower_bound)

    def to_dict(self, *, schedule: bool = True) -> dict[str, Any]:
        """Return the JSON document that `solve --json` prints.

        Other Parameters
        ----------------
        schedule
            Whether to include the schedule's rows. It is not public, and may change.

        Examples
        --------
        >>> iq.solve(iq.generate("flowshop", jobs=6)).to_dict()["objective"]
        544
        """
        document: dict[str, Any] = {"format": FORMAT}
        for name in (f.name for f in fields(self) if f.name not in _FOR_DISPLAY and (schedule or f.name != "schedule")):
            document[name] = dict(self.parameters) if name == "parameters" else _tidy(getattr(self, name))
            if name == "lower_bound":
                document["gap"] = self.gap
        document = {name: value for name, value in document.items() if value or name not in _IF_ANY}
        return document | {name: _tidy(value) for name, value in self.report.figures.items() if name not in document}

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Self:
        return cls(**{f.name: document[f.name] for f in fields(cls) if f.name in document.keys() - _FOR_DISPLAY})

    def __repr__(self) -> str:
        head = f"{self.label} on {self.instance}: {self.status}"
        if self.objective is None:
            return f"{head}, {self.message}" if self.message else head
        if self.front:
            return f"{head}, {len(self.front)} points of {' and '.join(self.objectives)}, {self.seconds:.2f} s"
        proof = "" if self.gap is None else f", gap {self.gap:.2%}"
        if (mean := self.variation.get("mean")) is not None:
            head += f", mean {mean:.6g} at a variation of {self.variation['cv']:g}; at nominal times"
        return f"{head}, objective {plain(self.objective)}{proof}, {self.seconds:.2f} s"


def gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    if objective == bound:
        return 0.0
    return (objective - bound) / bound if bound > 0 else None


def _tidy(value: Any) -> Any:
    if isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        return {name: _tidy(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_tidy(item) for item in value]
    if hasattr(value, "item"):
        value = value.item()
    return plain(value) if isinstance(value, float) else value
