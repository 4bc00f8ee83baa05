"""Which algorithms differ significantly from a reference, in each row of the main table."""

import math
from collections.abc import Sequence

from ...files.values import counted
from .. import statistics
from ..formats.alignment import BETTER, WORSE
from ..statistics import ALPHA
from .analysis import Analysis, Case


def reference(analysis: Analysis) -> str | None:
    """Return the control, or else the algorithm with the best mean rank."""
    if len(analysis.labels) < 2 or not analysis.shared:
        return None
    return analysis.control or min(analysis.standings, key=lambda standing: standing.mean_rank or 0).algorithm


def marks(analysis: Analysis, cases: Sequence[Case]) -> dict[str, str]:
    """Return the marks of a row by label. Several instances are tested by their means, and one by its runs.

    Without a control the results have chosen the reference, so Holm's correction covers every pair.
    """
    if not (base := reference(analysis)):
        return {}
    family = statistics.family(analysis.labels, analysis.control)
    pairs = [(analysis.labels[a], analysis.labels[b]) for a, b in family]
    if len(cases) > 1:
        tested = statistics.pairwise(analysis.labels, analysis.scores_of(cases), analysis.control)
        tests = [(pair.p_value, pair.effect) for pair in tested]
    elif cases and _tests_runs(analysis):
        runs = {label: cell.objectives for label, cell in cases[0].cells.items() if cell.mean is not None}
        tests = [statistics.between_runs(runs[a], runs[b]) if a in runs and b in runs else (1, 0) for a, b in pairs]
    else:
        return {}
    found = {}
    for (first, second), (_, effect), p_holm in zip(pairs, tests, statistics.holm([p for p, _ in tests]), strict=True):
        if p_holm < ALPHA and base in (first, second):
            other, gain = (first, effect) if second == base else (second, -effect)
            found[other] = BETTER if gain > 0 else WORSE
    return found


def _tests_runs(analysis: Analysis) -> bool:
    """Tell whether the runs on one instance are enough for a significant result.

    In an unfinished comparison they are not tested, since a single run may be the first of several.
    """
    runs, tests = analysis.record.settings["runs"], len(statistics.family(analysis.labels, analysis.control))
    return analysis.is_finished and math.comb(2 * runs, runs) > 2 * tests / ALPHA


def notes(analysis: Analysis) -> list[str]:
    """Explain the marks, and say where the samples are too small for any."""
    if not (base := reference(analysis)):
        return []
    tests = len(statistics.family(analysis.labels, analysis.control))
    needed = statistics.instances_needed(tests)
    kinds = ["Wilcoxon over the row's instances"] * (len(analysis.shared) >= needed)
    sizes = list(map(len, analysis.groups.values())) if analysis.group_by else [1]
    if 1 in sizes and _tests_runs(analysis):
        kinds.append("Mann-Whitney over one instance's runs")
    runs = counted(analysis.record.settings["runs"], "run")
    if not kinds:
        few = f"{counted(len(analysis.shared), 'instance')} and {runs} each are too few"
        return [f"No marks of significance: {few if analysis.is_finished else 'too few runs are done'}."]
    role = "the control" if analysis.control else "the best by rank"
    corrected = f"Holm's correction for {counted(tests, 'test')} in a row"
    lines = [f"{BETTER}/{WORSE}: better/worse than {base}, {role}, at {ALPHA} ({' or '.join(kinds)}; {corrected})."]
    if any(1 < size < needed for size in (*sizes, len(analysis.shared))):
        lines.append(f"A row of 2 to {needed - 1} instances is too small for a mark.")
    if 1 in sizes and not _tests_runs(analysis):
        reason = f"with {runs}" if analysis.is_finished else "until all runs are done"
        lines.append(f"One instance's row has no marks {reason}.")
    return lines
