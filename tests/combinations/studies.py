"""A generated study: its file, its model and its catalogue."""

import copy
import json
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

COARSE_MESH, FINE_MESH = 2, 8


@dataclass
class Model:
    """The source of a model, in pieces. Every term is positive, and works on numbers and on arrays."""

    parameters: list = field(default_factory=list)
    defaults: dict = field(default_factory=dict)
    vectors: list = field(default_factory=list)
    #: Whether it takes `**inputs`. Their order is then the study file's, and not that of its parameters.
    keywords: bool = False
    #: Each output is the sum of its terms.
    terms: dict = field(default_factory=lambda: {"mass": [], "stress": []})
    #: Statements that come after the sums, and the further outputs that they make.
    statements: list = field(default_factory=list)
    more_outputs: list = field(default_factory=list)
    #: What `noise` is in a design's successive repeats.
    noise: list = field(default_factory=list)

    @property
    def outputs(self):
        return [*self.terms, *self.more_outputs]

    def physics(self):
        lines = [f"{name} = {' + '.join(terms)}" for name, terms in self.terms.items()]
        lines += self.statements
        lines.append(f"return dict({', '.join(f'{name}={name}' for name in self.outputs)})")
        return "\n    ".join([f"def physics({', '.join(self.parameters)}, noise=0):", *lines]) + "\n"

    def source(self):
        required = [name for name in self.parameters if name not in self.defaults]
        signature = ", ".join([*required, *(f"{name}={value}" for name, value in self.defaults.items())])
        inputs = ", ".join(f"{name}={name}" for name in self.parameters)
        if self.keywords:
            signature = "**inputs"
            inputs = ", ".join(f"{name}=inputs[{name!r}]" for name in self.parameters)
        call = f"watched(physics, dict({inputs}), {self.vectors}, {self.noise})"
        watch = Path(__file__).with_name("watch.py").read_text()
        return f"{watch}\n\n{self.physics()}\n\ndef model({signature}):\n    return {call}\n"


@dataclass
class Study:
    seed: int
    #: The study file. Its formulas are valid Python too, which is how the brute force reads them.
    file: dict
    model: Model = field(default_factory=Model)
    #: The catalogue: each part's numbers.
    parts: dict = field(default_factory=dict)
    workers: int | None = None
    features: set = field(default_factory=set)
    #: By name, each operating case's inputs and weight.
    cases: dict = field(default_factory=dict)
    #: The other linked models: each one's name, its one output and the formula of that.
    others: dict = field(default_factory=dict)
    #: Where it refines: the budget of its coarse setting. `file` is then the study on the fine one.
    coarse_budget: int = 0
    #: Where `wear` is fitted: each test's inputs and masses. `file` then has its true value.
    tests: list = field(default_factory=list)

    @property
    def inputs(self):
        return self.file["inputs"]

    @property
    def forms(self):
        """The inputs, with one for each case in place of a `per_case` one."""
        return {
            column: form
            for name, form in self.inputs.items()
            for column in (self.entries(name) if isinstance(form, dict) and "per_case" in form else [name])
        }

    def entries(self, name):
        return [f"{name}[{case}]" for case in self.cases] or [name]

    @property
    def outputs(self):
        return list(dict.fromkeys([*self.model.outputs, *(output for output, _ in self.others.values())]))

    def design_of(self, model_inputs):
        """Less what differs between the calls of one design, or comes from another model."""
        varying = {"duty", "flap", *self.outputs}
        return {name: value for name, value in model_inputs.items() if name not in varying}

    def inputs_with(self, *keys):
        return [name for name, form in self.forms.items() if isinstance(form, dict) and form.keys() & keys]

    @property
    def each(self):
        return sorted(self.inputs_with("each"))

    @property
    def searched(self):
        return sorted(self.inputs_with("range", "choices", "catalogue"))

    @property
    def uncertain(self):
        return sorted(self.inputs_with("uniform"))

    @property
    def repeats(self):
        return self.file["evaluation"].get("repeats", 1)

    @property
    def samples(self):
        return self.file["search"].get("samples", 0)

    @property
    def calls_per_design(self):
        return self.repeats * (self.samples + 1)

    @property
    def calls_per_evaluation(self):
        """Of the watched model. One in a loop takes at most so many passes."""
        return max(len(self.cases), 1) * (12 if "loop through the model" in self.features else 1)

    @property
    def is_continuous(self):
        return self.inputs["x"].keys() == {"range"}

    @property
    def may_stop_early(self):
        return self.is_continuous or not self.file["search"].keys().isdisjoint({"target", "patience"})

    @property
    def budget(self):
        return self.file["search"]["budget"]

    def copy(self):
        return copy.deepcopy(self)

    def with_budget(self, budget):
        return self.with_search(budget=budget)

    def with_search(self, **keys):
        changed = self.copy()
        changed.file["search"] |= keys
        return changed

    def written(self):
        if self.tests:
            return self.file | {
                "inputs": self.inputs | {"wear": {"fit": [0, 5]}},
                "fit": {"data": "tests.csv"},
            }
        if not self.coarse_budget:
            return self.file
        refine = {"inputs": {"mesh": self.inputs["mesh"]}, "budget": self.budget}
        search = self.file["search"] | {"budget": self.coarse_budget, "refine": refine}
        return self.file | {"inputs": self.inputs | {"mesh": COARSE_MESH}, "search": search}

    def toml(self):
        lines = []
        for name, entry in sorted(self.written().items(), key=lambda item: isinstance(item[1], dict)):
            if not isinstance(entry, dict):
                lines.append(f"{name} = {inline(entry)}")
            elif entry:
                lines += [f"\n[{name}]", *(f"{key} = {inline(value)}" for key, value in entry.items())]
        return "\n".join(lines) + "\n"

    def files(self):
        """All that the study file names."""
        files = {"model.py": self.model.source()} | ({"motors.csv": self.catalogue()} if self.parts else {})
        files |= {"tests.csv": pd.DataFrame(self.tests).to_csv(index=False)} if self.tests else {}
        for name, (output, formula) in self.others.items():
            inputs = ", ".join(compile(formula, name, "eval").co_names)
            files[f"{name}.py"] = f"def {name}({inputs}):\n    return {{{output!r}: {formula}}}\n"
        if isinstance(self.file.get("operating_cases"), str):
            lines = (
                f"{name},{case['inputs']['duty']},{case['weight']}\n" for name, case in self.cases.items()
            )
            files["cases.csv"] = "".join(["Case,duty,Weight\n", *lines])
        return files

    def catalogue(self):
        lines = [f"{name},{part['torque']},{part['price']}\n" for name, part in self.parts.items()]
        return "".join(["Part,Torque,Price\n", *lines])

    def __str__(self):
        return "\n".join(
            [
                f"# seed {self.seed}: {', '.join(sorted(self.features))}",
                self.toml(),
                self.model.physics(),
                f"# defaults: {self.model.defaults}, noise: {self.model.noise}, workers: {self.workers}",
                *(f"# {name}\n{text}" for name, text in self.files().items() if name != "model.py"),
            ]
        )


def inline(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(key)} = {inline(entry)}" for key, entry in value.items()) + " }"
    return json.dumps(value)
