"""A small study for each seed. Each step below may add a feature; a new feature is one more step."""

import random
from functools import cache

from combinations.brute_force import BruteForce
from combinations.studies import Study

METHODS = ["auto", "surrogate", "nsga2", "nsga3", "smsemoa", "tpe", "grid", "sobol", "lhs"]

#: Every feature that a study can have, so that a test can see that none is left out.
FEATURES = {
    *("each", "two each lines", "each of a price", "when", "when on a number", "when on a case"),
    *("chained when", "model default", "inactive value matters", "tied", "catalogue", "vector"),
    *("vector output", "derived", "bound on a column", "constraint on inputs", "equality of inputs"),
    *("equality of outputs", "baseline inside", "baseline outside", "failing baseline"),
    *("outside baseline with a conditional input", "repeats", "noise", "robust", "mean", "percentile"),
    *("chance", "two uncertain inputs", "raises", "nan", "inf", "failing scenarios", "first case fails"),
    *("reserve", "stated inactive value"),
    *("one objective", "two objectives", "scalar model", "vectorized", "not vectorized", "tested batches"),
    *(
        "operating cases",
        "cases in a sheet",
        "per case",
        "named cases",
        "case_mean",
        "case_max feeds a model",
    ),
    *("linked", "model when", "loop", "loop through the model", "model downstream", "outputs listed"),
    *(
        "model takes keywords",
        "vectorized unset",
        "large",
        "tight budget",
        "asynchronous",
        "workers",
        *METHODS,
    ),
}


@cache
def generate(seed):
    """The result is shared, so change only a copy of it."""
    draft = Draft(seed)
    for step in STEPS:
        step(draft)
    return draft.study


class Draft:
    def __init__(self, seed):
        tables = ("inputs", "derived", "objectives", "constraints", "baselines", "search", "evaluation")
        self.file = {"problem": "model.py:model"} | {table: {} for table in (*tables, "score")}
        self.study = Study(seed, self.file)
        self.model, self.inputs = self.study.model, self.study.inputs
        self.random = random.Random(seed)
        self.pick = self.random.choice
        #: The terms of the derived cost, beside that of the mass.
        self.costs = []

    def maybe(self, chance, *features):
        if happens := self.random.random() < chance:
            self.mark(*features)
        return happens

    def mark(self, *features):
        assert FEATURES.issuperset(features), features
        self.study.features.update(features)

    def has(self, feature):
        return feature in self.study.features

    def number(self, low=0.5, high=3):
        return round(self.random.uniform(low, high), 3)

    def add(self, name, form, mass, stress, parameter=None):
        """An input, and its terms in the model's two outputs. One without a `form` comes from elsewhere."""
        self.inputs |= {name: form} if form else {}
        self.model.parameters.append(parameter or name)
        self.model.terms["mass"].append(f"{self.number()} * {mass}")
        self.model.terms["stress"].append(f"{self.number(3, 12)} * {stress}")

    def has_room(self):
        return BruteForce(self.study).size() <= 12

    def rows(self):
        """Every design that can reach the model, at the nominal values."""
        solved = BruteForce(self.study)
        return [row for case in solved.cases() for row in solved.rows(case) if row.admissible]

    def limit(self, of):
        """A bound that some designs meet and others do not, and that none sits on."""
        values = sorted(of(row.values) for row in self.rows() if row.values)
        return round(values[int(len(values) * self.random.uniform(0.3, 0.8))] + 0.00137, 5)


def whole(low, high):
    return {"range": [low, high], "integer": True}


def first_input(d):
    form = d.pick([whole(2, 5), whole(2, 6), {"range": [2, 4], "step": 0.5}, {"choices": [2, 3, 4, 6]}])
    d.add("x", form, f"(1 + (x - {d.number(1, 4)}) ** 2)", "6 / x")


def each(d):
    if d.maybe(0.45, "each"):
        d.add("length", {"each": d.pick([[1, 2], [2, 1], [1, 3, 2]])}, "length * 4 / x", "length / x")
        if d.maybe(0.45, "two each lines"):
            d.add("site", {"each": ["sea", "land"]}, "(site == 'sea') * x", "(site == 'land') / x")


def when(d):
    if not d.maybe(0.5, "when"):
        return
    if "site" in d.inputs and d.maybe(0.5, "when on a case"):
        condition = {"site": d.pick(["sea", "land"])}
    elif "range" in d.inputs["x"] and d.maybe(0.4, "when on a number"):
        condition = {"x": d.pick([{"min": 4}, {"max": 3}])}
    else:
        d.add("kind", {"choices": ["passive", "pumped"]}, "(kind == 'pumped')", "(kind == 'passive') / x")
        condition = {"kind": "passive"}
    ((decider, value),) = condition.items()
    if isinstance(value, dict):
        active = f"({value.get('min', 0)} <= x) * (x <= {value.get('max', 999)})"
    else:
        active = f"({decider} == {value!r})"
    factor = "1" if d.maybe(0.6, "inactive value matters") else active
    d.add("fins", whole(2, 4) | {"when": condition}, f"fins * {factor}", f"{factor} * 2 / fins")
    if d.maybe(0.25, "model default"):
        d.model.defaults["fins"] = 3
        if d.maybe(0.5, "stated inactive value"):
            d.inputs["fins"]["inactive"] = 5
    if d.maybe(0.2, "chained when"):
        form = {"choices": ["bare", "black"], "when": {"fins": {"min": 4}}}
        d.add("coat", form, "(coat == 'black')", "(coat == 'bare')")
    if d.maybe(0.2, "constraint on inputs"):
        d.file["constraints"]["fins"] = {"min": 3}


def sometimes_conditional(d, form):
    return form | {"when": {"kind": "pumped"}} if "kind" in d.inputs and d.maybe(0.5) else form


def catalogue(d):
    if d.maybe(0.3) and BruteForce(d.study).size() <= 20:
        d.mark("catalogue")
        d.study.parts = {f"M{i}": {"torque": d.number(i, i + 0.9), "price": d.number()} for i in (1, 2, 3)}
        form = sometimes_conditional(d, {"catalogue": "motors.csv"})
        d.add("motor", form, "motor_torque", "2 / motor_torque", parameter="motor_torque")
        d.costs.append("motor_price")


def vector(d):
    if d.has_room() and d.maybe(0.35, "vector"):
        first, second = (f"np.asarray(t)[..., {i}]" for i in (0, 1))
        form = sometimes_conditional(d, whole(1, 2) | {"size": 2})
        d.add("t", form, f"({first} + 1.3 * {second})", f"(1 / {first} + 0.6 / {second})")
        d.model.vectors.append("t")


def second_input(d):
    if not (d.has_room() and d.maybe(0.65)):
        return
    d.add("y", whole(1, 4), "y", "3 / (y + x)")
    if d.maybe(0.3, "constraint on inputs"):
        d.file["derived"]["span"] = "x + 2 * y"
        d.file["constraints"] |= d.pick([{"y": {"max": "x"}}, {"span": {"max": 10}}])
    elif d.maybe(0.3, "equality of inputs"):
        d.file["derived"]["span"], value = d.pick([("x + y", 6), ("x * y", 6)])
        d.file["constraints"]["span"] = {"equals": value}
    elif d.maybe(0.35, "equality of outputs"):
        d.model.terms["slots"] = ["(x + y) % 2"]
        d.file["constraints"]["slots"] = {"equals": 1}


def tied(d):
    if d.maybe(0.3, "tied"):
        other = d.pick([name for name in ("y", "fins", "length") if name in d.inputs] or ["1"])
        d.add("depth", {"formula": f"2 * x + {other}"}, "depth / 4", "4 / depth")


def operating_cases(d):
    if not d.maybe(0.3, "operating cases"):
        return
    names = d.pick([["lift", "drop"], ["hot", "cold", "day"]])
    d.study.cases = {name: {"inputs": {"duty": d.number()}, "weight": d.pick([1, 2, 5])} for name in names}
    d.file["operating_cases"] = "cases.csv" if d.maybe(0.4, "cases in a sheet") else d.study.cases
    d.add("duty", None, "duty / x", "duty / (x + 1)")
    if len(names) == 2 and d.has_room() and d.maybe(0.6, "per case"):
        d.add("flap", whole(1, 2) | {"per_case": True}, "flap", "duty / flap")
    if d.maybe(0.4, "case_max feeds a model"):
        d.add(
            "rating", {"formula": f"x * {d.pick(['case_max', 'case_min'])}(duty)"}, "rating / 5", "1 / rating"
        )
    if d.maybe(0.5, "case_mean"):
        d.costs.append("case_mean(stress)")


def linked(d):
    if not d.maybe(0.3, "linked"):
        return
    d.file["models"] = models = {"main": {"problem": d.file.pop("problem")}}

    def link(name, output, formula, **table):
        d.study.others[name], models[name] = (output, formula), {"problem": f"{name}.py:{name}", **table}

    d.add("gain", None, "gain", "1 / gain")
    base = f"{d.number()} + x / 4" + " + duty" * (d.has("operating cases") and d.maybe(0.5))
    if d.maybe(0.55, "loop"):
        # Plain iteration diverges where the factor is large.
        through = "heat" if d.maybe(0.4, "loop through the model") else "gain"
        d.model.terms |= {"heat": ["gain + 1 / x"]} if through == "heat" else {}
        link("control", "trim", f"40 - {d.pick([0.3, 2.5])} * {through}")
        d.file["loops"], base = {d.pick(["trim", "gain"]): {"start": 1}}, f"{base} + trim"
    if "kind" in d.inputs and d.maybe(0.7, "model when"):
        link("panel", "gain", base, when={"kind": "passive"})
        link("pump", "gain", f"1 + {base}", when={"kind": "pumped"})
    else:
        link("supply", "gain", base)
    if d.maybe(0.5, "model downstream"):
        link("billing", "fee", f"{d.number(0.1, 0.4)} * stress")
        d.costs.append("fee")


def large(d):
    if len(d.study.each) < 2 and d.maybe(0.12, "large"):
        d.inputs["x"] = whole(2, 6)
        while BruteForce(d.study).size() <= 100:
            d.inputs["x"]["range"][1] += 3


def sampling(d):
    """A study is robust, or has repeats, or neither."""
    if d.has("large"):
        return
    if d.maybe(0.3, "robust"):
        d.file["search"]["samples"] = d.pick([4, 5])
        d.add("load", {"value": 10, "uniform": [6, 14]}, "load / x", "load / (2 * x)")
        if d.maybe(0.5, "two uncertain inputs"):
            d.add("wind", {"value": 1, "uniform": [0.5, 2]}, "wind * load / x", "wind * load / 10")
    elif d.maybe(0.3, "repeats"):
        d.file["evaluation"]["repeats"] = repeats = d.pick([2, 3])
        if not d.has("loop through the model") and d.maybe(0.6, "noise"):
            # Any run of repeats goes once round the cycle, so the means are exact. The drift's own is 0.
            d.model.noise = [-1, 1, 0][:repeats]
            d.model.terms["drift"] = [f"noise * (3 + {d.number(10, 40)} / x)"]
            d.costs.append("abs(drift)")


def objectives(d):
    first = "mass"
    if d.costs or d.maybe(0.6):
        d.mark("derived")
        d.inputs["price"] = d.number()
        if len(d.study.each) < 2 and not d.has("large") and d.maybe(0.15, "each", "each of a price"):
            d.inputs["price"] = {"each": [d.number(0.2, 1), d.number(2, 4)]}
            d.mark(*["two each lines"] * (len(d.study.each) == 2))
        d.file["derived"]["cost"] = " + ".join(["price * mass", f"{d.number(0.1, 0.6)} * stress", *d.costs])
        first = "cost"
    goals = d.file["objectives"]
    goals[first] = "minimize"
    if d.has("robust") and d.maybe(0.75):
        statistic = d.pick(["mean", "mean", "p50", "p90"])
        d.mark("mean" if statistic == "mean" else "percentile")
        goals[first] = {"minimize": statistic}
    if d.maybe(0.35, "two objectives"):
        second, sense = d.pick([("stress", "minimize"), ("life", "maximize"), ("x", "maximize")])
        goals[second] = sense
        if second == "life":
            d.file["derived"]["life"] = "500 / stress"
        d.file["score"]["worth"] = {name: d.number() for name in goals}
    else:
        d.mark("one objective")


def constraints(d):
    needs_chance = d.has("robust") and not (d.has("mean") or d.has("percentile"))
    if not (needs_chance or d.maybe(0.85)):
        return
    name, bound = "stress", d.limit(lambda values: max(values[x] for x in d.study.entries("stress")))
    if d.maybe(0.2, "vector output"):
        d.model.statements.append("sag = np.stack([stress / 2, stress], axis=-1)")
        d.model.more_outputs.append("sag")
        name = "sag"
        if d.has("robust") or d.maybe(0.5):
            name, d.file["derived"]["peak"] = "peak", "max(sag)"
    if d.maybe(0.5, "bound on a column"):
        d.inputs["allowable"], bound = bound, "allowable"
    d.file["constraints"][name] = {"max": bound}
    if d.study.cases and d.maybe(0.4, "named cases"):
        d.file["constraints"][name]["operating_cases"] = list(d.study.cases)[1:]
    if needs_chance or (d.has("robust") and d.maybe(0.6)):
        d.mark("chance")
        d.file["constraints"][name]["probability"] = d.pick([0.6, 0.75])


def reserve(d):
    for name in ("stress", "sag", "peak"):
        if name in d.file["constraints"] and d.maybe(0.25, "reserve"):
            bound = d.file["constraints"][name]
            bound["margin"] = round(0.07 * d.inputs.get(bound["max"], bound["max"]), 4)


def failures(d):
    if not d.maybe(0.5):
        return
    solved = BruteForce(d.study)
    rows = d.rows()
    victim = solved.winner(rows) if d.maybe(0.5) else None
    condition = f"(x == {(victim or d.pick(rows)).design['x']})"
    outputs = d.pick([["mass"], ["mass", "stress"]])
    if "length" in d.inputs and d.maybe(0.35, "first case fails"):
        condition = f"(length == {d.inputs['length']['each'][0]})"
    elif d.has("robust") and d.maybe(0.6, "failing scenarios"):
        condition, outputs = f"{condition} & (load > 12)", ["mass", "stress"]
    how = d.pick(["raises", "nan", "inf"])
    d.mark(how)
    if how == "raises":
        lines = [f"if np.any({condition}): raise ValueError('no solution')"]
    else:
        lines = [f"{name} = {name} + np.where({condition}, np.{how}, 0)" for name in outputs]
    d.model.statements[:0] = lines


def baselines(d):
    if not d.maybe(0.45):
        return
    solved, rows = BruteForce(d.study), d.rows()
    for label in ["old", "rival"][: d.pick([1, 1, 2])]:
        failing = [row for row in rows if row.status == "failed"]
        row = d.pick(failing if failing and d.maybe(0.6) else rows)
        design = {name: d.pick(solved.options[name]) if v is None else v for name, v in row.design.items()}
        if d.maybe(0.5):
            name = d.pick(["x", "x", "fins"] if "fins" in design else ["x"])
            design[name] = d.pick([1, max(solved.options[name]) + 2])
        in_cases = [solved.row(case, design) for case in solved.cases()]
        # The file gives only the inputs that are active in some case.
        active = [name for name in design if any(row.design[name] is not None for row in in_cases)]
        d.file["baselines"][label] = {name: design[name] for name in active}
        for row in in_cases:
            d.mark("baseline inside" if row.inside else "baseline outside")
            if row.status == "failed":
                d.mark("failing baseline")
            if not row.inside and row.design.get("fins"):
                d.mark("outside baseline with a conditional input")


def calling(d):
    evaluation = d.file["evaluation"]
    d.model.keywords = not (d.model.defaults or d.has("linked")) and d.maybe(0.4, "model takes keywords")
    # The watched model's code does not show its outputs. Those that the study uses are put down to it.
    if d.has("linked") and (d.has("loop through the model") or d.has("vector output") or d.maybe(0.5)):
        d.mark("outputs listed")
        d.file["models"]["main"]["outputs"] = d.model.outputs
    if d.maybe(0.3, "scalar model"):
        d.model.statements.insert(0, "if np.ndim(x): raise TypeError('one design at a time')")
    if d.maybe(0.2 if d.has("large") else 0.4, "not vectorized"):
        evaluation["vectorized"] = False
    elif not d.has("scalar model") and d.maybe(0.3, "vectorized"):
        evaluation["vectorized"] = True
    if "vectorized" not in evaluation:
        d.mark("vectorized unset")
    # Asynchronous runs and workers are rare, because each run has to start a process.
    if d.maybe(0.05, "asynchronous"):
        evaluation["asynchronous"] = True
    elif d.has("large") and d.has("vectorized unset") and not d.has("scalar model"):
        d.mark("tested batches")
    # Each process would go round the cycle of noise by itself.
    if not d.has("noise") and d.maybe(0.02, "workers"):
        d.study.workers = 2


def search(d):
    method = d.pick(METHODS)
    d.mark(method)
    d.file["search"] |= {"method": method, "seed": d.random.randrange(100), "budget": ample_budget(d.study)}
    if not (d.has("repeats") and d.has("two objectives")) and d.maybe(0.4, "tight budget"):
        d.file["search"]["budget"] = tight_budget(d.study)


def shuffle(d):
    d.file["inputs"] = dict(d.random.sample(list(d.inputs.items()), len(d.inputs)))


def tight_budget(study):
    """Just enough for every design and baseline."""
    return (BruteForce(study).size() + len(study.file["baselines"])) * study.calls_per_design


def ample_budget(study):
    """Enough to confirm a whole front as well, even after an earlier round of confirmations."""
    return 6 * tight_budget(study) + 20 * study.calls_per_design


STEPS = [
    *(first_input, each, when, catalogue, vector, second_input, tied, operating_cases, linked),
    *(large, sampling),
    *(objectives, constraints, failures, baselines, calling, search, shuffle, reserve),
]
