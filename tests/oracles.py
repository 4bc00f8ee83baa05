"""Answers found by brute force, sharing no code with the package, and instances to ask them about."""

from itertools import combinations, permutations, product

from hypothesis import strategies as st

from iqysp_bench import Instance
from iqysp_bench.problems.flowshop.data import shop
from iqysp_bench.problems.terminal.one_crane.data import terminal

TERMINALS = ("iqysp", "iqysp-load", "iqysp-yard")
SHOPS = ("flowshop", "flowshop-blocking")

# Few distinct values make ties; zeros and decimals are ordinary.
TIME_SCALES = st.sampled_from(
    [
        st.integers(0, 2),
        st.integers(0, 200),
        st.integers(0, 60).map(lambda tenths: tenths / 10),
        st.sampled_from([0, 1, 50, 400]),
    ]
)


def _table(draw, times, rows, columns):
    return [[draw(times) for _ in range(columns)] for _ in range(rows)]


@st.composite
def instances(draw, problem, most=6):
    jobs, times = draw(st.integers(1, most)), draw(TIME_SCALES)
    if problem in TERMINALS:
        crane, initial = _table(draw, times, 2, jobs)
        stretch = draw(st.sampled_from([1, 1, 5]))
        travel = [stretch * draw(times) for _ in range(jobs)]
        blocks = [draw(st.sampled_from(["a", "b", None])) for _ in range(jobs)]
        data = terminal(
            crane,
            travel,
            draw(st.sampled_from([1, 2, 2, 3, 9])),
            draw(times),
            _table(draw, times, jobs, jobs),
            initial,
            blocks,
        )
    else:
        machines, has_setups = draw(st.integers(1, 4)), problem == "flowshop" and draw(st.booleans())
        setups = [_table(draw, times, jobs, jobs) for _ in range(machines)] if has_setups else None
        data = shop(_table(draw, times, jobs, machines), setups)
    pairs = list(combinations(draw(st.permutations(range(jobs))), 2))
    precedence = draw(st.lists(st.sampled_from(pairs), max_size=4)) if pairs else []
    return Instance(data, jobs, precedence, problem=problem)


def sequences(instance):
    pairs = instance.precedence.tolist()
    return [s for s in permutations(range(instance.size)) if all(s.index(a) < s.index(b) for a, b in pairs)]


def discharge(data, sequence, trucks=None, yard_cranes=False):
    """With the given truck for each job, or else the first idle one."""
    free, blocks, clock, makespan, previous = [0] * min(data.trucks, len(sequence)), {}, 0, 0, -1
    for place, job in enumerate(sequence):
        truck = trucks[place] if trucks else free.index(min(free))
        clock = max(clock + data.setup[previous][job] + data.crane_time[job], free[truck])
        block = data.block[job] if yard_cranes and data.block[job] >= 0 else ("own", job)
        blocks[block] = done = max(clock + data.travel_time[job], blocks.get(block, 0)) + data.yard_time
        free[truck], makespan, previous = done + data.travel_time[job], max(makespan, done), job
    return makespan


def load(data, sequence, trucks):
    """Forward in time, with the given truck for each job."""
    free, clock, previous = {}, 0, -1
    for job, truck in zip(sequence, trucks, strict=True):
        arrival = free.get(truck, 0) + 2 * data.travel_time[job] + data.yard_time
        free[truck] = max(clock + data.setup[previous][job], arrival)
        clock, previous = free[truck] + data.crane_time[job], job
    return clock


def best_assignment(simulate, data, sequence):
    trucks = range(min(data.trucks, len(sequence)))
    return min(simulate(data, sequence, (0, *rest)) for rest in product(trucks, repeat=len(sequence) - 1))


def flow_shop(data, sequence, blocking=False):
    machines, left, previous = data.time.shape[1], {}, None
    for job in sequence:
        for m in range(machines):
            setup = data.setup[previous, job, m] if previous is not None and data.setup.size else 0
            end = max(left.get((job, m - 1), 0), left.get((previous, m), 0) + setup) + data.time[job, m]
            left[job, m] = max(end, left.get((previous, m + 1), 0)) if blocking else end
        previous = job
    return left[previous, machines - 1]


def objective(instance, sequence):
    if instance.problem == "iqysp-load":
        return best_assignment(load, instance.data, sequence)
    if instance.problem in SHOPS:
        return flow_shop(instance.data, sequence, instance.problem == "flowshop-blocking")
    return discharge(instance.data, sequence, yard_cranes=instance.problem == "iqysp-yard")


def optimum(instance):
    return min(objective(instance, sequence) for sequence in sequences(instance))
