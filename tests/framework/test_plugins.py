"""Outside plugins: discovery, compilation, scaffolding and `check`."""

import json
import os
import random
import subprocess
import sys
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest
from folders import ROOT

import iqysp_bench as iq
from iqysp_bench.problems.terminal.one_crane import DISCHARGE

BUILT_IN = [
    *("iqysp", "iqysp-load", "iqysp-yard", "iqysp-ship", "flowshop", "flowshop-blocking"),
    *("auto", "anneal", "beam", "exact", "iterated-greedy", "neh", "ga", "mip", "mjrha", "min-setup"),
    *("tabu", "vns", "pso", "de", "brkga"),
]


class Data(NamedTuple):
    time: np.ndarray
    weight: np.ndarray
    note: str = "compiled code ignores this"


def weighted(data, state, job):
    return data.weight[job] * state[0]


def step(data, state, previous, job):
    state[0] += data.time[job]
    state[1] += weighted(data, state, job)


COMPLETION = iq.Problem(
    "completion",
    generate=lambda jobs, rng: Data(rng.integers(1, 100, jobs), rng.random(jobs).astype(np.float32)),
    start=lambda data: [0, 0],
    step=step,
    value=lambda data, state, last: state[1],
)


def smith(data):
    """Smith's rule gives the least total weighted completion time."""
    order = np.argsort(data.time / data.weight)
    return data.weight[order].astype(float) @ data.time[order].cumsum()


@pytest.mark.slow
@pytest.mark.parametrize("name", BUILT_IN)
def test_built_ins_pass_check(name):
    assert len(iq.check(name)) >= 10


@pytest.mark.parametrize("algorithm", ["auto", "anneal", "beam", "exact", "iterated-greedy", "ga"])
def test_a_compiled_step_gets_every_search(algorithm):
    instance = iq.generate(iq.register(COMPLETION).name, jobs=8)
    assert iq.solve(instance, algorithm, evaluations=20_000).objective == pytest.approx(smith(instance.data))


@pytest.mark.parametrize("algorithm", ["auto", "anneal", "iterated-greedy", "ga"])
def test_a_plain_decoder_gets_every_black_box_search(algorithm):
    calls = []

    def decode(data, sequence):
        calls.append(len(sequence))
        return data.weight[sequence].astype(float) @ data.time[sequence].cumsum()

    instance = iq.generate(iq.register(iq.Problem("plain", decode=decode, generate=COMPLETION.generate)).name, jobs=7)
    assert iq.solve(instance, algorithm, evaluations=4000, workers=2).objective == pytest.approx(smith(instance.data))
    assert set(calls) == {7}


def test_an_error_in_a_plain_decoder_crosses_the_kernel():
    calls = iter(range(50))
    iq.register(
        iq.Problem(
            "plain", decode=lambda data, sequence: sequence[0] + 1 / (30 - next(calls)), generate=COMPLETION.generate
        )
    )
    assert "ZeroDivisionError" in iq.solve(iq.generate("plain", jobs=7), "anneal", evaluations=4000).message


def test_a_mismatch_is_one_line():
    with pytest.raises(iq.InputError, match=r"^mjrha needs two-stage times, which completion does not offer$"):
        iq.solve(iq.generate(iq.register(COMPLETION).name, jobs=3), "mjrha")


def test_a_step_that_cannot_compile_names_its_line():
    def unfit(data, state, previous, job):
        state[0] += json.loads("1")

    iq.register(replace(COMPLETION, step=unfit))
    with pytest.raises(
        iq.InputError, match=rf"test_plugins.py, line {unfit.__code__.co_firstlineno + 1}: numba cannot"
    ) as error:
        iq.solve(iq.generate("completion", jobs=3), "ga")
    assert len(str(error.value)) < 500


@pytest.mark.slow
def test_an_edit_to_a_callee_in_another_file_is_compiled(cli, command, tmp_path):
    command("new", "problem", "mine")
    plugin = tmp_path / "mine.py"
    source = plugin.read_text().replace("data.weight[job] * state[0]", "cost(data.weight[job] * state[0])")
    plugin.write_text(source.replace("import numpy as np", "import numpy as np\nfrom neighbour import cost"))
    objectives = []
    for factor in ("1", "20"):
        (tmp_path / "neighbour.py").write_text(f"def cost(x):\n    return {factor} * x\n")
        cli("generate", "-p", "mine", "--jobs", 5, "-o", "i.json", "--plugin", plugin)
        objectives.append(
            json.loads(cli("solve", "i.json", "-a", "neh", "--plugin", plugin, "--json").stdout)["objective"]
        )
    assert objectives[1] == 20 * objectives[0]


@pytest.mark.slow
def test_new_plugins_work_at_once_and_overwrite_nothing(cli, command, tmp_path):
    command("new", "problem", "my-shop")
    command("new", "algorithm", "climber")
    plugins = "--plugin", "my-shop.py", "--plugin", "climber.py"
    cli("check", "my-shop", *plugins)
    cli("check", "climber", "-p", "my-shop", *plugins)
    arguments = (
        "compare",
        "-p",
        "my-shop",
        "-a",
        "climber",
        "-a",
        "auto",
        "--evaluations",
        300,
        "--workers",
        2,
        "--json",
    )
    runs = json.loads(cli(*arguments, *plugins).stdout)["runs"]
    assert len(runs) == 12
    assert all(run["objective"] > 0 for run in runs)
    (tmp_path / "climber.py").write_text("mine")
    assert "it exists" in command("new", "algorithm", "climber", expect=2).stderr
    assert (tmp_path / "climber.py").read_text() == "mine"
    assert "is taken" in command("new", "algorithm", "ga", expect=2).stderr
    assert "cannot name" in command("new", "problem", "../up", expect=2).stderr


@pytest.mark.parametrize(
    ("last_line", "cause"), [("1 / 0", "ZeroDivisionError"), ("def f(:", "SyntaxError"), ("exit()", "SystemExit")]
)
def test_a_broken_plugin_disables_only_itself(command, demo, tmp_path, last_line, cause):
    (tmp_path / "bad.py").write_text(
        f"import iqysp_bench as iq\niq.register(iq.Algorithm('bad', lambda run: 0))\n{last_line}\n"
    )
    assert f"bad.py, line 3: {cause}" in command("solve", demo, "-a", "mjrha", "--plugin", "bad.py").stderr
    assert "plugin 'bad' is broken" in command("solve", demo, "-a", "bad", "--plugin", "bad.py", expect=2).stderr


def test_a_name_clash_is_an_error(command, tmp_path):
    (tmp_path / "clash.py").write_text("import iqysp_bench as iq\niq.register(iq.Algorithm('ga', lambda run: 0))\n")
    assert "clash.py, line 2: the name 'ga' is taken" in command("list", "--plugin", "clash.py", expect=2).stderr


def test_a_script_registers_and_compares_without_a_main_guard(command, tmp_path):
    command("new", "problem", "script")
    with (tmp_path / "script.py").open("a") as script:
        script.write(
            "import iqysp_bench as iq\nprint(iq.compare([], 'ga', problem='script', evaluations=50, workers=2).summary)"
        )
    output = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, check=True).stdout
    assert output.count("'runs': 6, 'failed': 0") == 1


@pytest.mark.slow
def test_the_example_installs_and_is_found_by_its_entry_point(cli, tmp_path, monkeypatch):
    install = "install", "-q", "--no-deps", "--no-build-isolation", "--no-index", "--target", tmp_path / "site"
    subprocess.run([sys.executable, "-m", "pip", *install, ROOT / "examples/tardiness"], check=True)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    cli("check", "weighted-tardiness")
    cli("generate", "-p", "weighted-tardiness", "--jobs", 12, "-o", "i.json")
    assert json.loads(cli("solve", "i.json", "--json", "-o", "r.svg", "-o", "r.xlsx").stdout)["status"] == "optimal"
    cli("verify", "i.json", "r.xlsx")
    assert json.loads(cli("compare", "i.json", "-a", "neh", "--json").stdout)["summary"][0]["failed"] == 0


def printed_lb2(instance):
    data, trucks = instance.data, min(instance.data.trucks, instance.size)
    cycles = np.sort(data.crane_time + np.minimum(data.least_into, data.setup[-1]))[:trucks]
    yield iq.Bound(
        "printed", (cycles.sum() + (2 * data.travel_time + data.yard_time).sum()) / trucks - data.travel_time.min()
    )


def forgetful(data, state, previous, job):
    state[0] = max(state[0] + data.crane_time[job], state[2])
    state[1] = state[2] = state[0] + data.travel_time[job] + data.yard_time


@pytest.mark.parametrize(
    ("fault", "message", "jobs"),
    [
        ({"bounds": printed_lb2}, "bound 'printed' is", 2),
        ({"dominates": lambda data, a, b: a[0] <= b[0]}, "dominates", 4),
        ({"step": forgetful}, "but its schedule gives", 1),
        ({"partial_bound": lambda data, state, last, remaining: state[-1] + 1.0}, "the partial bound is", 3),
    ],
)
def test_check_catches_a_faulty_problem_with_a_small_counterexample(fault, message, jobs):
    with pytest.raises(AssertionError, match=message) as failure:
        iq.check(replace(DISCHARGE, name="faulty", formulation=None, **fault))
    example = str(failure.value).split(message)[1].split("Smallest counterexample found: ")[1].splitlines()[0]
    assert len(json.loads(example)["jobs"]) <= jobs


def test_check_catches_a_mip_of_another_problem_and_false_clocks():
    with pytest.raises(AssertionError, match="the MIP agrees with the decoder"):
        iq.check(replace(DISCHARGE, name="faulty", formulation=iq.problem("iqysp-load").formulation))
    with pytest.raises(AssertionError, match="delaying all clocks"):
        iq.check(replace(COMPLETION, clocks=True))


def over_budget(run):
    for _ in range(1000):
        run.evaluate(run.rng.permutation(run.size))


def over_time(run):
    run.evaluate(run.rng.permutation(run.size))
    time.sleep(0.8)


def unseeded(run):
    run.evaluate(random.sample(range(run.size), run.size))


def fixed_seed(run):
    run.evaluate(np.random.default_rng(0).permutation(run.size))


def boastful(run):
    run.prove(iq.Bound("mine", run.evaluate(run.rng.permutation(run.size))))


@pytest.mark.parametrize(
    ("search", "message"),
    [
        (over_budget, "after its budget"),
        (over_time, "it keeps its time limit"),
        (unseeded, "the same seed gave two different runs"),
        (fixed_seed, "ignores its seed"),
        (boastful, "optimal, but"),
    ],
)
def test_check_catches_a_faulty_algorithm(search, message):
    with pytest.raises(AssertionError, match=message):
        iq.check(iq.Algorithm("faulty", search), "iqysp")


def rebinding(data, state, previous, job):
    state = state + data.time[job]


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        ({"step": lambda data, state, previous, job: state + 1}, "must change `state` in place"),
        ({"step": rebinding}, "makes a new state, which is lost"),
        ({"value": lambda data, state, last: None}, "must return one number, not NoneType"),
    ],
)
def test_a_newcomers_slip_is_named(slip, message):
    with pytest.raises(AssertionError, match=message):
        iq.check(replace(COMPLETION, **slip))


def test_wrong_arguments_are_refused_with_the_right_ones():
    with pytest.raises(iq.InputError, match=r"step must be a function of \(data, state, previous, job\)"):
        replace(COMPLETION, step=lambda data, state, job: None)


def test_a_bare_step_is_enough_for_a_proof_on_nine_jobs():
    result = iq.solve(instance := iq.generate(iq.register(COMPLETION).name, jobs=9), "exact", evaluations=10**6)
    assert (result.status, result.objective) == ("optimal", pytest.approx(smith(instance.data)))
