"""One quay crane and its yard trucks: discharge, loading, and discharge with yard cranes."""

from dataclasses import replace

from ....toolkit import Problem, register
from ..trucks import scenario
from . import audit, data, decoders, files, formulations, generator, measures, plans, rules, schedules
from .bounds import prefix, root

DISCHARGE = register(
    Problem(
        "iqysp",
        summary="A quay crane discharges containers onto yard trucks (Cao, Shi and Lee, 2010)",
        objective="makespan",
        start=decoders.start,
        step=decoders.discharge,
        value=decoders.makespan,
        measures=measures.DISCHARGE,
        scenario=scenario,
        clocks=True,
        integral=lambda terminal: terminal.integral,
        derive=data.derive,
        partial_bound=prefix.discharge_bound,
        bounds=root.discharge_bounds,
        stages=rules.discharge_stages,
        setups=rules.setups,
        formulation=formulations.discharge,
        schedule=schedules.discharge_schedule,
        audit=audit.discharge,
        tidy_plan=plans.tidy_discharge,
        generate=generator.generate,
        read=files.reader(),
        write=files.write,
        suites={"paper": generator.paper_suite, "regimes": generator.regimes_suite},
        prepare=root.prepare,
    )
)

LOAD = register(
    replace(
        DISCHARGE,
        name="iqysp-load",
        summary="Yard trucks fetch containers, and a quay crane loads them",
        step=decoders.load,
        value=decoders.load_makespan,
        measures=measures.LOAD,
        backward=True,
        partial_bound=prefix.load_bound,
        bounds=root.load_bounds,
        stages=rules.load_stages,
        formulation=formulations.load,
        schedule=schedules.load_schedule,
        audit=audit.load,
        tidy_plan=plans.tidy_load,
        read=files.reader(loading=True),
    )
)

YARD = register(
    replace(
        DISCHARGE,
        name="iqysp-yard",
        summary="Discharge, where trucks queue for one yard crane per block",
        start=decoders.yard_start,
        step=decoders.yard_discharge,
        measures=measures.YARD,
        origins={},
        partial_bound=prefix.yard_bound,
        bounds=root.yard_bounds,
        formulation=formulations.yard,
        schedule=schedules.yard_schedule,
        audit=audit.yard,
        tidy_plan=plans.tidy_yard,
        read=files.reader(yard_cranes=True),
    )
)
