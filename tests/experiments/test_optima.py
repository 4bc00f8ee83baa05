"""Without algorithms, `compare` proves optima apart from the runs that it compares."""

import json
from pathlib import Path

import pytest
from watching import stored

import iqysp_bench as iq

COMPARE = "compare", "6.json", "9.json", "--evaluations", 3, "--store", "s.db", "--workers", 1
PAPER = "-amip", "-aga", "-amjrha", "-amin-setup"


@pytest.fixture(autouse=True)
def _instances(command):
    for jobs in (6, 9):
        command("generate", "--jobs", jobs, "-o", f"{jobs}.json")


def test_proofs_set_the_gaps_survive_in_a_store_and_sway_no_rank(command):
    shown, rows = command(*COMPARE, "-o", "bare.json").stdout, stored()
    assert command("report", "s.db").stdout == command(*COMPARE).stdout == shown
    bare, explicit = json.loads(Path("bare.json").read_text()), json.loads(command(*COMPARE, *PAPER, "--json").stdout)
    assert stored() == rows
    optima = [iq.solve(f"{jobs}.json", "exact").objective for jobs in (6, 9)]
    assert [(proof["status"], proof["objective"]) for proof in bare["proofs"]] == [("optimal", o) for o in optima]
    found = [run["objective"] for run in bare["runs"] if run["label"] == "ga"]
    assert bare["summary"][1]["mean_gap"] == pytest.approx((found[0] / optima[0] + found[1] / optima[1]) / 2 - 1)
    assert "proofs" not in explicit
    assert all(bare[key] == explicit[key] for key in ("runs", "statistics", "planned", "settings"))


@pytest.mark.slow
def test_an_unproved_instance_shows_a_bound_and_can_be_retried(command, monkeypatch):
    monkeypatch.setattr("iqysp_bench.api.comparing._PROOF_SECONDS", 1e-9)
    shown, rows = command(*COMPARE).stdout, stored()
    assert next(line for line in shown.splitlines() if line.startswith("iqysp-9")).split()[1].startswith(">=")
    assert "Not proved" in shown
    command(*COMPARE, "--retry-failed")
    assert {json.loads(row)["label"] for key, row in stored().items() if row != rows[key]} == {"exact"}
