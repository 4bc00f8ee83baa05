"""`compare` takes in Python what its flags take, and never drops an option in silence."""

import pytest
from folders import ROOT

import iqysp_bench as iq

VESSEL = ROOT / "examples" / "vessel.csv"


def test_options_reach_the_reader():
    (run,) = iq.compare(VESSEL, "mjrha", options={"trucks": 3, "yard_time": 60}).runs
    assert run.objective == iq.solve(iq.read(VESSEL, trucks=3, yard_time=60), "mjrha").objective


def test_a_range_of_trucks_sizes_the_fleet_of_files_from_any_iterable():
    comparison = iq.compare(VESSEL.parent.glob(VESSEL.name), "mjrha", options={"trucks": range(2, 4), "yard_time": 60})
    assert [run.instance for run in comparison.runs] == ["vessel, 2 trucks", "vessel, 3 trucks"]


@pytest.mark.parametrize("trucks", [2, [2, 3]])
def test_options_cannot_change_an_instance_that_is_already_read(trucks):
    with pytest.raises(iq.InputError, match="trucks applies only to files"):
        iq.compare(iq.generate(jobs=5), "mjrha", options={"trucks": trucks})


def test_a_failed_run_is_repeated_only_on_request(demo, tmp_path):
    def clock_of_the_run(**flags):
        (run,) = iq.compare(demo, failing, store=tmp_path / "s.db", **flags).runs
        assert run.status == "error"
        return run.message

    def fail(run):
        raise RuntimeError(run.seconds)

    failing = iq.Algorithm("failing", fail)
    assert clock_of_the_run() == clock_of_the_run() != clock_of_the_run(retry_failed=True)
