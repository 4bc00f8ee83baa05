"""A whole ship: several quay cranes on one rail, and one pool of trucks. A job's choice is its crane."""

from ....toolkit import Problem, prepare_interleaving, register
from ..trucks import scenario
from . import audit, baselines, bounds, data, decoder, files, generator, measures, plans, report, schedules, ship_json
from .remainder import remainder

SHIP = register(
    Problem(
        "iqysp-ship",
        summary="Quay cranes on one rail discharge and load a ship, with one pool of trucks",
        objective="makespan",
        start=decoder.start,
        step=decoder.step,
        value=decoder.makespan,
        choices=data.reach,
        greedy=lambda ship: bool(ship.is_call),
        measures=measures.SHIP,
        scenario=scenario,
        guide=decoder.guide,
        starts=baselines.starts,
        routes=baselines.routes,
        lag=decoder.lag,
        bounds=bounds.bounds,
        partial_bound=bounds.partial_bound,
        dominates=decoder.dominates,
        integral=lambda ship: ship.integral,
        derive=data.derive,
        times_in_seconds=True,
        schedule=schedules.schedule,
        schedule_from=schedules.schedule_from,
        remainder=remainder,
        report=report.report,
        audit=audit.audit,
        sequence_of=plans.sequence_of,
        tidy_plan=plans.tidy_plan,
        baselines=baselines.baselines,
        generate=generator.generate,
        read=files.read,
        recognises=ship_json.is_of_ship,
        write=ship_json.write,
        suites={"ships": generator.ships_suite, "calls": generator.calls_suite},
        prepare=prepare_interleaving,
    )
)
