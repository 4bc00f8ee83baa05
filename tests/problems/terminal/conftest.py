import json

import pytest

import iqysp_bench as iq


@pytest.fixture
def read_call(tmp_path):
    """Reads a JSON document as an instance, by way of the file `call.json`."""

    def read(document, **options):
        (tmp_path / "call.json").write_text(json.dumps(document))
        return iq.read(tmp_path / "call.json", **options)

    return read


@pytest.fixture
def any_plan():
    """Draws a sequence that keeps precedence, as a mapping from each job to a crane that reaches it."""

    def draw(instance, random):
        left, plan, reach = list(range(instance.size)), {}, iq.problem("iqysp-ship").choices(instance.data)
        while left:
            blocked = {second for first, second in instance.precedence.tolist() if first not in plan}
            left.remove(job := random.choice([job for job in left if job not in blocked]))
            plan[job] = random.choice(reach[job].nonzero()[0].tolist())
        return plan

    return draw
