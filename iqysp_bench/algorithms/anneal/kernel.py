"""The annealer's inner loop: Metropolis steps, with moves drawn from a menu."""

import math

from ...framework.arrays import Floats, FloatView, IntTable
from ...framework.compiling.front_kernel import is_covered
from ...framework.compiling.jit import inline, kernel
from ...framework.compiling.native import Decoder, below, broken, copy, job_of, step, uniform, value
from ...framework.sequences.precedence import Precedence
from .critical_path import Shop, find_path, noted_step, row_of
from .dragging import propose_drag
from .moves import (
    CRITICAL_CHOICE,
    DRAG,
    NEW_CHOICE,
    REVERSAL,
    extra_setup,
    keeps_precedence,
    lay_out,
    propose,
    rechoose,
)
from .net import Net, catch
from .walker import (
    BEST,
    ENERGY,
    SEEKING,
    SETUP_FILTER,
    STRIDE,
    UNFILTERED,
    VIOLATION,
    Walker,
    decode,
    decode_plainly,
    judge,
    recache,
    refit,
)

TRIED, UPHILL, HOPELESS, FEASIBLE = range(4)
"""A *tally* counts the moves tried, those taken uphill, those that broke more constraints, and those from a feasible
order."""

_DRAWS_PER_MOVE = 20
_RECHOOSING_SHARE = 0.75
_ROUNDING = 1e-12


@inline
def _update(decoder: Decoder, walker: Walker, shop: Shop, first: int, end: int, is_survey: bool) -> None:
    """Bring all that is kept of the order up to date after a change to order[first:end]."""
    order, state, kept = walker.order, walker.state, first - first % STRIDE
    for i in range(first, end):
        walker.place[job_of(order[i])] = i
    if len(walker.states) > len(order):
        recache(decoder, walker, first, end)
        return
    copy(walker.states[first // STRIDE], state)
    for i in range(kept, len(order)):
        if i % STRIDE == 0:
            copy(state, walker.states[i // STRIDE])
        if len(shop.before):
            noted_step(decoder, walker, shop, i, is_survey)
        else:
            step(decoder, state, order[i - 1] if i else -1, order[i])
    if len(shop.before):
        find_path(decoder, walker, shop)


@kernel
def sweep(
    decoder: Decoder,
    graph: Precedence,
    setups: FloatView,
    nearest: IntTable,
    menu: IntTable,
    tally: Floats,
    walker: Walker,
    shop: Shop,
    net: Net,
    temperature: float,
    moves: int,
) -> None:
    """Try `moves` moves from `walker.order`. Without setups, `setups` has no rows and `nearest` no columns.

    Draws that break precedence are free, within reason: some instances allow no move at all.
    """
    order, standing, seed, needs = walker.order, walker.standing, walker.seed, walker.needs
    has_choices, is_plain = decoder.allowed.shape[1] > 0, len(walker.states) <= len(order)
    _update(decoder, walker, shop, 0, len(order), True)
    objective = decode_plainly(decoder, walker, 0, 0)
    standing[ENERGY], standing[VIOLATION], scored = judge(decoder, walker, order[-1], objective)
    for _ in range(_DRAWS_PER_MOVE * moves + 1):
        if scored < standing[BEST] - _ROUNDING * abs(scored):
            standing[BEST] = scored
            copy(order, walker.best)
        if not moves:
            break
        kind = below(seed, len(menu))
        shape, reach = menu[kind, 0], menu[kind, 1]
        drags, reverses = shape >= DRAG, shape == REVERSAL
        if drags:
            a, d = propose_drag(decoder, graph, walker, shop, nearest, shape, reach)
            b = c = d
            if a == d:
                continue
        elif shape == NEW_CHOICE:
            a = below(seed, len(order))
            b = c = d = a + 1
        else:
            a, b, c, d = propose(walker, setups, nearest, shape, reach, decoder.reports and standing[VIOLATION] > 0)
            if not 0 <= a < b <= c < d <= len(order):
                continue
            if len(graph.after) and not keeps_precedence(graph, walker, a, b, c, d, reverses):
                continue
        moves -= 1
        tally[TRIED] += 1
        tally[FEASIBLE] += not standing[VIOLATION]
        allowed = -temperature * math.log(1 - uniform(seed))
        limits = walker.limits[int(uniform(seed) < standing[UNFILTERED])]
        needs[:] = 0
        if len(setups) and not (has_choices or drags):
            needs[SETUP_FILTER] = extra_setup(setups, order, a, b, c, d, reverses) / (allowed + temperature)
            if needs[SETUP_FILTER] > limits[SETUP_FILTER]:
                continue
        rechooses = has_choices and not drags and (shape == NEW_CHOICE or uniform(seed) < _RECHOOSING_SHARE)
        is_laid_out = drags or rechooses or reverses or is_plain
        if is_laid_out and not drags:
            lay_out(walker, a, b, c, d, reverses)
        if rechooses:
            rechoose(decoder, walker, a, b, c, d)
        if len(shop.loads) and (rechooses or shape == CRITICAL_CHOICE):
            for i in range(a, d):
                allowed -= shop.loads[row_of(shop, walker.trial[i])] - shop.loads[row_of(shop, order[i])]
        last = order[-1] if d < len(order) else walker.trial[-1] if is_laid_out else order[b - 1]
        if is_plain:
            objective = decode_plainly(decoder, walker, a, d)
        elif decode(decoder, walker, (a, b, c, d), is_laid_out, allowed, limits):
            objective = value(decoder, walker.state, last)
        else:
            tally[HOPELESS] += broken(decoder, walker.state) > standing[VIOLATION]
            continue
        trial, violation, trial_score = judge(decoder, walker, last, objective)
        if len(net.figures) and not violation and not is_covered(net.front, net.figures):
            if not is_laid_out:
                lay_out(walker, a, b, c, d, reverses)
            catch(net, walker, a, d)
        is_hopeless, rise = violation > standing[VIOLATION] and not standing[SEEKING], trial - standing[ENERGY]
        tally[HOPELESS] += is_hopeless
        if rise <= allowed or standing[ENERGY] == math.inf or (standing[SEEKING] and violation == 0):
            if not is_laid_out:
                lay_out(walker, a, b, c, d, reverses)
            copy(walker.trial[a:d], order[a:])
            _update(decoder, walker, shop, a, d, False)
            if abs(rise) > _ROUNDING * abs(trial):
                tally[UPHILL] += rise > 0 and not is_hopeless
                refit(walker, temperature)
            standing[ENERGY], standing[VIOLATION] = trial, violation if trial < math.inf else 1.0
            scored = trial_score
