"""Picking one point of a front, for its schedule."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from ..checking.plan import start_of
from ..files.fronts import read_result, stated_front
from ..files.plans import plan_from_json
from ..framework.errors import InputError, at, blaming, unknown
from ..framework.instance import Instance
from ..framework.interpreting import derived
from ..framework.objectives.figures import checked_objectives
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
    {'makespan': 600.0, 'flow-time': 2000.0}
    >>> iq.pick(shop, front, 2).save("plan.html")
    """
    if isinstance(instance, str | PathLike):
        instance = read(instance, problem_of_plan(Path(instance), front))
    problem = problem_of(instance := as_instance(instance))
    with at(front if isinstance(front, str | PathLike) else "front"), blaming(problem.name):
        document = front.to_dict() if isinstance(front, Result) else read_result(Path(front))
        names, points = stated_front(document)
        objectives, instance = checked_objectives(problem, names), derived(problem, instance)
        row = points[:, names.index(point)].argmin() if point in names else _row(point, len(points), names)
        with at(f"point {row + 1}"):
            plan = plan_from_json({key: document["front"][row].get(key) for key in ("sequence", "choices")})
            items = start_of(plan, problem, instance)
            if faults := point_faults(problem, instance, items, dict(zip(names, points[row], strict=True))):
                raise InputError(f"{first_few(faults)}; is the front for another instance, or for other options?")
            record = replace(
                Record.from_dict(document),
                status="feasible",
                message="",
                front=(),
                trace=(),
                notes=[f"point {row + 1} of a front of {len(points):,}", *instance.notes],
                **named_objective(problem, objectives[0]),
            )
            record, faults = with_plan(record, problem, instance, items, float(points[row, 0]))
            if faults:
                raise InputError(first_few(faults))
    return with_report(problem, instance, record, baselines={})


def _row(point: int | str, count: int, names: list[str]) -> int:
    if not str(point).removeprefix("-").isdecimal():
        raise InputError(
            f"a point is a number from 1 to {count}, or the best in one objective: {unknown('objective', point, names)}"
        )
    if not 1 <= int(point) <= count:
        raise InputError(f"there is no point {point}; they go from 1 to {count}")
    return int(point) - 1
