"""The training and test sets."""

import logging
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from ..experiments.keys import instance_key, lasting_instance_key
from ..framework.generation import generate
from ..framework.instance import Instance
from ..framework.problem import Problem
from ..reporting.statistics import instances_needed

log = logging.getLogger(__name__)

Sets = tuple[Sequence[Instance], Sequence[Instance]]

_TRAINING, _TEST = 10, 20


def generated(problem: Problem, jobs: int, seed: int, options: Mapping[str, object]) -> Sets:
    first = 1_000_000 + seed * (_TRAINING + _TEST)  # Clear of the seeds that people pick for their own instances.
    instances = [generate(problem, jobs, first + number, options) for number in range(_TRAINING + _TEST)]
    return instances[:_TRAINING], instances[_TRAINING:]


def split(problem: Problem, instances: Sequence[Instance], seed: int) -> Sets:
    """Hold back a third for the test, or up to half if the test needs them.

    Copies count once, and order does not count.
    """
    distinct = sorted({instance_key(i): i for i in instances}.values(), key=partial(lasting_instance_key, problem))
    shuffled = [distinct[index] for index in np.random.default_rng(seed).permutation(len(distinct))]
    needed = instances_needed(1)
    held = max(len(shuffled) // 3, min(needed, len(shuffled) // 2))
    if held < needed:
        warning = "Too few instances for a significant test: %d to train on and %d to test. Give at least %d."
        log.warning(warning, len(shuffled) - held, held, 2 * needed)
    return shuffled[held:], shuffled[:held]
