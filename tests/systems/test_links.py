"""Linked models give what the same arithmetic gives in one piece."""

import json
import sys
from collections import namedtuple
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tradespace
from tradespace import Input, Limit, Output, Problem

EXAMPLES = Path(__file__).parents[2] / "examples"
LEAST_Y = {"objectives": {"y": "minimize"}}
X = {"inputs": {"x": {"choices": [1, 2, 3]}}}


def double(x):
    return {"y": 2 * x}


class Rod(Problem):
    inputs = {"length": Input("mm", above=0), "slack": Input("mm", 1.0)}
    outputs = {"span": Output("mm"), "mass": Output("g")}
    limits = {"span": Limit("It buckles", max=2500)}

    def evaluate(self, x):
        return {"span": x.length + x.slack, "mass": 3 * x.length}


def linked(*functions, **tables):
    return {"models": {function.__name__.lower(): {"problem": function} for function in functions}} | tables


def test_every_kind_of_model_links_whatever_the_order(table, write):
    write(
        "price.py",
        "import json, sys\nd = json.load(sys.stdin)\nprint(json.dumps({'price': d['kg'] * d['x']}))",
    )
    pump = str(EXAMPLES / "workbook" / "pump.xlsx")

    def size(x):
        return {"length": 0.5 * x}

    models = {
        "quote": {
            "problem": {"command": [sys.executable, "-S", "price.py"]},
            "inputs": {"kg": "rod.mass + line.mass"},
        },
        "pump": {"problem": pump, "inputs": {"diameter": "span / 5"}},
        "line": {"problem": "wire", "inputs": {"diameter": "2 mm", "power": "10 W"}},
        "rod": {"problem": Rod},
        "size": {"problem": size},
    }
    units = {"size.length": "m", "pump.diameter": "mm", "quote.kg": "kg"}
    study = {"models": models, "model_units": units, **X, "objectives": {"price": "minimize"}}
    rows = table(study, "x")

    x = np.array([1, 2, 3])
    line = tradespace.evaluate("wire", diameter="2 mm", power=10, length=0.5 * x).mass
    assert rows.price.tolist() == pytest.approx((1.5 * x + line) * x)
    assert rows.capex.tolist() == pytest.approx(
        tradespace.evaluate(pump, diameter=(500 * x + 1) / 5, length=0.5 * x).capex
    )


@settings(max_examples=12)
@given(*[st.sampled_from([("mm", 1e-3), ("m", 1), ("in", 0.0254), ("km", 1e3)])] * 3)
def test_a_link_keeps_the_quantity_in_any_units(first, second, third):
    def spool(x):
        return {"reach": x}

    def arm(reach):
        return {"y": reach}

    units = {"x": first[0], "spool.reach": first[0], "arm.reach": second[0], "y": second[0]}
    study = linked(spool, arm, model_units=units, inputs={"x": f"2 {third[0]}"}, **LEAST_Y)
    assert tradespace.run(study).front.y.item() * second[1] == pytest.approx(2 * third[1])


def test_a_temperature_converts_with_its_offset_and_a_difference_without(table):
    def oven(x):
        return {"wall": 300 + x, "rise": x}

    def gauge(wall, rise):
        return {"y": 1000 * rise + wall}

    units = {"oven.wall": "K", "gauge.wall": "degC", "oven.rise": "delta_degC", "gauge.rise": "delta_degF"}
    rows = table(linked(oven, gauge, model_units=units, **X, **LEAST_Y), "x")
    assert rows.y.tolist() == pytest.approx([1800 * x + 26.85 + x for x in (1, 2, 3)])


def test_a_returned_quantity_reaches_the_next_model_in_its_unit_or_stops_the_run(table):
    registry = pint.get_application_registry()

    def cut(x, unit):
        return {"length": x * registry(unit)}

    study = linked(cut, Rod, model_units={"cut.length": "cm"}, objectives={"span": "minimize"})
    rows = table(study | {"inputs": X["inputs"] | {"unit": {"labels": ["in"]}}}, "x")
    assert rows.span.tolist() == pytest.approx([26.4, 51.8, 77.2])
    with pytest.raises(tradespace.InputError, match="length"):
        table(study | {"inputs": X["inputs"] | {"unit": {"labels": ["kg"]}}})


def test_one_input_reaches_models_that_work_in_different_units(table):
    def weigh(length):
        return {"y": length}

    rows = table(linked(Rod, weigh, inputs={"length": "2 m"}, **LEAST_Y))
    assert (rows.span.item(), rows.y.item()) == pytest.approx((2001, 2))


def test_a_models_own_limits_and_ranges_hold(table):
    study = linked(
        Rod, inputs={"x": {"choices": [-1, 1, 3]}}, objectives={"mass": "minimize"}, model_units={"x": ""}
    )
    study["models"]["rod"]["inputs"] = {"length": "x * 1 m"}
    rows = table(study, "x")
    assert rows.status.tolist() == ["infeasible", "ok", "infeasible"]
    assert rows.reason.tolist() == ["rod.length is under its limit", "", "span is over its limit"]


def test_full_names_tell_two_of_a_kind_apart(table, write):
    write("study.toml", """
        [models.near]
        problem = "wire"
        inputs = { length = "1 m" }
        [models.far]
        problem = "wire"
        [inputs]
        power = "1 kW"
        far.length = { choices = ["2 m", "5 m"] }
        [derived]
        mass = "near.mass + far.mass"
        [objectives]
        mass = "minimize"
        [constraints]
        far.mass = { min = "0.5 kg" }
    """)  # fmt: skip
    result = tradespace.run("study.toml")
    metre = 2699 * np.pi * 0.01**2 / 4
    assert result.front[["far.length", "mass"]].values.tolist() == [[5, pytest.approx(6 * metre)]]


def test_vectors_and_labels_pass_between_models(table):
    def shape(x):
        return {"loads": [x, 2 * x, 3 * x], "grade": "hard" if x > 1 else "soft"}

    def frame(loads, grade):
        return {"y": sum(loads) * {"hard": 1, "soft": 10}[grade]}

    assert table(linked(frame, shape, **X, **LEAST_Y), "x").y.tolist() == [60, 12, 18]


def test_a_whole_derived_column_reaches_a_model_as_an_integer(table):
    def stack(cells):
        return {"y": len(range(cells))}

    assert table(linked(stack, **X, derived={"cells": "ceil(x * 1.5)"}, **LEAST_Y), "x").y.tolist() == [
        2,
        3,
        5,
    ]


def test_a_model_may_pass_on_a_name_that_it_takes(table):
    def source(x):
        return {"flow": x}

    def valve(flow):
        return {"flow": flow / 2}

    rows = table(linked(source, valve, **X, objectives={"valve.flow": "minimize"}), "x")
    assert rows["valve.flow"].tolist() == [0.5, 1, 1.5]


def architectures(**tables):
    called = []

    def fins(x):
        called.append(("fins", x))
        return {"y": 10 - x}

    def pump(x):
        called.append(("pump", x))
        return {"y": 4000 * x, "noise": x}

    models = {
        "fins": {"problem": fins, "when": {"cooling": "passive"}},
        "pump": {"problem": pump, "when": {"cooling": "pumped"}},
    }
    inputs = X["inputs"] | {"cooling": {"choices": ["passive", "pumped"]}}
    units = {"fins.y": "kg", "pump.y": "g"}
    return {"models": models, "inputs": inputs, "model_units": units, **LEAST_Y} | tables, called


def test_when_picks_the_model_and_a_constraint_on_an_absent_one_does_not_apply(table):
    study, called = architectures(constraints={"noise": {"max": 1}})
    rows = table(study, "cooling", "x")
    assert rows.y.tolist() == pytest.approx([9, 8, 7, 4, 8, 12])
    assert rows.status.tolist() == ["ok"] * 4 + ["infeasible"] * 2
    assert sorted(called) == [(name, x) for name in ("fins", "pump") for x in (1, 2, 3)]


def test_a_constraint_on_a_shared_output_does_not_apply_to_a_third_architecture(table):
    study, _ = architectures(constraints={"y": {"max": "7.5 kg"}}, objectives={"x": "minimize"})
    study["inputs"]["cooling"] = {"choices": ["none", "passive", "pumped"]}
    assert (table(study, "cooling", "x").status == "ok").tolist() == [1, 1, 1, 0, 0, 1, 1, 0, 0]


def test_a_formula_says_what_stands_in_for_an_absent_output(table):
    with pytest.raises(tradespace.InputError, match=r"where\(cooling == 'passive', 0, noise\)"):
        table(architectures(derived={"total": "1 + noise"}, objectives={"total": "minimize"})[0])
    derived = {"total": "1 + where(cooling == 'passive', 0, noise)"}
    rows = table(architectures(derived=derived, objectives={"total": "minimize"})[0], "cooling", "x")
    assert rows.total.tolist() == [1, 1, 1, 2, 3, 4]


def test_a_failure_names_its_model_and_no_empty_value_reaches_the_next(table):
    got = []

    def first(x):
        return {"middle": {1: 1.0, 2: np.nan}[x]}

    def second(middle):
        got.append(middle)
        return {"y": max(0, middle)}

    rows = table(linked(first, second, **X, **LEAST_Y), "x")
    assert rows.status.tolist() == ["ok", "failed", "failed"]
    assert rows.reason[1] == "second: its input middle is NaN or infinite"
    assert rows.reason[2].startswith("first: KeyError: 3")
    assert got == [1]


@dataclass
class Result:
    y: float


Pair = namedtuple("Pair", ["y", "other"])


def built_up(x):
    out = {"other": 0}
    out["y"] = 2 * x
    return out


def merged(x):
    return {**double(x), "other": 1} if x else dict(double(x), other=1)


def scaled(x, factor):
    return Result(factor * x)


class Callable:
    def __call__(self, x):
        return Pair(2 * x, 0)


@pytest.mark.parametrize(
    "model",
    [
        lambda x: {"no": x} and {"y": 2 * x},
        lambda x: {"y": 2 * x},
        built_up,
        merged,
        partial(scaled, factor=2),
        Callable(),
    ],
)
def test_outputs_are_found_however_a_function_returns_them(table, model):
    models = {"after": {"problem": lambda y, other=0: {"z": y + 1}}, "before": {"problem": model}}
    assert table({"models": models, **X, "objectives": {"z": "minimize"}}, "x").z.tolist() == [3, 5, 7]


def test_functions_without_source_are_linked(table):
    typed = {}
    exec("def a(x):\n return {'u': x + 1}\ndef b(u):\n return dict(y=2 * u)", typed)
    assert table(linked(typed["b"], typed["a"], **X, **LEAST_Y), "x").y.tolist() == [4, 6, 8]


def test_an_output_that_the_links_missed_stops_the_run(table):
    def hidden(x):
        return json.loads(json.dumps({"y": x, "drag": 5}))

    def flight(y, drag=0):
        return {"z": y + drag}

    study = linked(hidden, flight, **X, objectives={"z": "minimize"})
    with pytest.raises(tradespace.InputError, match=r"it returns 'drag'.*outputs = "):
        table(study)
    study["models"]["hidden"]["outputs"] = ["y", "drag"]
    assert table(study, "x").z.tolist() == [6, 7, 8]


def test_each_model_is_batched_and_tested_on_its_own():
    sizes = []

    def scalar(x):
        return {"u": max(x, 0.5)}

    def fooled(u):
        return {"v": u - np.mean(u)}

    def vectorised(u, v):
        sizes.append(np.size(u))
        return {"y": u + v}

    study = linked(scalar, fooled, vectorised, inputs={"x": {"range": [0, 1]}}, **LEAST_Y)
    rows = tradespace.run(study | {"search": {"method": "sobol", "budget": 256}}).evaluations
    assert rows.y.tolist() == pytest.approx(np.maximum(rows.x, 0.5))
    assert max(sizes) > 20


def test_a_hundred_models_can_stand_in_a_row(table):
    models = {f"m{i}": {"problem": double, "inputs": {"x": f"m{i - 1}.y" if i else "x"}} for i in range(100)}
    study = {"models": models, "inputs": {"x": {"choices": [1, 2]}}, "objectives": {"m99.y": "minimize"}}
    assert table(study, "x")["m99.y"].tolist() == [2.0**100, 2.0**101]


def test_a_constraint_goes_to_the_model_whose_unit_the_study_states_and_says_so(table):
    def bay(x):
        return {"temperature": 100 * x}

    study = linked(bay, model_units={"temperature": "K"}, **X, objectives={"x": "maximize"})
    study["models"]["line"] = {"problem": "wire", "inputs": {"power": "1 W"}}
    with pytest.warns(UserWarning, match=r"held on bay.temperature.*not on line.temperature"):
        rows = table(study | {"constraints": {"temperature": {"max": 250}}}, "x")
    assert rows.status.tolist() == ["ok", "ok", "infeasible"]
    with pytest.raises(tradespace.InputError, match=r"bay\.temperature and line\.temperature"):
        table(study | {"objectives": {"temperature": "minimize"}})
