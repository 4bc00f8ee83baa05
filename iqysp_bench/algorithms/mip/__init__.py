"""`mip`: the problem's Pyomo formulation, solved in a child process.

Building a large model can take minutes and solvers overrun their limits; a child can be stopped on time.
It also keeps HiGHS apart from OR-Tools, which ships a clashing copy.

This process runs `algorithm` and `proof`. Only the child imports `solving` and, through it, Pyomo and the solvers.
"""

from ...framework.algorithm import Algorithm
from .algorithm import mip, prepare

MIP = Algorithm(
    "mip",
    mip,
    summary="The problem's mixed-integer model, on Pyomo and HiGHS",
    needs=["formulation"],
    prepare=prepare,
    choices=True,
)
