"""Picking one point of a front, for its schedule."""

import re
from os import PathLike
from pathlib import Path
from typing import Any

from ..checking.plan import start_of
from ..files.fronts import read_result, stated_front, stated_search
from ..files.plans import plan_from_json
from ..framework.arrays import Floats, FloatTable
from ..framework.errors import InputError, at, blaming, unknown
from ..framework.instance import Instance
from ..framework.interpreting import derived
from ..framework.objectives.figures import checked_objectives
from ..framework.problem import Problem
from ..framework.result import Result as Record
from ..framework.running.checked import first_few, named_objective, point_faults, with_plan
from .instances import File, problem_of, read
from .results import Result
from .solving import as_instance, problem_of_plan, with_report


def pick(instance: Instance | File, front: Result | File, point: int | str) -> Result:
    """Return the checked `Result` of one point of a front, with its schedule, charts and work lists.

    Parameters
    ----------
    instance
        The `Instance` that the front is for, or the path of a file that `read` takes without options.
    front
        A `Result` with a front, from `solve` or from a comparison's runs, or the path of its JSON file.
    point
        The point's number, from 1 as in the tables, or the name of an objective for the point that is best in it.

    Examples
    --------
    >>> shop = iq.generate("flowshop", jobs=6)
    >>> front = iq.solve(shop, objectives=["makespan", "flow-time"])
    >>> iq.pick(shop, front, "flow-time").measures
    {'makespan': 562.0, 'flow-time': 2218.0}
    >>> iq.pick(shop, front, 2).save("plan.html")
    """
    if isinstance(instance, str | PathLike):
        instance = read(instance, problem_of_plan(Path(instance), front))
    problem = problem_of(instance := as_instance(instance))
    with at("front" if isinstance(front, Result) else front), blaming(problem.name):
        document = front.to_dict() if isinstance(front, Result) else read_result(Path(front))
        names, points = stated_front(document)
        row, instance = _row(point, names, points), derived(problem, instance)
        blank = Record(
            problem=problem.name,
            instance=instance.name,
            jobs=instance.size,
            notes=[f"point {row + 1} of a front of {len(points):,}", *instance.notes],
            status="feasible",
            objectives=checked_objectives(problem, names),
            **stated_search(document),
            **named_objective(problem, names[0]),
        )
        with at(f"point {row + 1}"):
            record = _planned(blank, problem, instance, document["front"][row], points[row])
    return with_report(problem, instance, record, baselines={})


def _row(point: int | str, names: list[str], points: FloatTable) -> int:
    if point in names:
        return int(points[:, names.index(point)].argmin())
    if not re.fullmatch(r"-?\d{1,9}", str(point)):
        raise InputError(f"a point is a number, or an objective for its best one: {unknown('objective', point, names)}")
    if not 1 <= int(point) <= len(points):
        raise InputError(f"there is no point {point}; they go from 1 to {len(points)}")
    return int(point) - 1


def _planned(blank: Record, problem: Problem, instance: Instance, stated: Any, figures: Floats) -> Record:
    items = start_of(plan_from_json({key: stated.get(key) for key in ("sequence", "choices")}), problem, instance)
    if faults := point_faults(problem, instance, items, dict(zip(blank.objectives, figures, strict=False))):
        raise InputError(f"{first_few(faults)}; is the front for another instance, or for other options?")
    record, faults = with_plan(blank, problem, instance, items, float(figures[0]))
    if faults:
        raise InputError(first_few(faults))
    return record
