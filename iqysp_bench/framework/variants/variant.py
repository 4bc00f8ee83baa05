"""`variant`: what carries over from a base, and what is dropped unless the author says that it still holds."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

from ..arrays import Floats
from ..errors import PluginError, unknown
from ..instance import Instance
from ..interpreting import interpret, is_greedy, schedule_of
from ..measures import NOT_A_MAPPING
from ..numbers import all_whole, exceeds, plain
from ..problem import OFFERS, Bound, Problem, without
from ..schedule import Row, job_rows
from .extras import Extra, extra_values
from .instances import instance_offers
from .schedules import carried_schedule

_CLAIMS = [name for name, offer in OFFERS.items() if offer.is_claim]


def variant(
    base: Problem, name: str, *, extras: Mapping[str, Extra] = {}, keep: Collection[str] = (), **offers: Any
) -> Problem:
    """Return a `Problem` that is built on another, with more data and with some offers in place of the base's.

    The base's other offers carry over. But if the decoder changes, those that it could make false are dropped, such as
    bounds. Its `measures` join the base's. The variant is not yet registered.

    Parameters
    ----------
    base
        The `Problem` to build on, such as `problem("flowshop")`.
    name
        The variant's name.
    extras
        The further fields of the data: an `Extra` for each name.
    keep
        The names of the base's offers that still hold with the new decoder. `check` tests that claim.
    **offers
        Any keywords of `Problem`. Compiled functions can call the base's.

    Examples
    --------
    >>> shop = iq.problem("flowshop")
    >>> def step(data, state, previous, job):
    ...     state[0] = max(state[0], data.release[job])
    ...     shop.step(data, state, previous, job)
    >>> extras = {"release": iq.Extra(default=100)}
    >>> _ = iq.register(iq.variant(shop, "released", extras=extras, step=step, keep=["bounds"]))
    >>> iq.solve(iq.generate("released", jobs=6)).objective - iq.solve(iq.generate("flowshop", jobs=6)).objective
    100.0
    """
    keep = [keep] if isinstance(keep, str) else keep
    _check(base, name, extras, keep, offers)
    is_changed = any(OFFERS[part].is_decoder for part in offers)
    carried = without(*(tied for tied, offer in OFFERS.items() if offer.tied_to in ("name", *offers)))
    carried["summary"] = f"A variant of {base.name}"
    if is_changed or extras:
        carried |= instance_offers(base, dict(extras))
    if is_changed:
        carried |= _dropped(base, keep, offers) | _kept(base, keep, extras, offers)
    added = offers.get("measures", {})
    inherited = {measure: origin for measure, origin in base.origins.items() if measure not in added}
    offers["measures"] = {**base.measures, **added}
    problem = replace(base, name=name, base=base, origins=inherited, **carried | offers)
    if is_changed and base.schedule and "schedule" not in offers:
        is_kept = "schedule" in keep and not (base.step and problem.step)
        problem = replace(problem, schedule=partial(carried_schedule, base, problem, is_kept=is_kept))
    if is_changed and "audit" in keep and "audit" not in offers and not problem.choices:
        problem = replace(problem, audit=partial(_kept_audit, base.audit, problem))
    return problem


def _check(base: Problem, name: str, extras: Mapping[str, Extra], keep: Collection[str], offers: Any) -> None:
    if not isinstance(base, Problem):
        raise PluginError(f"variant takes a Problem, such as problem('iqysp'), not {base!r}")
    if not isinstance(extras, Mapping):
        raise PluginError(f"variant {name!r}: extras must map names to Extra(...), as in {{'due': Extra(default=0)}}")
    causes = [unknown("offer", offer, OFFERS) for offer in offers if offer not in OFFERS]
    causes += (f"keep: {unknown('claim', claim, _CLAIMS)}" for claim in keep if claim not in (*_CLAIMS, "schedule"))
    causes += (
        f"the extra {key!r} must be an Extra, under a name that a field can have"
        for key, extra in extras.items()
        if not (isinstance(extra, Extra) and key.isidentifier() and not key.startswith("_"))
    )
    if not isinstance(offers.get("measures", {}), Mapping):
        causes.append(NOT_A_MAPPING)
    if "start" in offers and base.step:
        causes += (
            f"with its own start it needs its own {part}, which may call the base's on that part of the state"
            for part, offer in OFFERS.items()
            if offer.is_compiled and (offer.is_decoder or part in keep) and part not in offers
        )
    if causes:
        raise PluginError(f"variant {name!r}: {causes[0]}")


def _dropped(base: Problem, keep: Collection[str], offers: Mapping[str, Any]) -> dict[str, Any]:
    """Drop the claims that are not kept, and the other form of the decoder, which would no longer agree."""
    other_form = None
    if "decode" in offers and not offers.keys() & {"step", "value"}:
        other_form = "step"
    elif base.step or "step" in offers:
        other_form = "decode"
    of_other_form = (name for name, offer in OFFERS.items() if other_form and offer.form == other_form)
    return without(*(claim for claim in _CLAIMS if claim not in keep), *of_other_form)


def _kept(base: Problem, keep: Collection[str], extras: Mapping[str, Extra], offers: Any) -> dict[str, Any]:
    """Adapt the kept claims that cannot carry over as they are."""
    kept: dict[str, Any] = {}
    if "dominates" in keep and base.clocks and not base.dominates:
        kept["dominates"] = _is_no_later
    if "integral" in keep and base.integral:
        kept["integral"] = partial(_is_integral, base.integral, extras)
    if "bounds" in keep and base.bounds and "start" in offers:
        kept["bounds"] = partial(_without_estimates, base.bounds)
    return kept


def _is_no_later(data: Any, a: Floats, b: Floats) -> bool:
    """Return whether no clock of `a` is later than in `b`, which is the dominance that `clocks` gives."""
    k = 0
    while k < len(a) and a[k] <= b[k]:
        k += 1
    return k == len(a)


def _is_integral(base: Any, extras: Mapping[str, Extra], data: Any) -> bool:
    return bool(base(data)) and all_whole(*extra_values(data, extras).values())


def _without_estimates(bounds: Any, instance: Instance) -> Iterator[Bound]:
    """Yield the base's bounds without their estimates, which weigh a state that the variant does not have."""
    return (bound._replace(estimate=None) for bound in bounds(instance))


def _kept_audit(
    audit: Any, problem: Problem, instance: Instance, sequence: Sequence[int], rows: Sequence[Row]
) -> tuple[float, list[str]]:
    """Run the base's audit, and add the faults that it cannot see, since it knows none of the variant's constraints.

    A plan that beats the decoder breaks one. And hard constraints have been tested only at the decoder's own times.
    """
    objective, faults = audit(instance, sequence, rows)
    least = interpret(problem, instance.data, sequence)
    if not faults and not is_greedy(problem, instance) and exceeds(least, objective):
        faults = [f"the times give {plain(objective)}, but in {problem.name} this order needs {plain(least)}"]
    own = None if faults else schedule_of(problem, instance, sequence)
    if own and any(map(_is_later, rows, job_rows(own, sequence))) and _has_constraints(problem, instance):
        faults = [f"the plan has slack, and {problem.name} has no audit of its own to test its hard constraints on it"]
    return objective, faults


def _has_constraints(problem: Problem, instance: Instance) -> bool:
    from ..compiling.stepper import Stepper

    return Stepper(problem, instance).decoder.reports


def _is_later(row: Row, model: Row) -> bool:
    pairs: list[Any] = [(row.get(column), time) for column, time in model.items()]
    return any(
        exceeds(float(given), time) for given, time in pairs if isinstance(given, Real) and isinstance(time, float)
    )
