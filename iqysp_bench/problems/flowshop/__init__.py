"""The permutation flow shop, with buffers and without."""

from dataclasses import replace
from functools import partial

from ...toolkit import Problem, Tally, register
from . import bounds, data, decoders, files, generator, rules, schedules

FLOWSHOP = register(
    Problem(
        "flowshop",
        summary="Permutation flow shop, with optional sequence-dependent setups",
        objective="makespan",
        start=decoders.start,
        step=decoders.step,
        value=decoders.makespan,
        measures={"makespan": decoders.makespan, "flow-time": Tally(decoders.add_completion)},
        scenario=data.scenario,
        clocks=True,
        step_back=decoders.step_back,
        integral=data.integral,
        partial_bound=bounds.partial_bound,
        bounds=bounds.bounds,
        stages=rules.stages,
        setups=rules.setups,
        schedule=schedules.schedule,
        audit=schedules.audit,
        generate=generator.generate,
        read=files.reader(setups=True),
        write=files.write,
        suites={"taillard": partial(generator.taillard_suite, "best")},
    )
)

BLOCKING = register(
    replace(
        FLOWSHOP,
        name="flowshop-blocking",
        summary="Permutation flow shop without buffers",
        step=decoders.blocking_step,
        origins={},
        step_back=decoders.blocking_step_back,
        bounds=bounds.blocking_bounds,
        setups=None,
        schedule=schedules.blocking_schedule,
        audit=schedules.blocking_audit,
        generate=generator.generate_blocking,
        read=files.reader(setups=False),
        suites={"taillard": partial(generator.taillard_suite, "best_blocking")},
    )
)
