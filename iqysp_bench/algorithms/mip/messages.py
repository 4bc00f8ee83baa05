"""What `mip` and its child tell each other."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

from ...framework.instance import Instance
from ...framework.problem import Start


class Limits(NamedTuple):
    deadline: float
    """It is a reading of `time.time`."""
    nodes: float
    threads: int
    seed: int


class Request(NamedTuple):
    formulation: Callable[[Instance, Start], tuple[Any, Callable[[], Start]]]
    instance: Instance
    start: Start
    start_objective: float
    solver: str
    limits: Limits


class Claim(NamedTuple):
    """A solver's lower bound, in the problem's own unit."""

    bound: float
    doubt: float
    """How far the solver's tolerances may have raised it."""


class Progress(NamedTuple):
    sequence: Start | None = None
    claim: Claim | None = None
    nodes: int = 0


class Ending(NamedTuple):
    obstacle: str = ""
    """What kept the solver from a proof, if the child knows of anything."""
    out_of_time: bool = False
    failed: bool = False
    """The solver broke down, so its earlier claims are void."""

    @classmethod
    def failure(cls, solver: str, status: str) -> Self:
        return cls(f"{solver} ended with the status {status!r}, although the start sequence is valid", failed=True)
