"""Checking that a plugin keeps its contract."""

import json
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from ..checking import problem as problem_checks
from ..checking.algorithm import Examination, Findings
from ..checking.samples import Sample, samples
from ..experiments.tasks import run_apart
from ..files.instance_json import instance_document
from ..framework import registry
from ..framework.algorithm import Algorithm, mismatch, require_fit
from ..framework.errors import InputError, explain, unknown
from ..framework.instance import Instance
from ..framework.problem import Problem
from ..reporting.progress import progress
from .algorithms import configure
from .instances import Sources, read_all

_READABLE_JOBS = 8


class Outcome(NamedTuple):
    """A check passed if its `fault` is None. Otherwise `counterexample` is the smallest instance found."""

    check: str
    fault: str | None = None
    counterexample: object = None

    def __str__(self) -> str:
        shown = self.counterexample if isinstance(self.counterexample, str) else json.dumps(self.counterexample)
        example = "" if self.counterexample is None else f"\nSmallest counterexample found: {shown}"
        return f"{self.check}: {self.fault}{example}" if self.fault else self.check


def check(plugin: str | Problem | Algorithm, problem: str | None = None, *, instances: Sources = ()) -> list[str]:
    """Test that a problem or an algorithm keeps its contract, and return the names of the checks that it passed.

    Parameters
    ----------
    plugin
        A `Problem`, an `Algorithm`, or the name of a registered one.
    problem
        The name of the problem to check an algorithm on. By default it is checked on each that it fits and that has a
        generator.
    instances
        Instances or paths to check a problem on, besides those from its generator.

    Raises
    ------
    AssertionError
        If a check fails. Its message has each fault, and the smallest counterexample found.

    Examples
    --------
    >>> def decode(time, sequence):
    ...     return time[sequence].cumsum().sum()
    >>> queue = iq.Problem("queue", decode=decode, generate=lambda jobs, rng: rng.integers(1, 10, jobs))
    >>> iq.check(queue)[0]
    'the generator and the decoder repeat'
    """
    found = outcomes(plugin, problem, instances)
    if failures := [str(outcome) for outcome in found if outcome.fault]:
        raise AssertionError("\n".join(failures))
    return [outcome.check for outcome in found]


def outcomes(
    plugin: str | Problem | Algorithm, problem: str | None, sources: Sources = (), options: Mapping[str, object] = {}
) -> list[Outcome]:
    found: list[Outcome] = []
    with progress("checking") as bar:
        bar.follow(lambda: (0, f"{len(found)} checks done"))
        found.extend(_outcomes(plugin, problem, sources, options))
    return found


def _outcomes(
    plugin: str | Problem | Algorithm, problem: str | None, sources: Sources, options: Mapping[str, object]
) -> Iterator[Outcome]:
    problems = registry.registered(Problem)
    if isinstance(plugin, str):
        known = [*problems, *registry.registered(Algorithm), *registry.broken()]
        if (name := plugin.partition(":")[0]) not in known:
            raise InputError(f"{unknown('plugin', name, known)} ({registry.HOW_TO_ADD})")
        plugin = problems.get(plugin, plugin)
    if isinstance(plugin, Problem):
        yield from _problem_outcomes(plugin, read_all(sources, plugin, options))
        return
    if sources:
        raise InputError("an algorithm is checked on generated instances; files are for checking a problem")
    configuration = configure(plugin)
    if problem:
        require_fit(configuration.algorithm, subject := registry.find(Problem, problem))
        problems = {problem: subject}
    fitting = [p for p in problems.values() if problem or (p.generate and not mismatch(configuration.algorithm, p))]
    if not fitting:
        raise InputError(f"{configuration.label} fits no problem that has a generator")
    for subject in fitting:
        examination = Examination(configuration, subject, run_apart)
        for name, examine in examination.checks().items():
            yield (outcome := _first_fault(f"{subject.name}: {name}", subject, examine))
            if outcome.fault:
                return
            if examine == examination.time_limit and (speed := examination.speed()):
                yield Outcome(f"{subject.name}: {speed}")


def _problem_outcomes(problem: Problem, instances: list[Instance]) -> Iterator[Outcome]:
    """Run a problem's checks, but for those that could only repeat an earlier one's fault."""
    cases = list(samples(problem, instances))
    failed: set[str] = set()
    for check in problem_checks.checks(problem):
        if check.follows in failed or (failed and check.level == "solver"):
            continue
        yield (outcome := _first_fault(check.name, problem, partial(_on_each, check.test, cases)))
        if outcome.fault and check.level == "decoder":
            return
        if outcome.fault:
            failed.add(check.name)


def _on_each(test: Callable[[Sample], Iterator[str]], cases: list[Sample]) -> Findings:
    for sample in cases:
        try:
            yield from ((sample.instance, fault) for fault in test(sample))
        except Exception as error:
            yield sample.instance, explain(error)


def _first_fault(name: str, problem: Problem, findings: Callable[[], Findings]) -> Outcome:
    for instance, fault in findings():
        return Outcome(name, fault, _counterexample(problem, instance))
    return Outcome(name)


def _counterexample(problem: Problem, instance: Instance) -> object:
    """Show a counterexample as an instance file if it is small enough to read, and otherwise say where to get it."""
    if instance.size > _READABLE_JOBS:
        is_generated = instance.name == f"{problem.name}-{instance.size}-s0"
        return (
            f"iqysp-bench generate -p {problem.name} --jobs {instance.size} --seed 0" if is_generated else instance.name
        )
    try:
        return instance_document(problem, instance)
    except InputError:
        return f"{instance.data!r}, with precedence {instance.precedence.tolist()}"
