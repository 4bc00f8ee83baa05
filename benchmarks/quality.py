"""How good the schedules of the built-in problems are, and how soon they are proved."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from statistics import fmean

from cases import Settings, suite

import iqysp_bench as iq
from iqysp_bench.framework.report import Table
from iqysp_bench.framework.result import gap
from iqysp_bench.reporting.formats.cells import number, percent, seconds

PEERS = ("cp-sat", "didppy:solver=cabs", "didppy:solver=lnbs", "stock-pymoo", "mip")
PROOF_SECONDS, MIP_JOBS = 60, 7


def against_peers(settings: Settings) -> Iterator[Table]:
    peers, rows = settings.algorithms or PEERS, []
    for instance, best in settings.cases or suite("regimes"):
        ours = settings.solve(instance)
        row = [instance.name, number(ours.objective), percent(gap(ours.objective, best)), percent(ours.gap)]
        for peer in peers:
            try:
                row.append(percent(gap(settings.solve(instance, peer).objective, ours.objective)))
            except iq.InputError:
                row.append("too large")
        rows.append(row)
    columns = ["instance", "auto", "% above best known", "proved gap %", *(f"{peer}, % above auto" for peer in peers)]
    yield Table("auto and its peers", columns, rows)


def quality(settings: Settings) -> Iterator[Table]:
    example = Path(__file__).parents[1] / "examples" / "vessel.csv"
    rows = []
    for instance, best in settings.cases or [(iq.read(example, trucks=5, yard_time=60), None)]:
        result = settings.solve(instance)
        gaps = percent(gap(result.objective, best)), percent(result.gap)
        rows.append([instance.name, number(result.objective), *gaps, seconds(result.seconds)])
    yield Table("auto", ["instance", "objective", "% above best known", "proved gap %", "seconds"], rows)


def ships(settings: Settings, name: str = "ships") -> Iterator[Table]:
    folder, rows = Path(__file__).parents[1] / "examples", []
    call = {"load": folder / "departure.edi", "block_time": 60} if name == "calls" else {}
    example = iq.read(folder / "ship.edi", cranes=4, trucks=20, **call)
    for instance, best in settings.cases or [(example, None), *suite(name)]:
        result = settings.solve(instance)
        split = result.baselines["equal split"]
        gain = 1 - result.objective / split if result.objective else None
        shares = gain, gap(result.objective, best), result.gap
        moves = sum(activity.kind == "hatch move" for activity in result.activities)
        times = seconds(result.trace[-1][0]), seconds(result.seconds) if result.status == "optimal" else "-"
        rows.append([instance.name, str(instance.size), number(result.objective), number(split), *map(percent, shares)])
        rows[-1] += str(moves), *times
    columns = ["instance", "jobs", "makespan", "equal split", "% below it", "% above best known", "proved gap %"]
    yield Table("auto on whole ships", [*columns, "hatch moves", "s to its best", "s to a proof"], rows)


def proofs(settings: Settings) -> Iterator[Table]:
    patient, rows = replace(settings, time_limit=PROOF_SECONDS), []
    for instance, _ in settings.cases or suite("paper"):
        results = [patient.solve(instance, name) for name in ("exact", "mip")[: 1 + (instance.size <= MIP_JOBS)]]
        times = [f"{r.seconds:.3f}" if r.status == "optimal" else "not proved" for r in results]
        rows.append([instance.name, number(results[0].objective), *times, "-"][:4])
    yield Table("Seconds to a proof", ["instance", "optimum", "exact", "mip"], rows)


def taillard(settings: Settings) -> Iterator[Table]:
    rows = []
    for problem, count in (("flowshop", 80), ("flowshop-blocking", 10)):
        for shape, members in groupby(suite("taillard", problem)[:count], lambda case: case[0].data.time.shape):
            results = [(settings.solve(instance), best) for instance, best in members]
            excess = [gap(result.objective, best) or 0 for result, best in results]
            counts = sum(share <= 0 for share in excess), sum(result.status == "optimal" for result, _ in results)
            rows.append(
                [problem, "{}x{}".format(*shape), percent(fmean(excess)), percent(max(excess)), *map(str, counts)]
            )
    columns = ["problem", "class", "mean % above best known", "worst", "at best known, of 10", "proved"]
    yield Table("auto on Taillard's instances", columns, rows, words=2)


SECTIONS = {
    "peers": against_peers,
    "quality": quality,
    "ships": ships,
    "calls": partial(ships, name="calls"),
    "proofs": proofs,
    "taillard": taillard,
}
