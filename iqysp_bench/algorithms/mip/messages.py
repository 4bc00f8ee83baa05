"""What `mip` and its child tell each other."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

from ...framework.arrays import Order
from ...framework.instance import Instance


class Limits(NamedTuple):
    deadline: float
    """By `time.time`."""
    nodes: float
    threads: int
    seed: int


class Request(NamedTuple):
    formulation: Callable[[Instance, Sequence[int]], tuple[Any, Callable[[], Order]]]
    instance: Instance
    start: Sequence[int]
    start_objective: float
    solver: str
    limits: Limits


class Claim(NamedTuple):
    """A solver's lower bound, in the problem's own unit."""

    bound: float
    doubt: float
    """How far the solver's tolerances may have raised it."""


class Progress(NamedTuple):
    sequence: Order | None = None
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
