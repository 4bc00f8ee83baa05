"""The tables of a comparison."""

import math
from collections.abc import Callable

from ...framework.report import Table
from ..differences import excess, shares_tied
from ..formats.cells import Best, number, percent, probability, seconds
from ..statistics import ALPHA, Pair, instances_needed
from .analysis import Analysis, Case
from .method import caption

BASELINE = "min-setup"
"""The paper's benchmark strategy, over which its Figure 7 shows the gain."""
_OUTCOME = ("wins", "ties", "losses", "effect", "p", "Holm p")


def summaries(analysis: Analysis) -> list[Table]:
    return [summary(analysis), *_measures(analysis)]


def marked(case: Case, label: str, number: Callable[[float], str] = number) -> str:
    """Write a cell's mean, stressed if it is the best, or else say why it has none."""
    mean, scores = case.cells[label].mean, case.scores()
    if mean is None:
        cell = case.cells[label]
        if cell.score == math.inf:
            return "failed"
        return "infeasible" if cell.proved and not cell.objectives else f"{len(cell.objectives)}/{cell.runs} solved"
    return Best(number(mean)) if scores[label] == min(scores.values()) else number(mean)


def _bound_title(analysis: Analysis) -> str:
    return "optimum" if analysis.record.proofs else "bound"


def _bound(analysis: Analysis, case: Case) -> str:
    """Under the title "optimum", a mere bound is marked as one."""
    unproved = analysis.record.proofs and not case.proved and case.bound is not None
    return f">={number(case.bound)}" if unproved else number(case.bound)


def _gap_note(analysis: Analysis, measure: str) -> str:
    base = "the optimum" if analysis.record.proofs else "the best bound of any run"
    return "" if analysis.variation else f"gap: {measure} above {base}. "


def _as_known(analysis: Analysis, table: Table) -> Table:
    """Leave out bounds, gaps and proofs where times vary, since nothing is proved of a mean over scenarios."""
    return table.without("bound", "gap", "gap %", "proved") if analysis.variation else table


def _proof_notes(analysis: Analysis) -> list[str]:
    if not (proofs := analysis.record.proofs):
        return []
    total = seconds(sum(proof.seconds for proof in proofs))
    notes = [f"optimum: from separate runs of {proofs[0].label}, {total} s in all, which enter no rank."]
    if unproved := sum(not case.proved for case in analysis.cases):
        notes.append(f">=: only a bound, to which the gap is taken. Not proved: {unproved} of {len(analysis.cases)}.")
    if failed := [proof for proof in proofs if proof.status == "error"]:
        notes.append(f"{failed[0].label} failed on {failed[0].instance}: {failed[0].message}")
    return notes


def per_instance(analysis: Analysis, *, with_measures: bool = True) -> Table:
    rows, measures = [], analysis.measures if with_measures else []
    for case in analysis.cases:
        for label, cell in case.cells.items():
            spread = "-" if cell.spread is None else number(cell.spread, 3)
            objectives = _bound(analysis, case), number(cell.best), marked(case, label), spread
            shares = percent(case.gap(label)), percent(case.deviation(label))
            rows.append([case.name, label, *objectives, *shares, seconds(cell.seconds)])
            rows[-1] += (number(cell.measure(name)) for name in measures)
    columns = ["instance", "algorithm", _bound_title(analysis), "best", "mean", "sd", "gap %", "dev %", "time s"]
    columns += measures
    note = f"{_gap_note(analysis, 'the mean')}dev: the mean above the best known or found value."
    return _as_known(analysis, Table(caption(analysis), columns, rows, [note, *_proof_notes(analysis)], words=2))


def side_by_side(analysis: Analysis) -> Table:
    """Lay out a row for each instance, as in the paper's Table 1."""
    labels = [label for label in analysis.labels if label != BASELINE] or analysis.labels
    gains = len(labels) < len(analysis.labels)
    rows = []
    for case in analysis.cases:
        rows.append(row := [case.name, _bound(analysis, case)])
        for label in labels:
            if label in case.cells:
                row += marked(case, label), percent(case.gap(label), 1), seconds(case.cells[label].seconds)
            else:
                row += "-", "-", "-"
        if gains:
            means = {label: cell.mean for label, cell in case.cells.items() if cell.mean is not None}
            baseline = means.pop(BASELINE, None)
            row += number(baseline), percent(excess(baseline, min(means.values(), default=None)), 1)
    notes = [f"obj: {analysis.objective}. {_gap_note(analysis, '%')}s: seconds."]
    notes += [f"gain: how much higher {BASELINE} is than the best of the others, in %."] * gains
    notes += _proof_notes(analysis)
    columns = ["instance", _bound_title(analysis), *["obj", "gap", "s"] * len(labels), *["obj", "gain"] * gains]
    groups = ["", "", *(label for label in labels for _ in range(3)), *[BASELINE] * 2 * gains]
    return _as_known(analysis, Table(caption(analysis), columns, rows, notes, groups=groups))


def summary(analysis: Analysis) -> Table:
    top = min((s.mean_rank for s in analysis.standings if s.mean_rank), default=None)
    has_unsolved = any(s.unsolved for s in analysis.standings)
    rows = []
    for s in analysis.standings:
        rank = "-" if s.mean_rank is None else f"{s.mean_rank:.2f}"
        counts = (f"{count:,}" for count in (s.runs, s.failed - s.unsolved, *[s.unsolved] * has_unsolved, s.proved))
        means = percent(s.mean_gap), percent(s.mean_deviation), seconds(s.mean_seconds)
        rows.append([s.algorithm, *counts, *means, str(s.wins), Best(rank) if s.mean_rank == top else rank])
    notes = ["Means over instances. wins: instances on which no other mean is lower.", *_coverage_notes(analysis)]
    if any(s.failed > s.unsolved for s in analysis.standings):
        notes.append("An algorithm ranks last on an instance where a run failed, and has no averages.")
    if has_unsolved:
        notes.append("unsolved: runs without a feasible sequence. The more, the lower the rank; and no gap or dev.")
    notes += left_out(analysis)
    outcomes = ["failed", "unsolved"] if has_unsolved else ["failed"]
    columns = ["algorithm", "runs", *outcomes, "proved", "gap %", "dev %", "time s", "wins", "rank"]
    return _as_known(analysis, Table("Summary", columns, rows, notes))


def left_out(analysis: Analysis, of: str = "") -> list[str]:
    """Note the instances that enter no mean."""
    notes = []
    if unsolved := [case for case in analysis.cases if case.is_unsolved]:
        proved = sum(case.infeasible for case in unsolved)
        notes.append(
            f"Left out{of}, because no run has a schedule: {len(unsolved)} instances, {proved} proved infeasible."
        )
    if unfinished := len(analysis.cases) - len(analysis.shared) - len(unsolved):
        notes.append(f"Left out{of}, because not every algorithm has run on them: {unfinished} instances.")
    return notes


def _measures(analysis: Analysis) -> list[Table]:
    if not analysis.measures:
        return []
    rows = [[row["algorithm"], *map(number, row["mean_measures"].values())] for row in analysis.summary()]
    note = f"Means over instances{' at nominal times' * bool(analysis.variation)}. No run has minimised these."
    return [Table("Measures", ["algorithm", *analysis.measures], rows, [note])]


def _coverage_notes(analysis: Analysis) -> list[str]:
    if analysis.variation:
        return [
            f"Runs count by their {analysis.objective} on the same fresh scenarios, for which no bound is known.",
            "dev is against the best found here.",
        ]
    coverage, notes = analysis.coverage, []
    if unknown := sum(case.best_known is None for case in analysis.shared):
        where = "" if unknown == coverage.instances else f" on {unknown} of {coverage.instances} instances"
        notes.append(f"dev is only against the best found here{where}; --best-known gives other values.")
    if wrong := [case.name for case in analysis.cases if case.is_known_below_bound]:
        notes.append(f"The best-known value of {wrong[0]} is below its proved bound: is it another problem's?")
    if coverage.no_bound:
        bounded = coverage.instances - coverage.no_bound
        notes.append(f"gap covers only the instances with a bound: {bounded} of {coverage.instances}.")
    for figure, reference, zeros in (("gap", "bound", coverage.zero_bound), ("dev", "best", coverage.zero_best)):
        if zeros:
            notes.append(
                f"{figure} covers {zeros} of {coverage.instances} instances whose {reference} is 0; "
                "any value above 0 counts as 100%."
            )
    if any(min(case.bound or 0, case.best or 0) < 0 for case in analysis.shared):
        notes.append("Means cover negative bounds and bests too, as a share of their absolute value.")
    return notes


def _disagreements(analysis: Analysis, pairs: list[Pair]) -> list[str]:
    """Note where a significant test points one way and the summary's mean the other."""
    deviations = {standing.algorithm: standing.mean_deviation for standing in analysis.standings}
    notes = []
    for pair in pairs:
        winner, loser = (pair.first, pair.second) if pair.effect > 0 else (pair.second, pair.first)
        ahead, behind = deviations[winner], deviations[loser]
        if pair.p_holm >= ALPHA or ahead is None or behind is None:
            continue
        if ahead > behind and not shares_tied(ahead, behind):
            notes.append(f"The mean and the ranks disagree: the test favours {winner}, the mean dev {loser}.")
    return notes


def all_tests(analysis: Analysis, by: str = "", *, all_pairs: bool) -> list[Table]:
    """Return the tests against the control if there is one, and those of all pairs if there is none or on request."""
    found = [_against_control(analysis, by)] if analysis.against_control else []
    return [*found, tests(analysis, by)] if len(analysis.labels) > 1 and (all_pairs or not found) else found


def tests(analysis: Analysis, by: str = "") -> Table:
    """`by` names an indicator that stands in for the objective."""
    if (count := len(analysis.shared)) < 2:
        return Table("Statistical tests", notes=["None: the unit is the instance, and they need at least two."])
    rows = [[pair.first, pair.second, *_outcome(pair)] for pair in analysis.pairs]
    notes = _test_notes(analysis, analysis.pairs, by, "A")
    return Table(f"Pairwise tests{by} over {count} instances", ["A", "B", *_OUTCOME], rows, notes, words=2)


def _against_control(analysis: Analysis, by: str) -> Table:
    rows = []
    for pair in analysis.against_control:
        verdict = "-" if pair.p_holm >= ALPHA else "better" if pair.effect > 0 else "worse"
        rows.append([pair.first, *_outcome(pair), verdict])
    title = f"Tests{by} against the control, {analysis.control}, over {len(analysis.shared)} instances"
    notes = _test_notes(analysis, analysis.against_control, by, "the algorithm")
    return Table(title, ["algorithm", *_OUTCOME, "verdict"], rows, notes)


def _outcome(pair: Pair) -> list[str]:
    adjusted = Best(probability(pair.p_holm)) if pair.p_holm < ALPHA else probability(pair.p_holm)
    counts = map(str, (pair.wins, pair.ties, pair.losses))
    return [*counts, f"{pair.effect:+z.2f}", probability(pair.p_value), adjusted]


def _test_notes(analysis: Analysis, pairs: list[Pair], by: str, first: str) -> list[str]:
    count = len(analysis.shared)
    notes = [f"Wilcoxon on relative differences, ties dropped. effect: rank-biserial, +1 if {first} always wins."]
    notes += [] if by else _disagreements(analysis, pairs)
    if test := analysis.friedman:
        rough = " (a rough approximation with 10 instances or fewer)" if count <= 10 else ""
        notes.append(f"Friedman: chi-squared {test.statistic:.2f}, p {probability(test.p_value)}{rough}.")
    else:
        reason = "it needs three algorithms" if len(analysis.labels) < 3 else "all results are tied"
        notes.append(f"No Friedman test: {reason}.")
    if count < (needed := instances_needed(len(pairs))):
        notes.append(f"Too few instances: no difference can be significant at {ALPHA} with fewer than {needed}.")
    return notes


def failures(analysis: Analysis) -> Table:
    """Make a table with a line for each algorithm and cause."""
    causes: dict[tuple[str, str], list[str]] = {}
    for case in analysis.cases:
        for label, cell in case.cells.items():
            for message in cell.failures:
                causes.setdefault((label, message), []).append(case.name)
    lines = [
        f"{label} on {names[0]}{f' and {len(names) - 1} more' if names[1:] else ''}: {message}"
        for (label, message), names in causes.items()
    ]
    title = "Failed or unsolved runs" if any(standing.unsolved for standing in analysis.standings) else "Failed runs"
    rest = [f"And {len(lines) - 20} more causes, which -o FILE.csv lists."] if len(lines) > 20 else []
    return Table(title, notes=lines[:20] + rest)
