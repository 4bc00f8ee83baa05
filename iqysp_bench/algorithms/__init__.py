"""The built-in algorithms. Importing this package registers them; their kernels load on first use."""

from ..framework.algorithm import Algorithm
from ..framework.registry import register
from . import rules

register(
    Algorithm(
        "mjrha",
        rules.mjrha,
        summary="The paper's modified Johnson's rule",
        needs=["stages"],
        deterministic=True,
    )
)
register(
    Algorithm(
        "min-setup",
        rules.min_setup,
        summary="The paper's benchmark strategy: always the smallest next setup",
        needs=["setups"],
        deterministic=True,
    )
)
