"""The example plugins pass `check`, and reach published values."""

import json
import runpy
from pathlib import Path
from statistics import fmean

import pytest

import iqysp_bench as iq

EXAMPLES = {
    "iqysp-release": "release_times",
    "flow-time": "flow_time",
    "time-windows": "time_windows",
    "parallel-machines": "parallel_machines",
    "job-shop": "job_shop",
    "iqysp-energy": "energy",
    "iqysp-charging": "charging",
}


def load(name):
    runpy.run_path(str(Path(__file__).parents[1] / "examples" / f"{EXAMPLES[name]}.py"), run_name="__main__")
    return name


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name != "iqysp-charging"])
@pytest.mark.slow
def test_check(name):
    """A variant of the ship takes many minutes to check, so the charging example has a test of its own."""
    assert "exact proves the optimum" in iq.check(load(name))


@pytest.mark.parametrize(
    ("name", "file", "optimum"),
    [
        ("time-windows", "tsptw/n40w20.001.txt", 500),
        ("time-windows", "tsptw/n100w40.001.txt", 770),
        ("time-windows", "tsptw/infeasible.txt", None),
        ("parallel-machines", "upmsp/I_12_4_S_1-124_3.txt", 103),
    ],
)
def test_published_optima(cases, name, file, optimum):
    result = iq.solve(iq.read(cases / "variants" / file, load(name)), "exact", evaluations=10**8)
    assert (result.status, result.objective) == ("optimal" if optimum else "infeasible", optimum)


def test_check_works_from_a_file_too_large_to_enumerate(cases, command):
    command("check", load("time-windows"), cases / "variants/tsptw/n40w20.001.txt")


def test_the_guide_leads_the_beam_near_the_best_known_flow_time(cases):
    instance = iq.read(cases / "variants/flowtime/tai50_10_0.txt", load("flow-time"))
    assert 87114 <= iq.solve(instance, "beam", evaluations=100_000).objective <= 1.01 * 87114


def test_a_problem_with_only_a_reader_of_its_own_reads_what_generate_writes(tmp_path):
    instance = iq.generate(load("time-windows"), jobs=6)
    iq.write(instance, tmp_path / "tour.json")
    assert iq.solve(tmp_path / "tour.json").objective == iq.solve(instance).objective


@pytest.mark.parametrize(("file", "optimum", "most"), [("ft06", 55, 55), ("ft10", 930, 950), ("la21", 1046, 1070)])
def test_the_job_shop_comes_near_published_optima(cases, file, optimum, most):
    """One run's makespan varies by about 1% with its seed, so the limit holds for a mean."""
    instance = iq.read(cases / f"shops/{file}.txt", load("job-shop"))
    results = [iq.solve(instance, evaluations=1_000_000, seed=seed) for seed in range(4)]
    assert all(result.lower_bound <= optimum <= result.objective for result in results)
    assert fmean(result.objective for result in results) <= most


def test_the_job_shop_draws_a_row_for_each_machine(tmp_path, command):
    (tmp_path / "shop.txt").write_text("# two orders\n2 2\n0 3 1 2\n1 4 0 1\n")
    command("solve", tmp_path / "shop.txt", "-p", load("job-shop"), "-o", tmp_path / "shop.svg")
    result = iq.solve(iq.read(tmp_path / "shop.txt", "job-shop"))
    assert (result.status, result.objective) == ("optimal", 6)
    assert {bar.resource for bar in result.activities} == {"machine 0", "machine 1"}
    assert "machine 1" in (tmp_path / "shop.svg").read_text()


def test_the_charging_example_rests_a_truck_after_each_battery(tmp_path):
    """A round trip drives 400 s, so the one truck charges after its third box, and the fourth waits for that."""
    boxes = [{"id": f"B{k}", "bay": 2, "crane_time": 100, "travel_time": 200} for k in range(4)]
    document = {"cranes": 1, "trucks": 1, "yard_time": 50, "battery": 1000, "charge_time": 900, "jobs": boxes}
    (path := tmp_path / "ship.json").write_text(json.dumps(document))
    result = iq.solve(iq.read(path, load("iqysp-charging")), evaluations=100)
    assert [row["handover"] for row in result.schedule] == [100, 550, 1000, 1000 + 450 + 900]
