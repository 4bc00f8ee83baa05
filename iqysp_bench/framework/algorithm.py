"""The algorithm contract, and an algorithm with its parameters chosen."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

from .errors import InputError, PluginError, unknown
from .parameters import Value, bind, check_arguments
from .problem import OFFERS, Problem


@dataclass(frozen=True, eq=False)
class Algorithm:
    """`search(run, ...)` looks for good sequences through the `Run`. Its keyword arguments are its parameters."""

    name: str
    search: Callable[..., object]
    _: KW_ONLY
    summary: str = ""
    needs: Sequence[str] = ()
    """The fields of `Problem` that it cannot do without."""
    deterministic: bool = False
    """It uses no random numbers, so a comparison runs it once."""
    prepare: Callable[[], object] | None = None
    """Slow imports and the like, called before the clock starts."""

    choices: bool = False
    """It searches the jobs' choices too, where a problem has them."""

    def __post_init__(self) -> None:
        for need in set(self.needs) - {"name", *OFFERS}:
            raise PluginError(f"algorithm {self.name!r}: {unknown('need', need, OFFERS)}")
        check_arguments(self.search, "search", "run")
        bind(self.search, {}, self.name)


def mismatch(algorithm: Algorithm, problem: Problem) -> str | None:
    """Why the algorithm cannot solve the problem, if it cannot."""
    missing = [OFFERS[need].noun or need for need in algorithm.needs if not getattr(problem, need)]
    if missing:
        return f"{algorithm.name} needs {' and '.join(missing)}, which {problem.name} does not offer"
    if problem.choices and not algorithm.choices:
        return f"{algorithm.name} decides only an order, but the jobs of {problem.name} have choices too"
    return None


def require_fit(algorithm: Algorithm, problem: Problem) -> None:
    if reason := mismatch(algorithm, problem):
        raise InputError(reason)


@dataclass(frozen=True)
class Configuration:
    """An algorithm, all its parameters, and what tables call the two together."""

    algorithm: Algorithm
    parameters: Mapping[str, Value]
    label: str

    @classmethod
    def of(cls, algorithm: Algorithm, given: Mapping[str, object], label: str = "") -> "Configuration":
        parameters = bind(algorithm.search, given, algorithm.name)
        chosen = ",".join(f"{name}={parameters[name]}" for name in given)
        return cls(algorithm, parameters, label or (f"{algorithm.name}:{chosen}" if chosen else algorithm.name))
