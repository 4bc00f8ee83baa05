"""A whole ship: several quay cranes on one rail, and one pool of trucks. A job's choice is its crane."""

from ....toolkit import Problem, register
from ..trucks import scenario
from . import audit, bounds, data, decoder, files, generator, measures, planning, plans, report, schedules, ship_json

SHIP = register(
    Problem(
        "iqysp-ship",
        summary="Quay cranes on one rail discharge a ship onto one pool of trucks",
        objective="makespan",
        start=decoder.start,
        step=decoder.step,
        value=decoder.makespan,
        choices=data.reach,
        greedy=lambda ship: bool(ship.is_call),
        measures=measures.SHIP,
        scenario=scenario,
        guide=decoder.guide,
        starts=planning.starts,
        bounds=bounds.bounds,
        partial_bound=bounds.partial_bound,
        dominates=decoder.dominates,
        integral=lambda ship: ship.integral,
        derive=data.derive,
        times_in_seconds=True,
        schedule=schedules.schedule,
        report=report.report,
        audit=audit.audit,
        sequence_of=plans.sequence_of,
        tidy_plan=plans.tidy_plan,
        baselines=planning.baselines,
        generate=generator.generate,
        read=files.read,
        recognises=ship_json.is_of_ship,
        write=ship_json.write,
        suites={"ships": generator.ships_suite, "calls": generator.calls_suite},
        prepare=planning.prepare,
    )
)
