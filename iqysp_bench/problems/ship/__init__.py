"""A whole ship: several quay cranes on one rail, and one pool of trucks. A job's choice is its crane."""

from ...framework.problem import Problem
from ...framework.registry import register
from ..terminal.data import scenario
from . import audit, bounds, data, decoder, files, generator, planning, plans, schedules

SHIP = register(
    Problem(
        "iqysp-ship",
        summary="Quay cranes on one rail discharge a ship onto one pool of trucks",
        objective="makespan",
        start=decoder.start,
        step=decoder.step,
        value=decoder.makespan,
        choices=lambda ship: ship.cranes,
        scenario=scenario,
        guide=decoder.guide,
        starts=planning.starts,
        bounds=bounds.bounds,
        partial_bound=bounds.partial_bound,
        dominates=decoder.dominates,
        integral=lambda ship: ship.integral,
        derive=data.derive,
        schedule=schedules.schedule,
        audit=audit.audit,
        sequence_of=plans.sequence_of,
        tidy_plan=plans.tidy_plan,
        baselines=planning.baselines,
        generate=generator.generate,
        read=files.read,
        write=files.write,
        suites={"ships": generator.ships_suite},
        prepare=planning.prepare,
    )
)
