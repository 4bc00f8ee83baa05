"""The algorithm contract, and an algorithm with its parameters chosen."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

from .errors import InputError, PluginError, unknown
from .parameters import Value, bind, check_arguments
from .problem import OFFERS, Problem


@dataclass(frozen=True, eq=False)
class Algorithm:
    """An algorithm is a named function that searches for good sequences through a `Run`, which keeps the best.

    Parameters
    ----------
    name
        What `-a`, `solve` and `compare` call it, once it is registered.
    search
        The function, which is called as `search(run, **parameters)`. Its arguments that have defaults are the
        algorithm's parameters.
    summary
        A line for `iqysp-bench list`.
    needs
        The offers of `Problem` that it cannot do without, such as `["setups"]`.
    deterministic
        Whether it uses no random numbers, so that a comparison runs it once.
    prepare
        A function without arguments for slow imports and the like, which is called before the clock starts.
    choices
        Whether it searches the jobs' choices too. If not, it does not fit a problem that has them.
    fronts
        Whether it can search for the front of several objectives, as well as minimise one. If not, it says so.

    Examples
    --------
    >>> def shuffle(run):
    ...     while not run.done:
    ...         run.evaluate(run.rng.permutation(run.size))
    >>> iq.solve(iq.generate("flowshop", jobs=20), iq.Algorithm("shuffle", shuffle), evaluations=100).evaluations
    100
    """

    name: str
    search: Callable[..., object]
    _: KW_ONLY
    summary: str = ""
    needs: Sequence[str] = ()
    deterministic: bool = False
    prepare: Callable[[], object] | None = None
    choices: bool = False
    fronts: bool = False

    def __post_init__(self) -> None:
        for need in set(self.needs) - {"name", *OFFERS}:
            raise PluginError(f"algorithm {self.name!r}: {unknown('need', need, OFFERS)}")
        check_arguments(self.search, "search", "run")
        bind(self.search, {}, self.name)


def mismatch(algorithm: Algorithm, problem: Problem, objectives: Sequence[str] = ()) -> str | None:
    """Say why the algorithm cannot solve the problem, or return None if it can. `objectives` replace its own."""
    if len(objectives) > 1 and not algorithm.fronts:
        advice = "a front takes auto, nsga2, or your own Algorithm(..., fronts=True)"
        return f"{algorithm.name} minimises one objective only; {advice}"
    dropped = [name for name, offer in OFFERS.items() if offer.is_claim and objectives]
    missing = [OFFERS[need].noun or need for need in algorithm.needs if need in dropped or not getattr(problem, need)]
    if missing:
        purpose = f" for {objectives[0]}" if objectives else ""
        return f"{algorithm.name} needs {' and '.join(missing)}, which {problem.name} does not offer{purpose}"
    if problem.choices and not algorithm.choices:
        return f"{algorithm.name} decides only an order, but the jobs of {problem.name} have choices too"
    return None


def require_fit(algorithm: Algorithm, problem: Problem, objectives: Sequence[str] = ()) -> None:
    if reason := mismatch(algorithm, problem, objectives):
        raise InputError(reason)


@dataclass(frozen=True)
class Configuration:
    """A configuration is an algorithm, all its parameters, and what tables call the two together."""

    algorithm: Algorithm
    parameters: Mapping[str, Value]
    label: str

    @classmethod
    def of(cls, algorithm: Algorithm, given: Mapping[str, object], label: str = "") -> "Configuration":
        parameters = bind(algorithm.search, given, algorithm.name)
        chosen = ",".join(f"{name}={parameters[name]}" for name in given)
        return cls(algorithm, parameters, label or (f"{algorithm.name}:{chosen}" if chosen else algorithm.name))
