"""Tier by tier: the rule as a crew would state it, against the pairs, the plans and the verdicts."""

from itertools import permutations
from pathlib import Path
from random import Random

import pytest
from folders import ROOT

import iqysp_bench as iq
from iqysp_bench.experiments.keys import lasting_instance_key

SHIP = iq.problem("iqysp-ship")
TWO_STACKS = "container,position\n" + "\n".join(
    f"{n}{t},002{r}{t}" for n, r in (("A", "01"), ("B", "09")) for t in (82, 84, 86)
)


@pytest.fixture
def read(tmp_path):
    def run(discharges, loads=None, **options):
        for name, text in ("off.csv", discharges), ("on.csv", loads or ""):
            (tmp_path / name).write_text(text)
        options |= {"load": tmp_path / "on.csv"} if loads else {}
        return iq.read(tmp_path / "off.csv", **{"cranes": 1, "trucks": 9} | options)

    return run


def random_list(random, prefix):
    rows = ["container,bay,row,tier"]
    for row in range(4):
        for tiers in (2, 4, 6, 8, 10), (82, 84, 86, 88, 90):
            bays = random.choice([(2,), (1, 3), (6,)])
            rows += (f"{prefix}{b}-{row}-{t},{b},{row},{t}" for b in bays for t in tiers if random.random() < 0.7)
    return "\n".join(rows)


def closure(pairs):
    after = {}
    for first, second in pairs:
        after.setdefault(first, set()).add(second)
    for middle in list(after):
        for own in after.values():
            own |= after[middle] if middle in own else set()
    return {(first, second) for first, own in after.items() for second in own}


@pytest.mark.parametrize("allowance", [0, 1, 2])
def test_the_pairs_say_the_rule_and_no_more(read, allowance):
    for seed in range(10):
        lists = random_list(Random(seed), "D"), random_list(Random(-seed - 1), "L")
        instance = read(*lists, tier_allowance=allowance)
        data, ruled = instance.data, set()
        for a, b in permutations(data.needs_truck.nonzero()[0].tolist(), 2):
            facts = [(data.bay[job], data.tier[job] > 70, data.is_load[job]) for job in (a, b)]
            if facts[0] == facts[1] and data.tier[a] - data.tier[b] > 2 * allowance:
                ruled.add((b, a) if data.is_load[a] else (a, b))
        assert closure(instance.precedence.tolist()) == closure([*data.precedence.tolist(), *ruled])


def deepest_pit(result):
    """Count by how many tiers a box is taken from below the highest left, or put above the lowest still to come."""
    lifts = sorted((row for row in result.schedule if "position" in row), key=lambda row: row["crane_start"])
    kinds = {
        result.job_ids[activity.job]: activity.kind for activity in result.activities if activity.kind == "loading"
    }
    deepest, highest = 0, {}
    for row in reversed(lifts):
        is_on = row["job"] in kinds or row["job"].endswith(" on")
        tier = int(row["position"][-2:])
        key, height = (row["position"][:3], tier > 70, is_on), -tier if is_on else tier
        highest[key] = max(height, highest.get(key, height))
        deepest = max(deepest, (highest[key] - height) // 2)
    return deepest


@pytest.mark.parametrize("name", ["example", "example call", "twins", "shared", "shared call"])
def test_plans_of_bay_plans_dig_no_pit_and_match_the_equal_split(request, name):
    if "shared" in name:
        files = [request.getfixturevalue("cases") / f"baplie/whole-ship{end}.edi" for end in ("", "-departure")]
    else:
        files = [ROOT / "examples/ship.edi", ROOT / "examples/departure.edi"]
    instance = iq.read(files[0], cranes=4, trucks=20, twin=name == "twins", load=files[1] if "call" in name else None)
    result = iq.solve(instance, evaluations=3000)
    assert deepest_pit(result) == 1
    assert result.objective <= result.baselines["equal split"]
    jobs, cranes = SHIP.baselines(instance)["equal split"]
    split = iq.verify(instance, {instance.jobs[job]: crane for job, crane in zip(jobs, cranes, strict=True)})
    assert (deepest_pit(split.result), split.objective) == (1, result.baselines["equal split"])


def test_the_allowance_is_an_option_and_has_its_price(read):
    """The stacks are four rows apart, so each change between them takes 16 s."""
    ends = [iq.solve(read(TWO_STACKS, tier_allowance=tiers), "exact").objective for tiers in (0, 1, 2)]
    assert ends == [6 * 110 + 260 + 16 * changes for changes in (3, 2, 1)]


def test_a_plan_that_digs_is_valid_with_a_warning_and_is_mended_as_a_start(read, caplog):
    instance, digging = read(TWO_STACKS), dict.fromkeys(["A86", "A84", "A82", "B86", "B84", "B82"], 0)
    free = iq.solve(read(TWO_STACKS, tier_allowance=9), start=digging, evaluations=1)
    for plan in digging, free:
        verdict = iq.verify(instance, plan)
        assert (verdict.faults, verdict.objective) == ([], 936)
        assert "the plan does not work tier by tier; too early: job A82 (before B86)" in verdict.notes
        assert deepest_pit(iq.solve(instance, "anneal", start=plan, evaluations=1)) == 1
    assert "the search starts from a mended order" in caplog.text
    assert not any("does not work" in note for note in iq.verify(instance, iq.solve(instance, "exact")).notes)
    assert iq.verify(instance, dict.fromkeys(reversed(digging), 0)).faults


def test_the_rule_survives_json_and_stays_a_preference(read, tmp_path):
    iq.write(instance := read(TWO_STACKS), tmp_path / "ship.json")
    again = iq.read(tmp_path / "ship.json")
    assert again.precedence.tolist() == instance.precedence.tolist()
    assert not iq.verify(again, dict.fromkeys(["A86", "A84", "A82", "B86", "B84", "B82"], 0)).faults


def test_without_the_rule_a_bay_plan_has_the_key_that_release_2_gave_its_studies():
    instance = iq.read(Path(ROOT, "examples/ship.edi"), cranes=4, trucks=20, tier_allowance=99)
    assert lasting_instance_key(SHIP, instance) == "223e0d75539ec9a4ebe41d20b1cad68d0bd5e35a23758145a47f02dcd71f8f6c"
