"""How much of a solver's bound to believe. The decoder has the last word."""

import math
from typing import NamedTuple

import numpy as np

from ...framework.arrays import Floats
from ...framework.numbers import TOLERANCE, plain
from ...framework.run import Run
from ...framework.sequences.choices import jobs_of, with_random_choices
from .messages import Claim

_PROBES = 64
_COARSE = 1e-5
"""A doubt above this share of an improved objective shows that the model's scale no longer fits."""


class Verdict(NamedTuple):
    bound: float
    obstacle: str = ""
    """Why the bound is no proof."""


def judge(run: Run, claim: Claim | None, start_objective: float) -> Verdict:
    """Believe the claim less its doubt, or the best objective itself if the solver can tell the sequences apart."""
    if claim is None:
        return Verdict(-math.inf, "the solver gave no bound")
    if run.objective < start_objective and claim.doubt > _COARSE * abs(run.objective):
        return Verdict(-math.inf, "the model was scaled for a far worse sequence than the best")
    meets = claim.bound + claim.doubt >= run.objective
    resolution = 2 * claim.doubt  # The doubt goes both ways.
    blurred = meets and _has_near_ties(_probe(run), within=resolution)
    safe = claim.bound - claim.doubt
    found = f"the model's bound is {claim.bound:.10g}"
    if safe > run.objective:
        return Verdict(-math.inf, f"{found}, yet a sequence reaches {plain(run.objective)}, so the bound is false")
    if claim.bound + claim.doubt < run.objective:
        causes = "a big M is too large for the solver, or the formulation allows more than the decoder"
        return Verdict(safe, f"{found}, but its best sequence decodes to {plain(run.objective)}; {causes}")
    if blurred:
        return Verdict(safe, f"sequences differ by less than {resolution:.2g}, which the solver cannot tell apart")
    return Verdict(run.objective)


def _probe(run: Run) -> Floats:
    """Return the objectives of the best sequence and of others, from one swap away to wholly shuffled."""
    best, objectives = np.asarray(run.incumbent), [run.objective]
    for probe in range(_PROBES):
        places = run.rng.permutation(run.size)[: 2 + probe % run.size]
        sequence = best.copy()
        sequence[places] = best[np.roll(places, 1)]
        if run.problem.choices and probe % 2:
            sequence[places] = with_random_choices(jobs_of(sequence[places]), run.stepper.allowed, run.rng)
        objectives.append(run.offer(sequence))
    return np.array(objectives)


def _has_near_ties(objectives: Floats, within: float) -> bool:
    """Whether two of them are that close, yet differ by more than rounding error."""
    levels = np.unique(objectives[np.isfinite(objectives)])
    steps = np.diff(levels)
    return bool(np.any((steps > TOLERANCE * abs(levels[1:])) & (steps <= within)))
