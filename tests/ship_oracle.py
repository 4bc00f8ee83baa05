"""A ship's optimum by brute force, sharing no code with the package, and small ships to ask it about."""

from itertools import combinations, permutations, product

import numpy as np
from hypothesis import strategies as st
from oracles import TIME_SCALES

from iqysp_bench import Instance
from iqysp_bench.problems.terminal.ship.data import Equipment, Job, ship


@st.composite
def ships(draw, most=5):
    count, times = draw(st.integers(1, most)), draw(TIME_SCALES)
    cranes, bays = draw(st.sampled_from([1, 2, 2, 2, 3])), st.integers(1, draw(st.sampled_from([3, 7, 14])))
    drives = draw(st.sampled_from([st.none(), times, times, st.none() | times]))
    jobs = [Job(draw(bays), draw(times), draw(drives), draw(st.integers(-1, 4))) for _ in range(count)]
    rates = [draw(st.sampled_from([0, 0.5, 1, 5, 30])) for _ in range(3)]
    equipment = Equipment(cranes, draw(st.sampled_from([1, 1, 2, 9])), draw(times), draw(st.integers(0, 6)), *rates)
    pairs = list(combinations(draw(st.permutations(range(count))), 2))
    pairs = draw(st.lists(st.sampled_from(pairs), max_size=3)) if pairs else []
    start_bays = draw(st.sampled_from([[], [draw(bays) for _ in range(cranes)]]))
    return Instance(ship(jobs, pairs, equipment, start_bays), count, pairs, problem="iqysp-ship")


def gap(data, i, v, j, w):
    """The least time from i's handover on crane v to j's start on crane w; None if they may overlap."""
    if v == w:
        side_i, side_j = (-row / 2 if row % 2 == 0 else (row + 1) / 2 for row in data.row[[i, j]].clip(0))
        bays = abs(data.bay[i] - data.bay[j])
        return data.bay_time * bays + data.gantry_time * (bays > 0) + data.row_time * abs(side_i - side_j)
    (low, lower), (high, higher) = sorted([(v, i), (w, j)])
    lacking = data.bay[lower] - data.bay[higher] + data.clearance * (high - low)
    return data.bay_time * lacking if lacking > 0 else None


def optimum(instance):
    """Every order, and every choice of cranes. Each job is held against all the earlier ones, and none is forgotten."""
    data, pairs = instance.data, set(map(tuple, instance.precedence.tolist()))
    jobs, best = range(instance.size), float("inf")
    gaps = {(i, v, j, w): gap(data, i, v, j, w) for i, v, j, w in product(jobs, range(data.cranes), repeat=2)}
    orders = [order for order in permutations(jobs) if all(order.index(a) < order.index(b) for a, b in pairs)]
    lifts, drives, needs_truck = data.crane_time.tolist(), data.travel_time.tolist(), data.needs_truck.tolist()
    for order, cranes in product(orders, product(range(data.cranes), repeat=instance.size)):
        handovers, trucks, makespan = {}, [0] * min(data.trucks, instance.size), 0
        for j in order:
            start = data.bay_time * abs(data.start_bays[cranes[j]] - data.bay[j]) if len(data.start_bays) else 0
            for i, handover in handovers.items():
                if (wait := gaps[i, cranes[i], j, cranes[j]]) is not None or (i, j) in pairs:
                    start = max(start, handover + (wait or 0))
            end = handovers[j] = max(start + lifts[j], min(trucks) * needs_truck[j])
            if needs_truck[j]:
                end += drives[j] + data.yard_time
                trucks[trucks.index(min(trucks))] = end + drives[j]
            if (makespan := max(makespan, end)) >= best:
                break
        best = min(best, makespan)
    return best


def broken_rules(instance, rows):
    """Of the model, pair by pair."""
    data, row = instance.data, {instance.jobs.index(row["job"]): row for row in rows}
    start, handover = ({job: row[job][time] for job in row} for time in ("crane_start", "handover"))
    crane = {job: row[job]["crane"] - 1 for job in row}
    back = {job: handover[job] + 2 * data.travel_time[job] + data.yard_time for job in row}
    waits = [("lift", [(start[j] + data.crane_time[j], handover[j])]) for j in row]
    ways = {j: abs(data.start_bays[crane[j]] - data.bay[j]) if len(data.start_bays) else 0 for j in row}
    waits += [("start", [(data.bay_time * ways[j], start[j])]) for j in row]
    waits += [("precedence", [(handover[a], start[b])]) for a, b in instance.precedence.tolist()]
    for i, j in combinations(row, 2):
        if (wait := gap(data, i, crane[i], j, crane[j])) is not None:
            waits.append(("cranes", [(handover[i] + wait, start[j]), (handover[j] + wait, start[i])]))
        if row[i]["truck"] == row[j]["truck"] is not None:
            waits.append(("truck", [(back[i], handover[j]), (back[j], handover[i])]))
    return {rule for rule, ways in waits if all(early > late + 1e-7 for early, late in ways)}


def played(instance, jobs, cranes, lifts, out, back):
    """The makespans of one plan, with a column of times for each scenario. No earlier job is forgotten."""
    data, zeros = instance.data, np.zeros(lifts.shape[1])
    trucks, scenarios = np.zeros((min(data.trucks, instance.size), len(zeros))), np.arange(len(zeros))
    handovers, latest, last, makespan = {}, {}, {}, zeros
    for j, w in zip(jobs, cranes, strict=True):
        start = zeros + (data.bay_time * abs(data.start_bays[w] - data.bay[j]) if len(data.start_bays) else 0)
        for (v, _), i in latest.items():
            if (v != w or i == last[w]) and (wait := gap(data, i, v, j, w)) is not None:
                start = np.maximum(start, handovers[i] + wait)
        for i in instance.precedence[instance.precedence[:, 1] == j, 0]:
            start = np.maximum(start, handovers[i])
        end = handovers[j] = start + lifts[j]
        if data.needs_truck[j]:
            handovers[j] = np.maximum(end, trucks.min(axis=0))
            end = handovers[j] + out[j] + data.yard_time
            trucks[trucks.argmin(axis=0), scenarios] = end + back[j]
        latest[w, data.bay[j]] = last[w] = j
        makespan = np.maximum(makespan, end)
    return makespan


def earliest_plans(instance):
    """Timed plans that need not follow one sequence: the trucks may serve the jobs in another order than the cranes."""
    data, jobs, pairs = instance.data, range(instance.size), instance.precedence.tolist()
    lifts, trips = data.crane_time.tolist(), (2 * data.travel_time + data.yard_time).tolist()
    fleets = product(*(range(1, min(data.trucks, j + 1) + 1) if data.needs_truck[j] else [None] for j in jobs))
    by_truck = {
        (trucks, frozenset((i, j) for i, j in combinations(order, 2) if trucks[i] and trucks[i] == trucks[j]))
        for trucks in fleets
        for order in permutations(jobs)
    }
    for cranes, order in product(product(range(data.cranes), repeat=len(jobs)), permutations(jobs)):
        gaps = [(i, j, gap(data, i, cranes[i], j, cranes[j])) for i, j in combinations(order, 2)]
        waits = [(i, j, wait) for i, j, wait in gaps if wait is not None] + [(i, j, 0) for i, j in pairs]
        ways = abs(data.start_bays[list(cranes)] - data.bay) if len(data.start_bays) else 0 * data.bay
        for trucks, turns in sorted(by_truck, key=lambda plan: (str(plan[0]), sorted(plan[1]))):
            start, handover = (data.bay_time * ways).tolist(), [0.0] * len(jobs)
            for _ in range(len(jobs) + 1):
                before = list(handover)
                for i, j, wait in waits:
                    start[j] = max(start[j], handover[i] + wait)
                for j in jobs:
                    handover[j] = max([start[j] + lifts[j], *(handover[i] + trips[i] for i, k in turns if k == j)])
            if handover == before:
                times = zip(cranes, trucks, start, handover, strict=True)
                yield [{"crane": c + 1, "truck": t, "crane_start": s, "handover": h} for c, t, s, h in times]


def first_come(instance, lists):
    """The makespan if the crane whose next job can start first goes next."""
    data, done, trucks, makespan = instance.data, [], [0] * instance.data.trucks, 0

    def start(w):
        j, handovers = lists[w][0], {i: handover for i, _, handover in done}
        waits = [handover + wait for i, v, handover in done if (wait := gap(data, i, v, j, w)) is not None]
        return max(
            [0, *waits, *(handovers.get(i, np.inf) for i in instance.precedence[instance.precedence[:, 1] == j, 0])]
        )

    while any(lists.values()):
        begin, w = min((start(w), w) for w in lists if lists[w])
        j = lists[w].pop(0)
        end = handover = max(begin + data.crane_time[j], min(trucks) * data.needs_truck[j])
        if data.needs_truck[j]:
            end += data.travel_time[j] + data.yard_time
            trucks[trucks.index(min(trucks))] = end + data.travel_time[j]
        done.append((j, w, handover))
        makespan = max(makespan, end)
    return makespan
