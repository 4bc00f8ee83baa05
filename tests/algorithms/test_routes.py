"""The search of routes, on a plugin that is no ship, against simulations that share no code with it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

import iqysp_bench as iq
from iqysp_bench.algorithms.routes.fitter import Fitter
from iqysp_bench.algorithms.routes.fitting import BeamSettings
from iqysp_bench.algorithms.routes.outliner import Outliner
from iqysp_bench.framework.compiling.stepper import Stepper
from iqysp_bench.framework.sequences.choices import choices_of, items_of, jobs_of

PRESSES, CHANGE, FITTER = 3, 40, 6
"""Each press has a clock and a last job in the state, and one fitter, who takes each job off, has a clock."""


class Data(NamedTuple):
    colour: np.ndarray
    time: np.ndarray
    taking_off: np.ndarray
    opens: np.ndarray


def lag(data, job, press, later, later_press):
    if press != later_press:
        return -1
    return CHANGE if min(job, later) >= 0 and data.colour[job] != data.colour[later] else 0


def step(data, state, previous, job, press):
    start = max(state[press] + lag(data, int(state[PRESSES + press]), press, job, press), data.opens[press])
    state[press], state[PRESSES + press] = max(start + data.time[job], state[FITTER]), job
    state[FITTER] = state[press] + data.taking_off[job]


def routes(instance):
    data, jobs = instance.data, np.argsort(instance.data.colour, kind="stable")
    pool = {"pool": [FITTER], "demand": data.taking_off, "asks": data.time}
    return iq.Routes([(jobs, 0 * jobs)], data.colour, range(PRESSES), data.time, **pool)


SHOP = iq.Problem(
    "presses",
    choices=lambda data: PRESSES,
    start=lambda data: [0, 0, 0, -1, -1, -1, 0],
    step=step,
    value=lambda data, state, last: max(state[0], state[1], state[2]),
    routes=routes,
    lag=lag,
)


def shop(jobs, seed=0, taking_off=10, opens=(0, 0, 0), precedence=()):
    rng = np.random.default_rng(seed)
    times = rng.uniform(10, 50, jobs), rng.uniform(0, taking_off, jobs)
    data = Data(rng.integers(7, size=jobs), *times, np.array(opens, float))
    return iq.Instance(data, jobs, precedence, problem=iq.register(SHOP, replace=True).name)


def by_colour(instance):
    jobs = np.argsort(instance.data.colour, kind="stable")
    return items_of(jobs, instance.data.colour[jobs] % PRESSES)


def first_come(data, items):
    """The press whose next job is done first gets the fitter."""
    lists = {press: jobs_of(items)[choices_of(items) == press].tolist() for press in range(PRESSES)}
    clocks, lasts, fitter = [0] * PRESSES, [-1] * PRESSES, 0

    def done(press):
        job = lists[press][0]
        return max(clocks[press] + lag(data, lasts[press], press, job, press), data.opens[press]) + data.time[job]

    while waiting := [press for press in lists if lists[press]]:
        press = min(waiting, key=done)
        clocks[press], lasts[press] = max(done(press), fitter), lists[press].pop(0)
        fitter = clocks[press] + data.taking_off[lasts[press]]
    return max(clocks)


@pytest.mark.parametrize("opens", [(0, 0, 0), (0, 700, 0)], ids=["together", "one late"])
@pytest.mark.parametrize("seed", range(3))
def test_tasks_take_turns_first_come_first_served(seed, opens):
    """The lag knows nothing of a late press, whose first job must still not hold up the fitter."""
    instance = shop(150, seed, taking_off=25, opens=opens)
    outliner, items = Outliner(Stepper(SHOP, instance), routes(instance)), by_colour(instance)
    assert outliner.merged(outliner.outline(items))[0] == pytest.approx(first_come(instance.data, items))


@pytest.mark.parametrize("opens", [(0, 0, 0), (0, 700, 0)], ids=["together", "one late"])
def test_the_beam_beats_first_come_first_served_and_keeps_precedence(opens):
    colours = shop(150).data.colour
    pairs = [(a, b) for a in range(150) for b in range(a + 1, min(150, a + 9)) if colours[a] == colours[b]]
    instance = shop(150, taking_off=20, opens=opens, precedence=pairs)
    stepper, items = Stepper(SHOP, instance), by_colour(instance)
    outliner = Outliner(stepper, routes(instance))
    fitted = Fitter(outliner, outliner.outline(items), 0).fit(BeamSettings(50, 12, 10.0, 0.3, 2.0), lambda steps: 0)
    assert sorted(fitted) == sorted(items)
    assert (np.diff(np.argsort(jobs_of(fitted))[pairs]) > 0).all()
    assert stepper.scores(fitted[None])[0] < 0.98 * first_come(instance.data, items)


@pytest.mark.parametrize("workers", [1, 2])
def test_auto_nears_the_mean_load_with_routes_and_does_worse_without(workers):
    instance = shop(900)
    routed = iq.solve(instance, evaluations=20_000, workers=workers).objective
    iq.register(replace(SHOP, routes=None), replace=True)
    assert routed < 1.02 * instance.data.time.sum() / PRESSES < iq.solve(instance, evaluations=20_000).objective


@pytest.mark.parametrize("evaluations", [3, 4, 6, 10, 30])
def test_a_run_may_end_at_any_stage(evaluations):
    assert iq.solve(shop(40), evaluations=evaluations).status == "feasible"


def test_a_choice_that_is_not_allowed_may_take_for_ever():
    instance = shop(300)
    allowed = instance.data.colour[:, None] % 2 != np.arange(PRESSES) - 1
    time = np.where(allowed, instance.data.time[:, None], np.inf)
    offers = {"choices": lambda data: allowed, "routes": lambda instance: routes(instance)._replace(time=time)}
    iq.register(replace(SHOP, **offers), replace=True)
    assert iq.solve(instance, evaluations=3000).objective < 1.1 * instance.data.time.sum() / PRESSES


def test_precedence_between_groups_is_kept():
    pairs = np.sort(np.random.default_rng(1).choice(300, (25, 2), replace=False))
    result = iq.solve(shop(300, precedence=pairs), evaluations=3000)
    assert result.status == "feasible", result.message


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"clock": [0, 1]}, "a clock for each of the 3 choices"),
        ({"pool": [7]}, "index the state"),
        ({"group": [0]}, "a group for each of the 300 jobs"),
        ({"demand": np.nan}, "must be finite"),
        ({"outlines": [([0, 1], [0, 0])]}, "each job number"),
        ({"outlines": []}, "an outline to begin from"),
    ],
)
def test_routes_that_do_not_fit_are_refused(change, cause):
    instance = shop(300)
    iq.register(replace(SHOP, routes=lambda instance: routes(instance)._replace(**change)), replace=True)
    with pytest.raises(iq.InputError, match=f"test_routes.py.*{cause}"):
        iq.solve(instance, evaluations=100)


def test_routes_need_a_lag():
    with pytest.raises(iq.InputError, match="routes, which need lag"):
        replace(SHOP, lag=None)
