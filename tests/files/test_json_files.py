"""JSON instances: what is accepted, and how each fault is named."""

import json

import numpy as np
import oracles
import pytest

import iqysp_bench as iq
from iqysp_bench.framework.fingerprints.reach import fingerprint


def edit(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d["jobs"][1].update(crane_time=-1), "jobs[1] (id '007'): crane_time: a time must not be negative"),
        (lambda d: d["jobs"][1].update(travel_time=float("nan")), "travel_time: a time must be finite"),
        (lambda d: d["jobs"][1].update(travel_time=10**400), "past the limit"),
        (lambda d: d["jobs"][1].update(travel_time=True), "expected a number, not True"),
        (lambda d: d["jobs"][2].pop("crane_time"), "jobs[2] (id '<b>'): crane_time is missing"),
        (lambda d: d["jobs"][2].update(id="007"), "duplicate id: jobs[1]"),
        (lambda d: d["jobs"][0].update(crane_tim=1), "did you mean 'crane_time'"),
        (lambda d: d["jobs"][0].update(id="\x1b[2J"), "control character"),
        (lambda d: d["setup"][1].pop(), "setup[1]: expected 3 entries, not 2"),
        (lambda d: d["setup"].pop(), "setup: expected 3 entries"),
        (lambda d: d["setup"][2].__setitem__(1, None), "setup[2][1]: the number is missing"),
        (lambda d: d["setup"][2].__setitem__(1, float("inf")), "setup[2][1]: a time must be finite"),
        (lambda d: d["precedence"].append(["007", "=A1"]), "precedence has a cycle"),
        (lambda d: d["precedence"].append(["007", "007"]), "precedence has a cycle"),
        (lambda d: d["precedence"].append(["007", "=A2"]), "precedence[1]: unknown job '=A2'; did you mean '=A1'"),
        (lambda d: d.update(jobs=[]), "there are no jobs"),
        (lambda d: d.update(trucks=0), "trucks: expected a whole number, at least 1"),
        (lambda d: d.pop("trucks"), "trucks is missing"),
        (lambda d: d.update(truck=1), "did you mean 'trucks'"),
        (lambda d: d.update(problem="iqsyp"), "did you mean 'iqysp'"),
        (lambda d: d.update(format=2, novelty=1), "format: 2 is newer than 1"),
        (lambda d: d.update(jobs=[{"id": str(job)} for job in range(5001)]), "limit of 5,000"),
    ],
)
def test_a_fault_gets_one_message_with_its_place(command, demo, change, message):
    edit(demo, change)
    done = command("solve", demo, expect=2)
    assert done.stderr.startswith(f"error: {demo}: ")
    assert message in done.stderr
    assert (done.stderr.count("\n"), done.stdout) == (1, "")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b'{"jobs": [\n{"id": "A",}]}', "line 2, column"),
        (b"[" * 200_000, "nested too deeply"),
        (b'{"a":' * 200_000, "nested too deeply"),
        (b'{"trucks": 1, "trucks": 2}', "comes twice"),
        (b"[1, 2]", "expected an object"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not"),
    ],
    ids=range(7),
)
def test_a_file_that_is_no_instance(tmp_path, content, message):
    (path := tmp_path / "bad.json").write_bytes(content)
    with pytest.raises(iq.InputError, match=message):
        iq.read(path)


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge.json").open("wb") as file:
        file.truncate(200_000_001)
    with pytest.raises(iq.InputError, match="limit of 200 MB"):
        iq.read(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(demo, encoding):
    demo.write_text(demo.read_text().replace("<b>", "Größe"), encoding)
    assert iq.read(demo).jobs == ("=A1", "007", "Größe")


def test_defaults_and_overrides(tmp_path):
    (path := tmp_path / "tiny.json").write_text(
        '{"problem": "iqysp-load", "jobs": [{"id": 1, "crane_time": 2, "travel_time": 3}]}'
    )
    instance = iq.read(path, trucks=1, yard_time=4)
    assert (instance.name, instance.problem, iq.solve(instance).objective) == ("tiny", "iqysp-load", 12)
    assert iq.solve(iq.read(path, "iqysp", trucks=1, yard_time=4)).objective == 9


@pytest.mark.parametrize("problem", [*oracles.TERMINALS, *oracles.SHOPS])
def test_generate_writes_what_the_api_generates(command, problem):
    command("generate", "-p", problem, "--jobs", 7, "--seed", 3, "--count", 2, "-o", "made")
    for seed in (3, 4):
        assert fingerprint(iq.read(f"made/{problem}-7-s{seed}.json").data) == fingerprint(
            iq.generate(problem, jobs=7, seed=seed).data
        )


def test_a_plugin_without_a_reader_gets_shapes_checked(command, tmp_path):
    def generate(jobs, rng):
        return {"cost": rng.random((jobs, jobs)), "rate": 2}

    iq.register(
        iq.Problem("tour", generate=generate, decode=lambda data, s: data["rate"] * data["cost"][s[:-1], s[1:]].sum())
    )
    command("generate", "-p", "tour", "--jobs", 4, "-o", "tour.json")
    assert np.array_equal(iq.read("tour.json").data["cost"], iq.generate("tour", jobs=4).data["cost"])
    edit(tmp_path / "tour.json", lambda document: document["data"]["cost"].pop())
    with pytest.raises(iq.InputError, match="data: cost: expected 4 entries for 4 jobs, not 3"):
        iq.read("tour.json")
