"""The rules of a whole call and its exact optimum, on JSON documents. They share no code with the package."""

from itertools import combinations, permutations
from math import inf
from random import Random

RULES = "loads", "dual cycling", "yard cranes", "gangs", "reach"
EPSILON = 1e-7
_SCALES = [0, 0, 1, 2], range(0, 200, 10), range(1, 30), [0, 0.1, 0.2, 0.3, 0.7, 1.1]


def tiny_call(seed, rules=RULES, most=4):
    """A call to which just these rules apply. Its times are nearly all 0, or round, or small, or decimals."""
    random = Random(f"{seed} {rules}")
    scale, cranes = _SCALES[seed % len(_SCALES)], random.choice([1, 2, 2, 3])
    bays = range(1, random.choice([3, 7, 14]) + 1)

    def time():
        return random.choice(scale)

    call = {"cranes": cranes, "trucks": random.choice([1, 2, 2, 9]), "yard_time": time()}
    call |= {rate: random.choice([0, 0, scale[1], scale[2]]) for rate in ("bay_time", "gantry_time", "row_time")}
    call |= {"clearance": random.randrange(7), "jobs": []}
    for number in range(random.randint(most // 2, most)):
        job = {"id": f"J{number}", "bay": random.choice(bays), "crane_time": time()}
        if random.random() < 0.9:
            job |= {"row": random.randrange(4), "tier": 2}
            job |= {"travel_time": time(), "block": random.choice("AAAB")} if random.random() < 0.9 else {}
            job |= {"load": random.random() < 0.5} if {"loads", "dual cycling"} & {*rules} else {}
        call["jobs"].append(job)
    pairs = combinations(random.sample([job["id"] for job in call["jobs"]], len(call["jobs"])), 2)
    call["precedence"] = [list(pair) for pair in pairs if random.random() < 0.25]
    if random.random() < 0.3:
        call["start_bays"] = [random.choice(bays) for _ in range(cranes)]
    if "dual cycling" in rules:
        call["block_time"] = random.choice([0, scale[1], time()])
    if "yard cranes" in rules:
        call |= {"yard_cranes": random.choice([1, 1, 2]), "trucks": random.choice([2, 3, 9])}
    if {"gangs", "reach"} & {*rules}:
        call["gangs"] = [{"crane": random.randint(1, cranes)} for _ in range(random.randint(1, 2 * cranes))]
    for gang in call["gangs"] if "gangs" in rules else ():
        begin = round(random.choice([0, 1, 3]) * time(), 1)
        gang |= {"from": begin} | ({"to": round(begin + 3 * time(), 1)} if random.random() < 0.7 else {})
    for gang in call["gangs"][1:] if "reach" in rules else ():
        ends = zip(("first_bay", "last_bay"), sorted(random.choices(bays, k=2)), strict=True)
        gang |= {end: bay for end, bay in ends if random.random() < 0.7}
    return call


def _crane_gap(call, one, v, other, w):
    """The least time between two lifts on cranes v and w, or None if they may overlap."""
    if v == w:
        sides = [(row + 1) / 2 if row % 2 else -row / 2 for row in (one.get("row", 0), other.get("row", 0))]
        bays = abs(one["bay"] - other["bay"])
        return call["bay_time"] * bays + call["gantry_time"] * (bays > 0) + call["row_time"] * abs(sides[0] - sides[1])
    low, high = (one, other) if v < w else (other, one)
    lacking = low["bay"] - high["bay"] + call["clearance"] * abs(v - w)
    return call["bay_time"] * lacking if lacking > 0 else None


def empty_drive(call, first, second):
    back = first["travel_time"] if first and not first.get("load") else 0
    out = second["travel_time"] if second and second.get("load") else 0
    if first and second and not first.get("load") and second.get("load") and "block_time" in call:
        return min(back + out, abs(back - out) + call["block_time"])
    return back + out


def _gangs(call, job, crane):
    gangs = call.get("gangs", [{"crane": crane}])
    within = [g for g in gangs if g.get("first_bay", -inf) <= job["bay"] <= g.get("last_bay", inf)]
    return [(gang.get("from", 0), gang.get("to", inf)) for gang in within if gang["crane"] == crane]


def _demands(call, places):
    """Yield each rule's name and its ways to hold, for jobs that have a crane and a truck.

    A way is a list of (earlier, lag, later), where each time is a job's id with a column, or None for time 0.
    """
    jobs, d = [job for job in call["jobs"] if job["id"] in places], call["yard_time"]
    for job in jobs:
        start, end, yard = ((job["id"], column) for column in ("crane_start", "crane_end", "yard_start"))
        crane, truck = places[job["id"]]
        way_in = call["bay_time"] * abs(call["start_bays"][crane - 1] - job["bay"]) if "start_bays" in call else 0
        yield "lift", [[(None, way_in, start), (start, job["crane_time"], end)]]
        if truck and job.get("load"):
            yield "drive", [[(None, job["travel_time"], yard), (yard, d + job["travel_time"], start)]]
        elif truck:
            yield "drive", [[(end, job["travel_time"], yard)]]
        yield "gang", [[(None, begin, start), (end, -to, None)] for begin, to in _gangs(call, job, crane)]
    for first, second in call["precedence"]:
        if first in places and second in places:
            yield "precedence", [[((first, "crane_end"), 0, (second, "crane_start"))]]
    for one, other in combinations(jobs, 2):
        (v, truck), (w, other_truck) = places[one["id"]], places[other["id"]]
        orders = (one, other), (other, one)
        if (gap := _crane_gap(call, one, v, other, w)) is not None:
            yield "cranes", [[((a["id"], "crane_end"), gap, (b["id"], "crane_start"))] for a, b in orders]
        if truck and truck == other_truck:
            yield "truck", [[_next_trip(call, a, b)] for a, b in orders]
    boxes = [job for job in jobs if "travel_time" in job and "block" in job and "yard_cranes" in call]
    for group in combinations(boxes, call.get("yard_cranes", 0) + 1):
        if len({job["block"] for job in group}) == 1:
            turns = permutations([(job["id"], "yard_start") for job in group], 2)
            yield "yard", [[(a, d, b)] for a, b in turns]


def _next_trip(call, first, second):
    released, after = ("crane_start", 0) if first.get("load") else ("yard_start", call["yard_time"])
    taken = "yard_start" if second.get("load") else "crane_end"
    return (first["id"], released), after + empty_drive(call, first, second), (second["id"], taken)


def _holds(way, times):
    return all(times.get(earlier, 0) + lag <= times.get(later, 0) + EPSILON for earlier, lag, later in way)


def broken_rules(call, rows):
    places = {row["job"]: (row["crane"], row["truck"]) for row in rows}
    times = {(row["job"], column): row[column] for row in rows for column in ("crane_start", "crane_end", "yard_start")}
    return {rule for rule, ways in _demands(call, places) if not any(_holds(way, times) for way in ways)}


def makespan(call, rows):
    return max(max(row["crane_end"], row["yard_start"] + call["yard_time"] if row["truck"] else 0) for row in rows)


def _earliest(lags, times):
    """Push times on until all the lags hold. Return None if they contradict each other."""
    times = dict(times)
    for _ in range(len(lags) + 1):
        is_settled = True
        for earlier, lag, later in lags:
            if (time := times.get(earlier, 0) + lag) > times.get(later, 0) + EPSILON:
                if later is None:
                    return None
                times[later], is_settled = time, False
        if is_settled:
            return times
    return None


def _rows(places, times):
    return [
        {"job": job, "crane": crane, "truck": truck}
        | {column: times.get((job, column), 0) for column in ("crane_start", "crane_end")}
        | {"yard_start": times.get((job, "yard_start"), 0) if truck else None}
        for job, (crane, truck) in places.items()
    ]


def optimum(call):
    """Return the least makespan and a plan that has it, or infinity and None.

    It tries every crane and truck for each job, and every way to mend the first rule that the earliest times break.
    """
    best = [inf, None]

    def search(places, demands, lags, times):
        if (times := _earliest(lags, times)) is None:
            return
        rows = _rows(places, times)
        if rows and makespan(call, rows) >= best[0] - EPSILON:
            return
        if (ways := next((w for _, w in demands if not any(_holds(way, times) for way in w)), None)) is not None:
            for way in ways:
                search(places, demands, lags + way, times)
        elif len(places) == len(call["jobs"]):
            best[:] = makespan(call, rows), rows
        else:
            job, used = call["jobs"][len(places)], max((truck or 0 for _, truck in places.values()), default=0)
            for truck in range(min(used + 1, call["trucks"]), 0, -1) if "travel_time" in job else [None]:
                for crane in range(1, call["cranes"] + 1):
                    more = places | {job["id"]: (crane, truck)}
                    search(more, list(_demands(call, more)), lags, times)

    search({}, [], [], {})
    return tuple(best)


def played(call, plan, lifts, loaded, empty):
    """The makespan of a plan of (job, crane) on a day with these times, by the manual's rules for trucks and yard."""
    jobs, d, done, yards = call["jobs"], call["yard_time"], {}, {}
    trucks = [(0, 0)] * min(call["trucks"], len(jobs))  # Each has the time it came free, and its drive to the quay.
    for j, crane in plan:
        job, block = jobs[j], yards.setdefault(jobs[j].get("block"), [])

        def has_room(time, block=block):
            moments = [time, *(start for start in block if time < start < time + d - EPSILON)]
            counts = (sum(start <= moment < start + d - EPSILON for start in block) for moment in moments)
            return max(counts) < call.get("yard_cranes", inf)

        def first_gap(time, block=block, has_room=has_room):
            return min(filter(has_room, [time, *(start + d for start in block if start + d > time)]))

        begin = call["bay_time"] * abs(call["start_bays"][crane - 1] - job["bay"]) if "start_bays" in call else 0
        for i, (other, end) in done.items():
            gap = _crane_gap(call, jobs[i], other, job, crane)
            if gap is not None or [jobs[i]["id"], job["id"]] in call["precedence"]:
                begin = max(begin, end + (gap or 0))
        is_box, is_load = "travel_time" in job, "travel_time" in job and job.get("load")
        there = [free + back for free, back in trucks]
        if is_load:
            straight = call.get("block_time", inf)
            there = [free + min(back + empty[j], abs(back - empty[j]) + straight) for free, back in trucks]
            begin = max(begin, first_gap(min(there)) + d + loaded[j])
        spans = [(max(begin, opening), closing) for opening, closing in _gangs(call, job, crane)]
        lifted = [(s, max(s + lifts[j], min(there) if is_box and not is_load else 0), to) for s, to in spans]
        in_time = [span for span in lifted if span[1] <= span[2] + EPSILON]
        start, end, _ = min(in_time) if in_time else min(lifted, key=lambda span: (-span[2], span[0]))
        done[j] = crane, end
        if is_load:
            latest = start - loaded[j] - d
            taken = max(filter(has_room, [latest, *(other - d for other in block if other - d < latest)]))
            block.append(taken)
        elif is_box:
            block.append(first_gap((taken := end) + loaded[j]))
        if is_box:
            sent = max((k for k, time in enumerate(there) if time <= taken + EPSILON), key=lambda k: trucks[k][0])
            trucks[sent] = (start, 0) if is_load else (block[-1] + d, empty[j])
    return max([end for _, end in done.values()] + [start + d for block in yards.values() for start in block])
