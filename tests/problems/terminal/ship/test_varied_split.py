"""With times that vary, `auto` is no worse in mean than the equal split, and a huge state is not multiplied."""

import openpyxl
import pytest

import iqysp_bench as iq
from iqysp_bench.framework.variation import mean


@pytest.mark.parametrize("budget", [{"evaluations": 1}, {"time_limit": 1e-6}])
def test_a_poor_start_gives_way_to_the_baseline_with_the_least_mean(budget):
    instance = iq.generate("iqysp-ship", jobs=40)
    one_crane = dict.fromkeys(iq.solve(instance, evaluations=1).sequence, 0)
    result = iq.solve(instance, start=one_crane, variation=0.2, **budget)
    assert result.variation["mean"] == min(result.variation["baselines"].values())
    assert result.variation["mean"] == iq.verify(instance, result, variation=0.2).variation["mean"]


def test_a_hundred_cranes_get_a_forecast_but_no_states_for_many_scenarios(monkeypatch):
    monkeypatch.delattr(mean, "MeanStepper")
    result = iq.solve(iq.generate("iqysp-ship", jobs=1000, cranes=100, trucks=1000), variation=0.2, evaluations=10)
    assert "too large to search for the least mean" in result.notes[-1]
    assert 100 <= result.variation["scenarios"] < 1000


def test_the_workbook_states_one_gain_and_that_is_over_the_equal_split(tmp_path):
    iq.solve(iq.generate("iqysp-ship", jobs=60, cranes=2), evaluations=2000).save(tmp_path / "plan.xlsx")
    cells = [str(row[0]) for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values]
    assert [cell.split(":")[0] for cell in cells if "% better" in cell] == ["with equal split"]
