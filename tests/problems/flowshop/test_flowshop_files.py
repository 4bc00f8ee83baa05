"""The text layouts of flow shop benchmarks."""

import numpy as np
import pytest
from sample_files import LAYOUTS

import iqysp_bench as iq

TIMES = [[5, 1], [2, 7], [3, 4]]


@pytest.fixture
def read(tmp_path):
    def read(text, problem="flowshop", encoding="utf-8", **options):
        (path := tmp_path / "shop.txt").write_text(text, encoding)
        return iq.read(path, problem, **options)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout, encoding):
    assert read(LAYOUTS[layout], encoding=encoding).data.time.tolist() == TIMES


def test_setups_can_be_done_before_the_job_arrives(read):
    text = "2\n1\n4\n6\n0 1\n2 0\n"
    assert iq.solve(read(text)).objective == 11
    with pytest.raises(iq.InputError, match="blocking flow shop does not take"):
        read(text, "flowshop-blocking")


def test_several_instances_in_a_file(read):
    text = LAYOUTS["Taillard"] + LAYOUTS["OR-Library"].replace("0 5", "0 9")
    with pytest.raises(iq.InputError, match="holds 2 instances"):
        read(text)
    assert read(text, instance=2).data.time[0, 0] == read(text, instance="toy").data.time[0, 0] == 9


def test_a_square_table_is_not_guessed(read):
    with pytest.raises(iq.InputError, match="--set rows="):
        read("2 2\n1 2\n3 4\n")
    assert read("2 2\n1 2\n3 4\n", rows="machines").data.time.tolist() == [[1, 3], [2, 4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 2\n5 2 3\n", "ends before row 2 of the 2 rows"),
        ("3 2\n5 2 3\n1 7\n", "line 3: expected 3 numbers"),
        ("3 2\n5 2 3\n1 x7 4\n", "line 3, number 2: 'x7' is not a number"),
        ("3 2\n5 2 3\n1 -7 4\n", "must not be negative"),
        ("1 2\n1 5 0 1\n", "no flow shop"),
        ("9000 2\n", "limit of 5,000"),
    ],
)
def test_faults(read, text, message):
    with pytest.raises(iq.InputError, match=message):
        read(text)


def test_public_files(cases):
    folder = cases / "flowshop"
    for name in ("Ta001_no_labels", "SDST10_ta001", "SDST125_ta001"):
        assert np.array_equal(*(iq.read(folder / f"{file}.txt", "flowshop").data.time for file in (name, "ta001")))
    for name, optimum in (("VFR10_5_1_Gap", 695), ("car1", 7038)):
        assert iq.solve(iq.read(folder / f"{name}.txt", "flowshop"), "exact").objective == optimum
    assert (
        iq.solve(iq.read(folder / "SDST10_ta001.txt", "flowshop"), "iterated-greedy", evaluations=10_000_000).objective
        == 1330
    )


def test_a_header_that_may_be_transposed(read, caplog):
    text = "2 3\n5 1\n2 7\n3 4\n"
    assert read(text, header="jobs-first").size == 2
    assert read(text, header="machines-first").data.time.tolist() == TIMES
    assert read(f"# machines, jobs\n{text}").data.time.tolist() == TIMES
    assert read(LAYOUTS["bare"]).notes == (
        "read 3 jobs and 2 machines, with a row of times per machine and no setup times",
    )
    assert not caplog.text
    assert "--set header=machines-first" in read(text).notes[1]
    assert "is read as 2 jobs and 3 machines" in caplog.text
    with pytest.raises(iq.InputError, match="--set header=machines-first"):
        read("2 3\n0 5 1 1\n0 2 1 7\n0 3 1 4\n")


@pytest.mark.parametrize("answer", ["Best solution:\n14\n2 3 1\n", "\n14\n2 3 1\n", "Sequence\n2 3 1\n"])
def test_a_stored_answer_is_blamed_rather_than_the_next_instance(read, answer):
    with pytest.raises(iq.InputError, match=r"shop.txt: line 6\b.* stored answer begins"):
        read(f"3 2\n5 1\n2 7\n3 4\n{answer}2 1\n4\n6\n", instance=1)
