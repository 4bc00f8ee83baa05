"""The annealer's inner loop: Metropolis steps, with moves drawn from a menu."""

import math
from typing import NamedTuple

from ...framework.arrays import FloatTable, FloatView, Ints, IntTable
from ...framework.compiling.jit import kernel
from ...framework.compiling.native import Decoder, below, broken, copy, uniform
from ...framework.sequences.precedence import Precedence
from .moves import NEW_CHOICE, REVERSAL, extra_setup, keeps_precedence, lay_out, propose, rechoose
from .walker import BEST, CHECK_WORK, ENERGY, SETUP_FILTER, VIOLATION, Walker, decode, judge, recache, refit

TRIED, UPHILL, HOPELESS, FEASIBLE, CHANGE, WORK = range(6)

_DRAWS_PER_MOVE = 20
_DRAW_WORK = 4
"""Drawing a move costs as much as this many steps."""
_UNFILTERED_SHARE = 0.05
_RECHOOSING_SHARE = 0.75
_ROUNDING = 1e-12
_MOST_CHANGE = 4


class Menu(NamedTuple):
    kinds: IntTable
    """Each kind of move is a row: its shape and its reach."""
    draws: Ints
    """Each kind is listed as often as it should be drawn."""
    ledger: FloatTable
    """A kind's row counts its moves TRIED, those taken UPHILL, those that broke more constraints (HOPELESS),
    those from a FEASIBLE order, the CHANGE that they made to the energy, in temperatures, and their WORK."""


@kernel
def sweep(
    decoder: Decoder,
    graph: Precedence,
    setups: FloatView,
    nearest: IntTable,
    menu: Menu,
    walker: Walker,
    temperature: float,
    moves: int,
) -> None:
    """Try `moves` moves from `walker.order`. Without setups, `setups` has no rows and `nearest` no columns.

    Draws that break precedence are free, within reason: some instances allow no move at all.
    """
    order, standing, seed, needs = walker.order, walker.standing, walker.seed, walker.needs
    has_choices, zones = decoder.allowed.shape[1] > 0, len(walker.limits) - 1
    zones_per_job = zones / (len(order) + 1)
    recache(decoder, walker, 0, len(order))
    standing[ENERGY], standing[VIOLATION], scored = judge(decoder, walker, walker.states[-1], order[-1])
    for _ in range(_DRAWS_PER_MOVE * moves + 1):
        if scored < standing[BEST] - _ROUNDING * abs(scored):
            standing[BEST] = scored
            copy(order, walker.best)
        if not moves:
            break
        kind, cut = menu.draws[below(seed, len(menu.draws))], below(seed, len(order) + 1)
        shape, reach, ledger = menu.kinds[kind, 0], menu.kinds[kind, 1], menu.ledger[kind]
        zone, reverses = int(cut * zones_per_job), shape == REVERSAL
        ledger[WORK] += _DRAW_WORK
        if shape == NEW_CHOICE:
            a = min(cut, len(order) - 1)
            b = c = d = a + 1
        else:
            a, b, c, d = propose(walker, setups, nearest, shape, reach, cut)
            if not 0 <= a < b <= c < d <= len(order):
                continue
            if len(graph.after) and not keeps_precedence(graph, walker, a, b, c, d, reverses):
                continue
        moves -= 1
        ledger[TRIED] += 1
        ledger[FEASIBLE] += not standing[VIOLATION]
        allowed = -temperature * math.log(1 - uniform(seed))
        limits = walker.limits[zones if uniform(seed) < _UNFILTERED_SHARE else zone]
        needs[:] = 0
        if len(setups) and not has_choices:
            needs[SETUP_FILTER] = extra_setup(setups, order, a, b, c, d, reverses) / (allowed + temperature)
            if needs[SETUP_FILTER] > limits[SETUP_FILTER]:
                continue
        is_rechoosing = shape == NEW_CHOICE or (has_choices and uniform(seed) < _RECHOOSING_SHARE)
        if is_rechoosing or reverses:
            lay_out(walker, a, b, c, d, reverses)
        if is_rechoosing:
            rechoose(decoder, walker, a, b, c, d)
        is_whole, work = decode(decoder, walker, (a, b, c, d), is_rechoosing or reverses, allowed, limits)
        ledger[WORK] += work
        if not is_whole:
            ledger[HOPELESS] += broken(decoder, walker.state) > standing[VIOLATION]
            continue
        last = order[-1] if d < len(order) else walker.trial[-1] if is_rechoosing else order[b - 1]
        trial, violation, trial_score = judge(decoder, walker, walker.state, last)
        is_hopeless, rise = violation > standing[VIOLATION], trial - standing[ENERGY]
        ledger[HOPELESS] += is_hopeless
        if rise <= allowed or standing[ENERGY] == math.inf:
            if not (is_rechoosing or reverses):
                lay_out(walker, a, b, c, d, reverses)
            copy(walker.trial[a:d], order[a:])
            ledger[WORK] += CHECK_WORK * recache(decoder, walker, a, d)
            if abs(rise) > _ROUNDING * abs(trial):
                ledger[UPHILL] += rise > 0 and not is_hopeless
                ledger[CHANGE] += min(abs(rise) / temperature, _MOST_CHANGE)
                refit(walker, walker.limits[zone], temperature)
            standing[ENERGY], standing[VIOLATION] = trial, violation if trial < math.inf else 1.0
            scored = trial_score
