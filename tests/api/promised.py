"""Every call, member, flag and name that users may rely on. Add to this file, and never take from it.

A default of `...` promises only that the argument may be left out. `members` lists a class's attributes.
"""

from math import inf


def read(path=None, problem=None, **options): ...
def evaluator(instance, *, workers=1, variation=None, seed=0, objectives=()): ...
def write(instance, path): ...
def generate(problem="iqysp", *, jobs, seed=0, **options): ...
def solve(
    instance,
    algorithm="auto",
    *,
    parameters=None,
    time_limit=None,
    evaluations=None,
    seed=0,
    workers=1,
    start=None,
    variation=None,
    objectives=(),
    keep_until=None,
): ...
def verify(instance, plan, *, variation=None): ...
def pick(instance, front, point): ...
def Routes(outlines, group, clock, time, place=0, pool=(), demand=0, asks=0, price=0): ...
def Tally(step, *, start=..., value=...): ...
def variant(base, name, *, extras=..., keep=(), **offers): ...
def infeasible(by=1.0): ...
def Extra(default=None, draw=None, per_job=True): ...
def compare(
    instances=(),
    algorithms=(),
    *,
    problem=None,
    suite=None,
    options=None,
    time_limit=None,
    evaluations=None,
    runs=1,
    seed=0,
    workers=1,
    scheduler=None,
    store=None,
    retry_failed=False,
    best_known=None,
    variation=None,
    objectives=(),
    reference_front=None,
    group_by=(),
    control=None,
): ...
def report(store, comparison=None, *, best_known=None, reference_front=None, group_by=(), control=None): ...
def tune(
    instances=(),
    algorithm="ga",
    *,
    problem=None,
    suite=None,
    jobs=None,
    options=None,
    trials=50,
    time_limit=None,
    evaluations=None,
    seed=0,
    workers=1,
    scheduler=None,
    store=None,
    progress=...,
    objectives=(),
    indicator="hypervolume",
    reference_front=None,
    variation=None,
): ...
def check(plugin, problem=None, *, instances=()): ...
def register(plugin, *, replace=False): ...
def problem(name): ...


def Activity(job, resource, kind, start, end, idle=False): ...
def Algorithm(
    name, search, *, summary="", needs=(), deterministic=False, prepare=None, choices=False, fronts=False
): ...
def Bound(name, value, resource="", estimate=None): ...
def Estimate(weights, prices, exits, closings, horizon=1): ...
def Instance(data, jobs, precedence=(), *, name="instance", problem="", best_known=None, notes=()): ...
def Parameter(
    help="", low=-inf, high=inf, tune=True, log=False, *, flag="", sizing=None, stands_alone=False, when=...
): ...
def Problem(
    name,
    *,
    summary="",
    objective="objective",
    decode=None,
    start=None,
    step=None,
    value=None,
    backward=False,
    clocks=False,
    step_back=None,
    partial_bound=None,
    dominates=None,
    integral=None,
    derive=None,
    choices=None,
    greedy=False,
    compiled=False,
    guide=None,
    scenario=None,
    starts=None,
    routes=None,
    lag=None,
    baselines=None,
    sequence_of=None,
    bounds=None,
    stages=None,
    setups=None,
    formulation=None,
    schedule=None,
    audit=None,
    generate=None,
    read=None,
    write=None,
    suites=...,
    prepare=None,
    tidy_plan=None,
    times_in_seconds=False,
    report=None,
    recognises=None,
    measures=...,
    schedule_from=None,
    remainder=None,
): ...
def Schedule(objective, activities, rows=()): ...
def Report(*, lines=(), tables=(), lists=(), charts=(), timeline=(), figures=..., heading=""): ...
def Table(title, columns=(), rows=(), notes=(), words=1, *, folded=False): ...
def Chart(title, draw, width=9, height=3.6): ...


class Result:
    members = """problem instance jobs best_known notes algorithm label parameters seed status message objective
        lower_bound gap bounds limited_by evaluations seconds loading_seconds trace sequence
        choices schedule activities baselines variation objectives measures front"""

    def to_dict(self): ...
    def save(self, path): ...
    def plot(self): ...


class Comparison:
    members = "runs summary"

    def to_frame(self): ...
    def save(self, path, parts=()): ...
    def plot(self, parts=()): ...


class Tuning:
    members = "best_parameters default_parameters trials test verdict importance history notes algorithm standings"

    def to_dict(self): ...
    def to_frame(self): ...
    def save(self, path): ...
    def plot(self): ...


class Run:
    members = """problem instance size rng workers done best objective lower_bound seconds seconds_left evaluations
        evaluations_left progress
        allowed best_choices feasible evaluator objectives front"""

    def evaluate(self, sequence, choices=None): ...
    def evaluate_all(self, sequences, choices=None): ...
    def repair(self, sequences): ...
    def spend(self, evaluations): ...
    def offer(self, sequence, choices=None): ...
    def prove(self, bound): ...
    def start(self, algorithm, share=None, **parameters): ...


class Evaluator:
    members = ""

    def value(self, sequence, choices=None): ...
    def values(self, rows, choices=None): ...
    def objectives(self, sequence, choices=None): ...
    def best_insertion(self, sequence, job, choices=None): ...
    def best_move(self, sequence, position, choices=None): ...


class InputError: ...


UNNAMED_MEMBERS = {
    "instance": "data jobs precedence name problem best_known notes size",
    "terminal data": "crane_time travel_time setup trucks yard_time block position",
    "flow shop data": "time setup",
    "verdict": "objective faults lower_bound variation measures result",
    "ship data": """cranes trucks yard_time clearance bay_time gantry_time row_time start_bays precedence
        bay row tier block crane_time travel_time""",
}

# = takes a value, * is repeatable, and a word after = is the default.
_COMMON = "--json --plugin=*"
_PROBLEM = "-p= --problem="
_OUTPUT = "-o=* --output=*"
_READER = f"{_PROBLEM} --trucks= --yard-time= --bay-time= --row-time= --setup= --set=*"
_READER += " --cranes= --port= --times= --crane-time= --travel-time= --load= --gangs= --twin --start-time="
_RUNS = f"{_COMMON} {_READER} {_OUTPUT} --time-limit= --evaluations= --seed=0 --workers="
_MANY_RUNS = f"{_RUNS} --suite= --scheduler= --store="
_FRONTS = "--objective=* --reference-front=*"
FLAGS = {
    "": "--version",
    "solve": f"{_RUNS} -a=auto --algorithm=auto --start= --keep-until= --full --variation= --objective=*",
    "compare": f"{_MANY_RUNS} -a=* --algorithm=* --runs=1 --retry-failed --best-known= --variation= {_FRONTS}"
    " --time-per-job= --group-by=* --control= --part=*",
    "tune": f"{_MANY_RUNS} -a=* --algorithm=* --trials=50 --jobs= --variation= {_FRONTS} --indicator=hypervolume",
    "report": f"{_COMMON} {_OUTPUT} --comparison= --best-known= --reference-front=* --group-by=* --control= --part=*",
    "pick": f"{_COMMON} {_READER} {_OUTPUT} --full",
    "verify": f"{_COMMON} {_READER} {_OUTPUT} --variation=",
    "generate": f"{_COMMON} {_PROBLEM} {_OUTPUT} --jobs= --count=1 --seed=0 --suite= --regime= --trucks= --yard-time= "
    "--set=* --cranes=",
    "list": _COMMON,
    "new": "",
    "check": f"{_COMMON} {_READER}",
}
ARGUMENTS = {
    "solve": ["file"],
    "compare": ["files*"],
    "tune": ["files*"],
    "report": ["store"],
    "verify": ["file", "plan"],
    "pick": ["file", "front", "point"],
    "new": ["kind", "name"],
    "check": ["name", "files*"],
}

_TERMINAL = {
    "reader": """trucks yard_time bay_time row_time setup sheet decimal encoding container crane_time travel_time
        initial_setup block position hidden_rows totals port times default_crane_time default_travel_time
        port_column terminal also_discharge""",
    "generator": "trucks regime yard_time blocks",
    "suites": "paper regimes",
}
PROBLEMS = {
    "iqysp": _TERMINAL,
    "iqysp-load": _TERMINAL,
    "iqysp-yard": _TERMINAL,
    "iqysp-ship": {
        "reader": """cranes trucks yard_time clearance bay_time gantry_time row_time cover_time port times
            default_crane_time default_travel_time sheet decimal encoding container crane_time travel_time
            block position hidden_rows totals port_column terminal also_discharge block_time yard_cranes
            load load_sheet put_back gangs twin twin_weight weight_column tier_allowance start_time vessel""",
        "generator": "cranes trucks yard_time clearance loads block_time yard_cranes breaks break_time",
        "suites": "ships calls",
    },
    "flowshop": {"reader": "rows header", "generator": "machines longest_setup", "suites": "taillard"},
    "flowshop-blocking": {"reader": "rows header", "generator": "machines", "suites": "taillard"},
}
ALGORITHMS = {
    "auto": "",
    "tabu": "tenure candidates patience",
    "vns": "neighbourhoods",
    "pso": "swarm_size inertia cognitive social adaptive top_speed turbulence patience",
    "de": "population_size base weight crossover_rate turbulence patience",
    "brkga": "population_size elite_share mutant_share bias patience",
    "nsga2": "population_size crossover_rate mutation_rate inversions",
    "anneal": "hot cold",
    "beam": "branching memory",
    "exact": "memory",
    "iterated-greedy": "removed temperature",
    "neh": "",
    "ga": "population_size crossover_rate mutation_rate survival",
    "mip": "solver",
    "mjrha": "",
    "min-setup": "",
}
