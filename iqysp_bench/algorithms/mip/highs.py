"""HiGHS through its own interface, which loads several times faster than Pyomo's and has callbacks."""

import math
import time
from typing import Any

import highspy
import numpy as np

from .messages import Ending, Limits
from .program import Program
from .reporter import Reporter
from .scaling import Scaled

_MOST_NODES = 2**31 - 1
_OUTGROWN = 1e-3
"""An incumbent this small beside the start needs a model of its own scale."""


def load(program: Program) -> Any:
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = program.matrix.shape
    lp.col_cost_ = program.cost
    lp.col_lower_, lp.col_upper_ = program.lower, program.upper
    lp.row_lower_, lp.row_upper_ = program.row_lower, program.row_upper
    lp.a_matrix_.start_ = program.matrix.indptr
    lp.a_matrix_.index_ = program.matrix.indices
    lp.a_matrix_.value_ = program.matrix.data
    lp.integrality_ = [highspy.HighsVarType(integer) for integer in program.integer.tolist()]
    highs = highspy.Highs()
    highs.silent()
    highs.passModel(lp)
    return highs


def solve(scaled: Scaled, limits: Limits, reporter: Reporter) -> Ending:
    highs = load(scaled.program)
    _set_start(highs, scaled.program)
    highs.setOptionValue("mip_rel_gap", 0.0)  # With the default, "optimal" would be no proof.
    highs.setOptionValue("mip_abs_gap", 0.0)
    highs.setOptionValue("mip_max_nodes", int(min(limits.nodes, _MOST_NODES)))
    highs.setOptionValue("random_seed", limits.seed)
    highs.setOptionValue("threads", limits.threads)
    highs.setOptionValue("time_limit", max(0.0, limits.deadline - time.time()))
    reported = -math.inf

    def visit(event: Any) -> None:
        nonlocal reported
        search = event.data_out
        if search.mip_dual_bound > reported:
            reported = search.mip_dual_bound
            reporter.bound(reported, nodes=search.mip_node_count)
        if abs(search.mip_primal_bound) < _OUTGROWN * abs(scaled.start_objective):
            event.interrupt()

    highs.cbMipImprovingSolution += lambda event: reporter.solution(np.array(event.data_out.mip_solution))
    highs.cbMipInterrupt += visit
    highs.resetGlobalScheduler(True)
    highs.run()
    info, status = highs.getInfo(), highs.getModelStatus()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        reporter.solution(np.array(highs.getSolution().col_value))
    statuses = highspy.HighsModelStatus
    if status not in (statuses.kOptimal, statuses.kTimeLimit, statuses.kSolutionLimit, statuses.kInterrupt):
        return Ending.failure("HiGHS", highs.modelStatusToString(status))
    if info.valid and info.mip_node_count >= 0:
        reporter.bound(info.mip_dual_bound, nodes=info.mip_node_count)
    return Ending(out_of_time=status == statuses.kTimeLimit)


def _set_start(highs: Any, program: Program) -> None:
    known = ~np.isnan(program.start)
    # HiGHS would complete a partial start by a search of its own, whose bounds hold only for that start.
    if known.any() and known[program.integer].all():
        columns = np.flatnonzero(known).astype(np.int32)
        highs.setSolution(len(columns), columns, program.start[known])
