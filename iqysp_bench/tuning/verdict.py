"""Did tuning help? The test on unseen instances, and its outcome in plain words."""

import numpy as np

from ..framework.arrays import FloatTable
from ..framework.tuned import HeldOutTest
from ..reporting.statistics import ALPHA, instances_needed, mean_interval, signed_rank


def held_out_test(default: FloatTable, tuned: FloatTable) -> HeldOutTest:
    """From objectives by instance and seed. The instance is the unit."""
    before, after = default.mean(axis=1), tuned.mean(axis=1)
    scale = np.where(before, abs(before), np.where(after, abs(after), 1))
    gains = (before - after) / scale
    means = float(before.mean()), float(after.mean()), float(gains.mean())
    return HeldOutTest(*means, mean_interval(gains), signed_rank(gains)[0], *default.shape)


def in_words(test: HeldOutTest | None, unchanged: bool) -> str:
    if not test:
        return "Too few instances to hold any back, so the result is untested and may fit only this one."
    if unchanged:
        return "Tuning did not help: no trial beat the defaults."
    if test.p_value < ALPHA and test.improvement > 0:
        return f"Tuning helped: {test.improvement:.2%} better than the defaults on unseen instances."
    if test.p_value < ALPHA:
        return f"Tuning did not help: {-test.improvement:.2%} worse on unseen instances. Keep the defaults."
    if test.instances < (needed := instances_needed(1)):
        return f"Too few test instances to tell whether tuning helped: {test.instances}, where the test needs {needed}."
    return "Tuning did not help: on unseen instances the difference from the defaults is not significant."
