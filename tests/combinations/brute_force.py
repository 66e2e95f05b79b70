"""What the manual says a study means, worked out for every design in plain Python, without tradespace."""

import itertools
import math
import re
from dataclasses import dataclass
from functools import cache
from statistics import fmean

import numpy as np
from scipy.optimize import brentq

FUNCTIONS = {"abs": abs, "max": max, "min": min, "sum": sum, "__builtins__": {}}
TOLERANCE = 1e-9


@dataclass
class Row:
    case: dict
    #: The searched inputs, with None for those that are inactive.
    design: dict
    #: What the model gets, at the nominal values of the uncertain inputs.
    model_inputs: dict
    #: Whether it lies in the ranges, and whether it meets the constraints on inputs alone.
    inside: bool
    admissible: bool
    #: Outputs, derived columns and robust figures. Empty if the design failed.
    values: dict
    status: str

    @property
    def key(self):
        return key_of(self.case | self.design)


def key_of(values):
    def plain(value):
        if isinstance(value, list | tuple):
            return tuple(map(plain, value))
        return value if value is None or isinstance(value, str) else round(float(value), 9)

    return tuple((name, plain(values[name])) for name in sorted(values))


@cache
def compiled(formula):
    return compile(
        re.sub(r"(case_\w+)\((\w+)\)", r"\1(lambda case: case['\2'])", formula), "<formula>", "eval"
    )


class Columns(dict):
    """Values by name. A formula is worked out when it is asked for."""

    def __init__(self, values, formulas, models=None):
        super().__init__(values)
        self.formulas, self.models = formulas, models or {}

    def __missing__(self, name):
        if name in self.models:
            self.update(self.models[name](self))
            return self[name]
        self[name] = eval(compiled(self.formulas[name]), FUNCTIONS, self)
        return self[name]


class BruteForce:
    def __init__(self, study, scenarios=(), outage=None):
        """`scenarios` are draws of the uncertain inputs. In an `outage`, designs with those values raise."""
        self.study, self.scenarios, self.outage = study, scenarios, outage or {}
        self.constraints = study.file["constraints"]
        tied = {name: study.inputs[name]["formula"] for name in study.inputs_with("formula")}
        self.formulas = tied | study.file["derived"]
        self.options = {name: self._options(study.forms[name]) for name in study.searched}
        self._rows = {}
        namespace = {"np": np, "math": math}
        exec(study.model.physics(), namespace)
        self._physics = namespace["physics"]

    # The space

    def cases(self):
        return combinations({name: self.study.inputs[name]["each"] for name in self.study.each})

    def designs(self, case):
        """Designs that differ only in inactive inputs are one design."""
        designs = (self.without_inactive(case, design) for design in combinations(self.options))
        return list({key_of(design): design for design in designs}.values())

    def size(self):
        return max(len(self.designs(case)) for case in self.cases())

    def rows(self, case):
        return [self.row(case, design) for design in self.designs(case)]

    def baselines(self, case):
        return [self.row(case, design) for design in self.study.file["baselines"].values()]

    def without_inactive(self, case, design):
        return {name: design[name] if self._active(name, case | design) else None for name in self.options}

    def _options(self, form):
        if "range" in form:
            (low, high), step = form["range"], form.get("step", 1)
            values = [low + step * i for i in range(round((high - low) / step) + 1)]
        else:
            values = form.get("choices") or list(self.study.parts)
        return list(map(list, itertools.product(values, repeat=form["size"]))) if "size" in form else values

    def _offers(self, name, value):
        if name == "x" and self.study.is_continuous:
            return self.options[name][0] <= value <= self.options[name][-1]
        return value in self.options[name]

    def _active(self, name, values):
        def holds(value, condition):
            return (
                meets({"it": value}, "it", condition) if isinstance(condition, dict) else value == condition
            )

        return all(
            self._active(decider, values) and holds(values[decider], condition)
            for decider, condition in self.study.forms[name].get("when", {}).items()
        )

    def _inputs(self, case, design):
        inputs = self.study.forms
        values = {name: form for name, form in inputs.items() if not isinstance(form, dict)} | case
        values |= {name: inputs[name]["value"] for name in self.study.uncertain}
        for name, value in design.items():
            fill = self.study.model.defaults.get(name, self.options[name][0])
            values[name] = inputs[name].get("inactive", fill) if value is None else value
            if "catalogue" in inputs[name]:
                # Each column of an inactive catalogue has its own lowest value.
                parts = list(self.study.parts.values()) if value is None else [self.study.parts[value]]
                values |= {f"{name}_{column}": min(part[column] for part in parts) for column in parts[0]}
        return values

    # One design

    def row(self, case, design):
        design = self.without_inactive(case, design)
        key = key_of(case | design)
        if key not in self._rows:
            self._rows[key] = self._judge(case, design)
        return self._rows[key]

    def _judge(self, case, design):
        inputs = self._inputs(case, design)
        columns = self._in_each_case(inputs)[0]
        # A constraint on an inactive input does not apply.
        bounds = {name: bound for name, bound in self.constraints.items() if design.get(name, 0) is not None}
        on_inputs = [name for name, bound in bounds.items() if self._on_inputs(name, bound)]
        admissible = all(meets(columns, name, bounds[name]) for name in on_inputs)
        inside = all(value is None or self._offers(name, value) for name, value in design.items())
        model_inputs = {
            name: columns[name] for name in self.study.design_of(dict.fromkeys(self.study.model.parameters))
        }

        nominal = self._mean_of_repeats(inputs)
        sampled = [self._mean_of_repeats(inputs | scenario) for scenario in self.scenarios]
        figures = self._robust_figures(sampled) if nominal else None
        if figures is None:
            return Row(case, design, model_inputs, inside, admissible, {}, "failed")
        values = nominal | figures
        feasible = all(
            values[f"{name}_probability"] >= bound["probability"]
            if "probability" in bound and self.scenarios
            else self._meets(values, name, bound)
            for name, bound in bounds.items()
        )
        status = "ok" if feasible and inside else "infeasible"
        return Row(case, design, model_inputs, inside, admissible, values, status)

    def _on_inputs(self, name, bound):
        def from_inputs(name):
            if name in self.formulas:
                return all(map(from_inputs, compiled(self.formulas[name]).co_names))
            return name not in self.study.outputs and not name.startswith("case_")

        return all(from_inputs(x) for x in (name, *bound.values()) if isinstance(x, str))

    def _meets(self, values, name, bound):
        cases = bound.get("operating_cases", self.study.cases)
        named = [x for x in (name, *bound.values()) if isinstance(x, str)]
        by_case = [{x: values[f"{x}[{case}]"] for x in named} for case in cases]
        return all(meets(own, name, bound) for own in by_case or [values])

    def _in_each_case(self, inputs, noise=0):
        """A model is called when one of its outputs is first asked for."""
        study = self.study

        def model(columns):
            given = {name: columns[name] for name in study.model.parameters}
            if any(given[name] == value for name, value in self.outage.items()):
                raise ValueError
            return {name: np.asarray(x).tolist() for name, x in self._physics(**given, noise=noise).items()}

        def loop(columns):
            """Every loop goes through `trim`, and has one root."""

            def miss(trim):
                return Columns({**columns, "trim": trim}, formulas, models)["new_trim"] - trim

            return {"trim": brentq(miss, -999, 1000, xtol=1e-13)}

        formulas, models = dict(self.formulas), dict.fromkeys(study.model.outputs, model)
        for name, (output, formula) in study.others.items():
            if all(inputs[key] == x for key, x in study.file["models"][name].get("when", {}).items()):
                formulas["new_trim" if output == "trim" else output] = formula
        models |= {"trim": loop} if "new_trim" in formulas else {}

        weights, each = [case["weight"] for case in study.cases.values()], []
        across = {
            "case_max": lambda of: max(map(of, each)),
            "case_min": lambda of: min(map(of, each)),
            "case_mean": lambda of: fmean(list(map(of, each)), weights),
        }
        for name, case in study.cases.items() or [("", {"inputs": {}})]:
            own = {key.partition("[")[0]: x for key, x in inputs.items() if key.endswith(f"[{name}]")}
            each.append(Columns(inputs | case["inputs"] | own | across, formulas, models))
        return each

    def _once(self, inputs, noise):
        """Every column for one evaluation, or None if it fails."""
        study, each = self.study, self._in_each_case(inputs, noise)
        try:
            # The first objective always rests on the mass, and no other output goes wrong without it.
            if not all(math.isfinite(columns["mass"]) for columns in each):
                return None
        except ValueError:
            return None
        names = [*(name for name in inputs if "[" not in name), *study.outputs, *self.formulas]
        return inputs | {
            x: own[name] for name in names for x, own in zip(study.entries(name), each, strict=True)
        }

    def _mean_of_repeats(self, inputs):
        repeats = [self._once(inputs, noise) for noise in self.study.model.noise or [0]]
        if None in repeats:
            return None
        varying = [name for name, first in repeats[0].items() if any(r[name] != first for r in repeats)]
        means = repeats[0] | {name: fmean(repeat[name] for repeat in repeats) for name in varying}
        # An objective is its worst case, and any other plain name has the value that all cases share.
        for name in (*self.study.outputs, *self.formulas) if self.study.cases else ():
            values, goal = (
                [means[x] for x in self.study.entries(name)],
                self.study.file["objectives"].get(name),
            )
            if goal:
                means[name] = (min if "maximize" in goal else max)(values)
            elif values.count(values[0]) == len(values) and not isinstance(values[0], list):
                means[name] = values[0]
        return means

    def _robust_figures(self, sampled):
        """None if a scenario that an objective needs has failed."""
        figures = {}
        if not sampled:
            return figures
        for name, goal in self.study.file["objectives"].items():
            if isinstance(goal, dict):
                if None in sampled:
                    return None
                (statistic,) = goal.values()
                values = [columns[name] for columns in sampled]
                figure = fmean(values) if statistic == "mean" else np.percentile(values, int(statistic[1:]))
                figures[f"{name}_{statistic}"] = float(figure)
        for name, bound in self.constraints.items():
            if "probability" in bound:
                met = [columns is not None and self._meets(columns, name, bound) for columns in sampled]
                figures[f"{name}_probability"] = fmean(met)
        return figures

    # Ranking

    def objectives(self):
        """Each objective's column, with the sign that makes it a loss."""
        signs = {}
        for name, goal in self.study.file["objectives"].items():
            ((sense, statistic),) = goal.items() if isinstance(goal, dict) else [(goal, None)]
            column = f"{name}_{statistic}" if statistic and self.scenarios else name
            signs[column] = 1 if sense == "minimize" else -1
        return signs

    def losses(self, row):
        return [sign * row.values[column] for column, sign in self.objectives().items()]

    def total_loss(self, row):
        worth = self.study.file["score"].get("worth", {})
        names = self.study.file["objectives"]
        return sum(loss / worth.get(name, 1) for name, loss in zip(names, self.losses(row), strict=True))

    def winner(self, rows):
        return min((row for row in rows if row.status == "ok"), key=self.total_loss, default=None)

    def front(self, rows):
        """The losses of the feasible rows that nothing beats."""
        points = sorted({tuple(round(x, 7) for x in self.losses(row)) for row in rows if row.status == "ok"})
        front = []
        for point in points:
            if not any(all(a <= b for a, b in zip(other, point, strict=True)) for other in front):
                front.append(point)
        return front


def combinations(options):
    return [dict(zip(options, values, strict=True)) for values in itertools.product(*options.values())]


def meets(columns, name, bound):
    limits = {side: columns[x] if isinstance(x, str) else x for side, x in bound.items()}
    low = limits.get("min", limits.get("equals", -math.inf))
    high = limits.get("max", limits.get("equals", math.inf)) - limits.get("margin", 0)
    entries = columns[name] if isinstance(columns[name], list) else [columns[name]]
    return all(low - TOLERANCE <= entry <= high + TOLERANCE for entry in entries)
