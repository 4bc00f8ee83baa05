"""A Gantt chart favours no resource."""

import numpy as np
import pytest

import iqysp_bench as iq


@pytest.mark.parametrize("jobs", [5, 120])
def test_all_rows_are_equally_high_and_evenly_spaced(jobs):
    axes = iq.solve(iq.generate("flowshop", jobs=jobs), "mjrha").plot().axes[0]
    spans = np.array([np.unique(bars.get_paths()[0].vertices[:, 1]) for bars in axes.collections])
    assert len(spans) == 5
    assert np.ptp(np.diff(spans, axis=1)) + np.ptp(np.diff(spans, axis=0)) == pytest.approx(0)
