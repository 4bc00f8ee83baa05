"""The built-in algorithms, a file or a folder each. Importing this package registers them.

Importing a kernel imports numba, so each algorithm imports its own in `prepare`, before the clock starts.
"""

from ..framework.registry import register
from .anneal import ANNEAL
from .auto import AUTO
from .beam import BEAM
from .brkga import BRKGA
from .de import DE
from .exact import EXACT
from .ga import GA
from .iterated_greedy import ITERATED_GREEDY
from .min_setup import MIN_SETUP
from .mip import MIP
from .mjrha import MJRHA
from .neh import NEH
from .nsga2 import NSGA2
from .pso import PSO
from .tabu import TABU
from .vns import VNS

for _algorithm in (
    AUTO,
    ANNEAL,
    BEAM,
    EXACT,
    ITERATED_GREEDY,
    NEH,
    TABU,
    VNS,
    GA,
    BRKGA,
    PSO,
    DE,
    NSGA2,
    MIP,
    MJRHA,
    MIN_SETUP,
):
    register(_algorithm)
