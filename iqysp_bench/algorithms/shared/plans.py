"""A sequence with its choices and its objective, for local searches that use only the public API."""

from typing import NamedTuple

import numpy as np

from ...framework.arrays import Ints
from ...framework.run import Run

_START_SHARE = 0.5
"""NEH may take this much of the budget."""


class Move(NamedTuple):
    job: int
    origin: int
    target: int
    choice: int
    objective: float


class Plan(NamedTuple):
    sequence: Ints
    choices: Ints | None
    """They go by job, so that a move need not shift them. A problem without choices has none."""
    objective: float

    def choices_in(self, sequence: Ints) -> Ints | None:
        return None if self.choices is None else self.choices[sequence]

    def best_move(self, run: Run, origin: int) -> Move:
        """Find the best other position, or choice, for the job at `origin`."""
        target, objective, *choice = run.evaluator.best_move(self.sequence, origin, self.choices_in(self.sequence))
        return Move(self.sequence[origin], origin, target, choice[0] if choice else 0, objective)

    def after(self, move: Move) -> "Plan":
        others = np.concatenate((self.sequence[: move.origin], self.sequence[move.origin + 1 :]))
        sequence = np.concatenate((others[: move.target], [move.job], others[move.target :]))
        choices = None if self.choices is None else self.choices.copy()
        if choices is not None:
            choices[move.job] = move.choice
        return Plan(sequence, choices, move.objective)


def first_plan(run: Run) -> Plan:
    """Return NEH's plan, or the user's start if that is better."""
    run.start("neh", share=_START_SHARE)
    sequence, choices = np.asarray(run.best), np.asarray(run.best_choices)
    return Plan(sequence, choices[np.argsort(sequence)] if run.problem.choices else None, run.objective)


def shake(run: Run, plan: Plan, k: int) -> Plan:
    """Move k random jobs to random positions, each with a random choice."""
    for origin, target in run.rng.integers(run.size, size=(k, 2)):
        job = plan.sequence[origin]
        choice = run.rng.choice(run.allowed[job].nonzero()[0]) if run.problem.choices else 0
        plan = plan.after(Move(job, origin, target, choice, plan.objective))
    sequence = run.repair(plan.sequence)
    return Plan(sequence, plan.choices, run.evaluator.value(sequence, plan.choices_in(sequence)))
