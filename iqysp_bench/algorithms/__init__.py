"""The built-in algorithms. Importing this package registers them; their kernels load on first use."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from ..framework.algorithm import Algorithm
from ..framework.registry import register
from . import mip, rules, searches


def _load(*modules: str) -> None:
    for module in modules:
        import_module(f".{module}", __name__)


def _loading(*modules: str) -> Callable[[], None]:
    return partial(_load, *modules)


for _algorithm in (
    Algorithm(
        "auto",
        searches.auto,
        summary="Tries the methods below, gives the budget to the best, and stops at a proof",
        prepare=_loading("portfolio"),
    ),
    Algorithm(
        "anneal",
        searches.anneal,
        summary="Simulated annealing over swaps, insertions and segment moves",
        prepare=_loading("annealing"),
    ),
    Algorithm(
        "beam",
        searches.beam,
        summary="Beam search of growing width, with dominance",
        needs=["step"],
        prepare=_loading("ladders"),
    ),
    Algorithm(
        "exact",
        searches.exact,
        summary="Dynamic programming with bounds; at a limit, its incumbent and a valid bound",
        needs=["step"],
        prepare=_loading("ladders", "annealing"),
    ),
    Algorithm(
        "iterated-greedy",
        searches.iterated_greedy,
        summary="Iterated greedy with insertion search (Ruiz and Stützle, 2007)",
        prepare=_loading("insertion"),
    ),
    Algorithm(
        "neh",
        searches.neh,
        summary="Best insertion, longest job first (Nawaz, Enscore and Ham, 1983)",
        deterministic=True,
        prepare=_loading("insertion"),
    ),
    Algorithm("ga", searches.ga, summary="The paper's genetic algorithm, on pymoo", prepare=_loading("genetic")),
    Algorithm(
        "mip",
        mip.mip,
        summary="The problem's mixed-integer model, on Pyomo and HiGHS",
        needs=["formulation"],
        prepare=mip.prepare,
    ),
    Algorithm(
        "mjrha", rules.mjrha, summary="The paper's modified Johnson's rule", needs=["stages"], deterministic=True
    ),
    Algorithm(
        "min-setup",
        rules.min_setup,
        summary="The paper's benchmark strategy: always the smallest next setup",
        needs=["setups"],
        deterministic=True,
    ),
):
    register(_algorithm)
