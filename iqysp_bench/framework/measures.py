"""Measures: a sequence's further figures, each of which can be an objective."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple, TypeAlias

from numpy.typing import ArrayLike

from .arrays import Floats
from .errors import PluginError
from .parameters import check_arguments

NOT_A_MAPPING = "measures must map names to functions, as in {'energy': energy}"


def _one_zero(data: Any) -> ArrayLike:
    return [0]


def _first_entry(data: Any, state: Floats, tally: Floats, last: int) -> float:
    return float(tally[0])


@dataclass(frozen=True)
class Tally:
    """A tally is a measure that keeps numbers of its own, such as a sum over the jobs, for which the state has no room.

    A search carries them only where the measure is one of its objectives. numba then compiles `step` and `value`.

    Parameters
    ----------
    step
        A function `step(data, state, tally, previous, job)` that changes `tally` in place, after the problem's own step
        has changed `state`. Where jobs have choices, it gets the job's `choice` too.
    start
        A function `start(data)` that gives the tally before the first job. By default that is `[0]`.
    value
        A function `value(data, state, tally, last)` that gives the measure. By default that is `tally[0]`.

    Examples
    --------
    >>> def count_late(data, state, tally, previous, job):
    ...     tally[0] += state[-1] > 400
    >>> _ = iq.register(iq.variant(iq.problem("flowshop"), "due", measures={"late jobs": iq.Tally(count_late)}))
    >>> iq.solve(iq.generate("due", jobs=6), objectives=["late jobs"]).objective
    2.0
    """

    step: Callable[..., None]
    _: KW_ONLY
    start: Callable[[Any], ArrayLike] = _one_zero
    value: Callable[[Any, Floats, Floats, int], float] = _first_entry


Measure: TypeAlias = Callable[..., float] | Tally


class Origin(NamedTuple):
    """A measure with the name and the decoder of the problem that it was written for. A variant's may differ."""

    measure: Measure
    name: str
    start: Any
    step: Any
    choices: Any
    backward: bool


def origins_of(problem: Any) -> dict[str, Origin]:
    """Return the origin of each measure that a new `Problem` keeps, and refuse one that is written wrongly for it.

    A measure that comes from another problem is dropped if this one's decoder cannot give it its arguments.
    """
    measures, origins = problem.measures, {}
    if not (isinstance(measures, Mapping) and all(isinstance(name, str) and name.strip() for name in measures)):
        raise PluginError(NOT_A_MAPPING)
    for name, measure in measures.items():
        origin = problem.origins.get(name)
        if not origin or origin.measure is not measure:
            _check(f"the measure {name!r}", measure, has_step=bool(problem.step), has_choices=bool(problem.choices))
            origins[name] = own_origin(problem, measure)
        elif _form(origin) == _form(problem) and (problem.choices or not origin.choices):
            origins[name] = origin
    return origins


def own_origin(problem: Any, measure: Measure) -> Origin:
    return Origin(measure, problem.name, problem.start, problem.step, problem.choices, problem.backward)


def _form(decoder: Any) -> tuple[bool, bool]:
    return bool(decoder.step), decoder.backward


def _check(role: str, measure: Any, *, has_step: bool, has_choices: bool) -> None:
    if not isinstance(measure, Tally):
        arguments = "data, state, last" if has_step else "data, sequence" + ", choices" * has_choices
        check_arguments(measure, role, arguments)
        return
    if not has_step:
        raise PluginError(f"{role} is a Tally, which needs a step")
    check_arguments(measure.step, f"the step of {role}", "data, state, tally, previous, job" + ", choice" * has_choices)
    check_arguments(measure.start, f"the start of {role}", "data")
    check_arguments(measure.value, f"the value of {role}", "data, state, tally, last")
