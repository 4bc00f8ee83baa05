"""`neh`: each job in turn goes to its best place (Nawaz, Enscore and Ham, 1983)."""

from ..framework.algorithm import Algorithm
from ..framework.run import Run


def neh(run: Run) -> None:
    from .shared.insertion import Inserter

    Inserter(run, run.rng).construct()


def _prepare() -> object:
    from ..framework.compiling.ahead import Ahead
    from .shared import insertion  # noqa: F401
    from .shared.insertion_kernel import build

    return Ahead(build)


NEH = Algorithm(
    "neh",
    neh,
    summary="Best insertion, longest job first (Nawaz, Enscore and Ham, 1983)",
    deterministic=True,
    prepare=_prepare,
    choices=True,
)
