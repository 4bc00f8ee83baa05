"""What an author's algorithm can rely on: another's result to start from, and a clock that stands while it compiles."""

import json
import re
import shutil
import time

import deadline_shop
import numba
import numpy as np
import pytest
import strangers

import iqysp_bench as iq

SLOW_TO_COMPILE = """
import time
from typing import NamedTuple

import numba

import iqysp_bench as iq


class Found(NamedTuple):
    objective: float


@numba.njit
def judge(evaluator, sequence):
    return Found(evaluator.value(sequence)).objective


def search(run):
    @numba.extending.overload(pause := lambda: None)
    def slowly():
        time.sleep(8)
        return lambda: None

    numba.njit(lambda: pause())()
    judge(run.evaluator, run.rng.permutation(run.size))


iq.register(iq.Algorithm("mine", search))
"""


def test_a_start_is_the_others_result_and_is_paid_for():
    instance = iq.generate("flowshop", jobs=20)
    alone = iq.solve(instance, "neh")
    sequence, evaluations = strangers.probe(instance, lambda run: (run.start("neh"), run.evaluations))
    assert ([instance.jobs[job] for job in sequence], evaluations) == (alone.sequence, alone.evaluations)


@pytest.mark.parametrize(("share", "spent"), [(None, 1000), (0.5, 5000)])
def test_a_search_to_start_from_gets_its_share(share, spent):
    def search(run):
        run.start("ga:population_size=20", share, mutation_rate=0.5)
        return run.evaluations, run.done

    assert strangers.probe(iq.generate(jobs=30), search, evaluations=10_000) == (spent, False)


def test_a_start_hands_on_its_proof():
    instance = strangers.machine(6)
    result = iq.solve(instance, iq.Algorithm("mine", lambda run: run.start("exact", share=1)))
    assert (result.status, result.objective) == ("optimal", strangers.least_cost(instance.data))


def test_a_start_has_choices_where_the_problem_has():
    iq.register(deadline_shop.BARE)
    found = []

    def search(run):
        found.append(run.evaluator.value(*run.start("neh")) == run.objective)

    iq.solve(iq.generate("shop", jobs=6), iq.Algorithm("mine", search, choices=True))
    assert found == [True]


@pytest.mark.parametrize(
    ("arguments", "cause"), [(["nhe"], "did you mean 'neh'"), (["mip"], "formulation"), (["neh", 2], "at most 1")]
)
def test_a_start_that_cannot_be_made_is_explained(arguments, cause):
    def search(run):
        with pytest.raises(ValueError if arguments[1:] else iq.InputError, match=cause):
            run.start(*arguments)
        return run.offer(range(run.size))

    strangers.probe(strangers.machine(4), search)


def test_stored_runs_go_stale_with_the_algorithm_that_they_start_from(tmp_path):
    def objective_with(first):
        iq.register(iq.Algorithm("first", first), replace=True)
        second = iq.Algorithm("second", lambda run: run.start("first"))
        comparison = iq.compare([instance], [second], runs=1, evaluations=10, store=tmp_path / "runs.db", workers=1)
        return comparison.summary[0]["mean_objective"]

    instance = iq.generate("flowshop", jobs=3)
    evaluator = iq.evaluator(instance)
    assert objective_with(lambda run: run.evaluate([0, 1, 2])) == evaluator.value([0, 1, 2])
    assert (
        objective_with(lambda run: run.evaluate([2, 1, 0])) == evaluator.value([2, 1, 0]) != evaluator.value(range(3))
    )


def test_an_authors_compiling_is_off_the_clock_and_reported():
    def search(run):
        evaluator, before, started = run.evaluator, run.seconds, time.perf_counter()
        numba.njit(lambda evaluator, n: evaluator.value(np.sort(np.arange(n))))(evaluator, run.size)
        times.extend([run.seconds - before, time.perf_counter() - started])

    times = []
    result = iq.solve(iq.generate("flowshop", jobs=20), iq.Algorithm("mine", search))
    on_the_clock, in_all = times
    assert on_the_clock < in_all / 2
    assert re.search(r"numba took [\d.]+ s", " ".join(result.notes))


@pytest.mark.slow
def test_a_worker_is_not_killed_while_an_authors_code_compiles(cli, tmp_path):
    (tmp_path / "mine.py").write_text(SLOW_TO_COMPILE)
    iq.write(iq.generate("flowshop", jobs=20), tmp_path / "shop.json")
    flags = "--plugin", "mine.py", "-a", "mine", "--time-limit", 0.05, "--runs", 1, "-o", "runs.csv"
    cli("compare", "shop.json", *flags)
    assert "feasible" in (tmp_path / "runs.csv").read_text()


def test_check_tells_an_author_the_decoders_own_speed(command, tmp_path):
    command("new", "algorithm", "mine")
    said = " ".join(command("check", "mine", "--plugin", "mine.py").stdout.split())
    assert re.search(r"it makes [\d,]+ evaluations a second; the decoder alone makes [\d,]+", said)


@pytest.mark.parametrize("name", ["own-greedy", "own-annealer"])
def test_a_researchers_algorithms_run_unchanged(cases, command, name):
    plugin = "--plugin", shutil.copy(cases / "algorithms/own.py", "own.py")  # A process loads one path only once.
    command("generate", "-p", "flowshop", "--jobs", 20, "-o", "shop.json")
    result = json.loads(command("solve", "shop.json", "-a", name, *plugin, "--evaluations", 50_000, "--json").stdout)
    assert result["objective"] <= 1.02 * iq.solve("shop.json", "neh").objective
    assert result["evaluations"] <= 50_000
