"""Each thing that a study can say, run to its end and held to a closed form."""

import math
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import pytest

import tradespace
from tradespace import InputError
from tradespace.study.loading import load_study, resolve
from tradespace.study.schema import Method

pytestmark = pytest.mark.filterwarnings("ignore:motor. parts that lack a number")

UNIT = {"range": [0, 1]}
MOTORS = """\
Motors in stock

Part,Mass [g],Peak Torque (Nm),Price [USD],Kind
M1,400,1.0,30,brushed
M2,650,2.5,55,brushless
M3,900,4.0,on request,brushless
M4,1200,6.0,120,brushless
"""


def best(model, inputs, objective="f", budget=2000, **tables):
    tables["search"] = {"budget": budget} | tables.get("search", {})
    study = {"problem": model, "inputs": inputs, "objectives": {objective: "minimize"}, **tables}
    result = tradespace.run(study)
    return result.front.iloc[0], result.evaluations


def test_a_tied_input_and_a_derived_objective():
    inputs = {"width": {"range": ["1 cm", "10 cm"]}, "height": {"formula": "2 * width + 1 cm"}}
    top, rows = best(
        lambda width, height: {"area": width * height},
        inputs,
        "cost",
        model_units={"area": "m^2"},
        derived={"cost": "area * '1 USD/cm^2' + '144 USD*cm' / width"},
    )
    # The cost is 2 w² + w + 144 / w in cm, whose slope 4 w + 1 - 144 / w² is zero at the least.
    (width,) = [root.real for root in np.roots([4, 1, 0, -144]) if abs(root.imag) < 1e-9]
    assert top.width == pytest.approx(width / 100, rel=1e-3)
    np.testing.assert_allclose(rows.height, 2 * rows.width + 0.01)


def test_a_bound_that_is_another_column_in_another_unit():
    def rod(area, metal):
        return {
            "f": area * np.where(metal == "a", 1, 2),
            "stress": 1e4 / area,
            "allowable": np.where(metal == "a", 0.1, 0.25),
        }

    inputs = {"area": {"range": [10, 200]}, "metal": {"choices": ["a", "b"]}}
    units = {"stress": "MPa", "allowable": "GPa"}
    top, _ = best(rod, inputs, model_units=units, constraints={"stress": {"max": "allowable"}})
    assert (top.metal, top.area) == ("b", pytest.approx(40, rel=1e-4))


def mixture(a, b, c, d):
    return {"f": a**2 + 2 * b**2 + 3 * c**2 + 4 * d**2, "returned": a + b + c + d}


@pytest.mark.parametrize("constraint", [{"total": {"equals": 1}}, {"returned": {"min": 1, "max": 1}}])
def test_an_equality_among_inputs_or_on_an_output(constraint):
    top, _ = best(
        mixture,
        dict.fromkeys("abcd", UNIT),
        budget=2000,
        derived={"total": "a + b + c + d"},
        constraints=constraint,
    )
    assert top.f == pytest.approx(0.48, rel=5e-4)


@pytest.mark.parametrize(("name", "evaluated"), [("total", 66), ("returned", 11**3)])
def test_a_stepped_mixture_loses_no_design_to_round_off(name, evaluated):
    top, rows = best(
        lambda a, b, c: {"f": (a - 0.2) ** 2 + (b - 0.7) ** 2 + (c - 0.1) ** 2, "returned": a + b + c},
        dict.fromkeys("abc", UNIT | {"step": 0.1}),
        budget=2000,
        derived={"total": "a + b + c"},
        constraints={name: {"min": 1, "max": 1}},
    )
    assert (top.f, (rows.status == "ok").sum(), len(rows)) == (0, 66, evaluated)


def test_a_grid_of_a_mixture_visits_no_corner_twice():
    tables = {"derived": {"total": "a + b + c + d"}, "constraints": {"total": {"equals": 1}}}
    _, rows = best(mixture, dict.fromkeys("abcd", UNIT), budget=200, search={"method": "grid"}, **tables)
    assert len(rows) > 100
    assert not rows[list("abcd")].round(9).duplicated().any()
    assert rows[list("abcd")].max().tolist() == [1] * 4


def test_an_inactive_input_is_empty_and_reaches_the_model_as_its_default_or_lowest():
    def cooler(cooling, fins, flow=0.0):
        return {"f": 1 / (len(range(fins)) + flow), "got_fins": fins, "got_flow": flow}

    inputs = {
        "cooling": {"choices": ["none", "passive", "pumped"]},
        "fins": {"range": [4, 8], "integer": True, "when": {"cooling": "passive"}},
        "flow": {"choices": [1, 9], "when": {"cooling": "pumped"}},
    }
    top, rows = best(cooler, inputs)
    assert (len(rows), top.f) == (1 + 5 + 2, 1 / 13)
    plain = rows[rows.cooling == "none"].iloc[0]
    assert (plain.got_fins, plain.got_flow) == (4, 0)
    assert plain[["fins", "flow"]].isna().all()


def test_a_vector_is_constrained_entry_by_entry():
    def beam(thickness, load):
        return {"stress": load / thickness**2}

    inputs = {"thickness": {"range": [0.5, 5], "size": 3}, "load": {"value": [1, 4, 9]}}
    top, _ = best(
        beam, inputs, budget=2000, derived={"f": "sum(thickness)"}, constraints={"stress": {"max": 1}}
    )
    assert top[[f"thickness[{i}]" for i in range(3)]].tolist() == pytest.approx([1, 2, 3], rel=1e-4)


def drive(motor_peak_torque, ratio, inner, outer, cooling, fins, share):
    assert np.all(inner <= outer)
    return {"torque": motor_peak_torque * ratio, "loss": ratio + outer - inner + 1 / fins, "heat": share * 3}


@pytest.fixture
def everything(write):
    """The least cost is with M2, ratio 2, equal radii and 8 fins: 55 + 2 + 1/8."""
    return {
        "problem": drive,
        "inputs": {
            "motor": {"catalogue": write("motors.csv", MOTORS)},
            "ratio": {"range": [1, 3], "step": 0.5},
            "outer": {"choices": [1, 2]},
            "inner": {"choices": [2, 3]},
            "cooling": {"choices": ["none", "passive"]},
            "fins": {"range": [2, 8], "step": 6, "integer": True, "when": {"cooling": "passive"}},
            "share": UNIT | {"step": 0.5, "size": 2},
        },
        "derived": {"cost": "motor_price + loss * 1 USD", "whole": "sum(share)"},
        "objectives": {"cost": "minimize"},
        "constraints": {
            "inner": {"max": "outer"},
            "whole": {"equals": 1},
            "torque": {"min": 5},
            "heat": {"max": 2},
        },
        "baselines": {
            "current": {"motor": "M4", "ratio": 1, "outer": 2, "inner": 2, "cooling": "none", "share": 0.5}
        },
    }


@pytest.mark.parametrize("method", get_args(Method))
def test_every_method_keeps_every_rule(everything, method):
    everything["inputs"] |= {"ratio": {"range": [1, 3]}, "share": UNIT | {"size": 2}}
    rows = tradespace.run(everything | {"search": {"method": method, "budget": 30}}).evaluations
    assert 5 <= len(rows) <= 31
    assert (rows.status != "failed").all()
    assert rows.motor.iloc[0] == "M4"
    assert not rows.duplicated().any()
    assert (rows.fins.isna() == (rows.cooling == "none")).all()
    np.testing.assert_allclose(rows["share[0]"] + rows["share[1]"], 1)
    np.testing.assert_allclose(rows.cost, rows.motor.map({"M1": 30, "M2": 55, "M4": 120}) + rows.loss)
    feasible = (rows.torque >= 5) & (rows[["share[0]", "share[1]"]].max(axis=1) <= 2 / 3 + 1e-12)
    assert ((rows.status == "ok") == feasible).all()


@pytest.mark.parametrize("method", ["auto", "grid"])
def test_a_finite_study_is_exhausted_and_resumes(everything, tmp_path, method):
    tradespace.run(
        everything | {"search": {"method": method, "budget": 20}}, out=tmp_path / "run", report=False
    )
    result = tradespace.run(
        everything | {"search": {"method": method, "budget": 2000}}, out=tmp_path / "run", report=False
    )
    assert len(result.evaluations) == 3 * 5 * 3 * 3
    top = result.front.iloc[0]
    assert (top.motor, top.motor_mass, top.cost) == ("M2", 0.65, 57.125)
    pd.testing.assert_frame_equal(tradespace.load(tmp_path / "run").evaluations, result.evaluations)


def test_a_study_resolves_to_itself_without_its_files(everything, tmp_path):
    everything["inputs"]["fins"]["when"]["motor_kind"] = "brushless"
    study = load_study(everything | {"score": {"worth": {"cost": "5 USD"}}, "model_units": {"torque": "Nm"}})
    assert "M3 (motor_price)" in study.warnings[0]
    (tmp_path / "motors.csv").unlink()
    again = resolve(study.resolved | {"problem": drive}, tmp_path)
    assert (again.resolved, again.columns, again.bounds) == (study.resolved, study.columns, study.bounds)
    assert again.conditions["fins"] == (("cooling", ("passive",)), ("motor", ("M2", "M3", "M4")))


def test_a_catalogue_keeps_grades_as_text_and_names_a_column_that_it_lacks(write):
    def model(pipe_grade, pipe_capacity, pipe_bore=0.1):
        return {}

    parts = write(
        "pipes.csv", "Name;Grade;Capacity;Inner bore [mm]\nA;316 L;300 L;12,5\nLarge;;;\nB;304 L;450 L;20\n"
    )
    study = load_study(
        {"problem": model, "inputs": {"pipe": {"catalogue": parts}}, "objectives": {"f": "minimize"}}
    )
    found = study.complete({}, {"pipe": np.array(["A"])}, 1)
    assert [column.item() for column in found.values()] == ["A", "316 L", 0.3, 0.0125]
    assert study.searched["pipe"].values == ("A", "B")
    assert "keeps its default" in study.warnings[0]
    assert "did you mean 'pipe_inner_bore'" in study.warnings[0]


def test_a_new_formula_applies_to_stored_rows_and_may_read_a_text_output(tmp_path):
    def model(x):
        return {"f": x, "mode": "buckling" if x < 3 else "yield"}

    study = {"problem": model, "inputs": {"x": {"choices": [1, 2, 3, 4]}}, "objectives": {"f": "minimize"}}
    tradespace.run(study, tmp_path, report=False)
    study |= {"derived": {"safe": "mode != 'buckling'"}, "constraints": {"safe": {"min": 1}}}
    result = tradespace.run(study, start_from=[tmp_path])
    assert result.front.x.tolist() == [3]
    assert result.evaluations.origin.notna().all()
    assert tradespace.run(study).front.x.tolist() == [3]


def test_a_baseline_need_not_name_an_inactive_input():
    def model(cooling, fluid="air"):
        return {}

    inputs = {"cooling": {"choices": [False, True]}, "fluid": {"choices": ["oil"], "when": {"cooling": True}}}
    tables = {"inputs": inputs, "objectives": {"f": "minimize"}, "baselines": {"now": {"cooling": False}}}
    again = load_study(load_study(tables | {"problem": model}).resolved | {"problem": model})
    assert again.baselines == {"now": {"cooling": False, "fluid": "air"}}


def test_a_sweep_is_warned_that_it_cannot_steer_onto_an_equality():
    tables = {"objectives": {"f": "minimize"}, "constraints": {"returned": {"equals": 1}}}
    study = {"problem": mixture, "inputs": dict.fromkeys("abcd", UNIT), "search": {"method": "lhs"}, **tables}
    assert "lhs does not steer" in load_study(study).warnings[0]


def test_a_robust_study_samples_its_formulas_and_column_bounds():
    inputs = {"x": {"range": [0, 4]}, "u": {"uniform": [0, 1]}, "load": {"formula": "1 + u"}}
    study = {
        "problem": lambda x, load: {"strength": x, "stress": load},
        "inputs": inputs,
        "derived": {"cost": "x + 2 * stress"},
        "objectives": {"cost": {"minimize": "mean"}},
        "constraints": {"stress": {"max": "strength", "probability": 0.9}},
        "search": {"samples": 100, "budget": 20_000},
    }
    top = tradespace.run(study).front.iloc[0]
    assert (top.x, top.cost_mean) == pytest.approx((1.9, 4.9), abs=0.02)


def test_repeats_report_fresh_figures_and_not_lucky_ones():
    random = np.random.default_rng(1)
    top, _ = best(
        lambda x: {"f": x**2 + random.normal(0, 1, np.shape(x))},
        {"x": {"range": [-3, 3]}},
        budget=2000,
        evaluation={"repeats": 16},
    )
    assert abs(top.f - top.x**2) < 2.5 / math.sqrt(16)
    assert top.f_error < 0.4


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("inputs.fins.when={cooling='pasive'}", "did you mean 'passive'"),
        ("inputs.fins.when={colling='none'}", "did you mean 'cooling'"),
        ("inputs.cooling.when={fins=2}", "conditions form a cycle"),
        ("inputs.ratio={formula='2 * torque'}", "only from other inputs"),
        ("inputs.motor_price=3", "comes from the catalogue"),
        ("inputs.motor.catalogue=nowhere.csv", "nowhere.csv"),
        ("inputs.motor.value=M3", "no number for motor_price"),
        ("inputs.ratoi=3", "did you mean 'ratio'"),
        ("derived.ratio=whole", "already has a column"),
        ("derived.cost=motor_price + motor_mass", "adds USD and kg"),
        ("constraints.motor_mass={max='motor_price'}", "cannot be compared"),
        ("constraints.heat.max=2 * ratio", "name the formula"),
        ("constraints.heat.tolerance=1", "tolerance goes with equals"),
        ("constraints.share[2]={max=1}", "unknown entry"),
        ("objectives.share=minimize", "it is a vector"),
        ("objectives.fins=minimize", "empty where it is inactive"),
        ("baselines.current.cooling=passive", "fins has none"),
        ("baselines.current.motor=M9", "unknown choice 'M9'"),
        ("baselines.current.share=[1,0,0]", "a list of 2"),
        ("score={worth={cost=1},weights={cost=2}}", "worth takes the place"),
        ("score.scales.cost={best=9,worst=1}", "best must be below worst"),
    ],
)
def test_refusals(everything, setting, message):
    with pytest.raises(InputError, match=message):
        load_study(everything, [setting])


@pytest.mark.parametrize(
    ("example", "column", "expected"),
    [
        ("catalogue", "mass", 0.62 + 9 * 0.05),
        ("column_bounds", "wall", 0.002),
        ("conditional", "fins", 40),
        ("formulas", "slenderness", 1),
        ("mixture", "variance", 0.48),
        ("model_units", "diameter", (16 * 300e3 / (math.pi * 90)) ** (1 / 3)),
        ("vectors", "thickness[0]", math.sqrt(6 * 1000 / (0.05 * 200e6))),
    ],
)
def test_the_examples(example, column, expected):
    front = tradespace.run(Path(__file__).parents[2] / "examples" / "features" / f"{example}.toml").front
    assert np.isclose(front[column], expected, rtol=1e-3).any()


def test_the_default_tolerance_at_zero_is_in_the_unit_that_was_written():
    def model(x):
        return {"f": -x, "h": x - 2e-7}

    tables = {"problem": model, "inputs": {"x": {"choices": ["200 nm", "900 nm"]}}}
    tables |= {"objectives": {"f": "minimize"}, "constraints": {"h": {"equals": "0 nm"}}}
    assert tradespace.run(tables).evaluations.status.tolist() == ["ok", "infeasible"]
    again = load_study({"problem": model, **load_study(tables).resolved})
    assert again.bounds[0].tolerance == pytest.approx(1e-15, rel=1e-9, abs=0)


@pytest.mark.parametrize("constraint", [{"min": 100000, "max": 100000}, {"equals": "wanted"}])
@pytest.mark.parametrize("shape", [(), (2,)])
def test_a_default_tolerance_does_not_reach_the_next_whole_number(constraint, shape):
    _, rows = best(
        lambda x: {"f": x, "count": np.full(shape, x), "wanted": 100000},
        {"x": {"choices": [99999, 100000, 100001, 100002.5]}},
        constraints={"count": constraint},
        evaluation={"vectorized": False},
    )
    assert sorted(rows.x[rows.status == "ok"]) == [100000, 100002.5]


@pytest.mark.parametrize("formula", ["sqrt(d) / d", "1 / max(d, 0)", "2 * root"])
def test_a_tied_input_without_a_value_never_reaches_the_model(formula):
    seen = []

    def model(h):
        seen.extend(np.ravel(h))
        return {"f": 0 * h}

    inputs = {"d": {"choices": [-1, 0, 1]}, "h": {"formula": formula}}
    _, rows = best(model, inputs, derived={"root": "d^-0.5"})
    assert rows.d.tolist() == [1]
    assert np.isfinite(seen).all()


def test_a_grid_with_a_conditional_input_in_an_equality_repeats_no_design():
    inputs = {"k": {"choices": ["two", "three"]}, "a": UNIT, "b": UNIT}
    _, rows = best(
        lambda k, a, b, c=0.0: {"f": a},
        inputs | {"c": {"range": [0.1, 1], "when": {"k": "three"}}},
        budget=200,
        derived={"total": "a + b + c"},
        constraints={"total": {"equals": 1}},
        search={"method": "grid"},
    )
    assert len(rows) > 150
    assert not rows.round(10).duplicated().any()


@pytest.mark.parametrize("method", ["lhs", "sobol", "grid", "auto"])
@pytest.mark.parametrize(
    ("constraints", "design"),
    [
        ({"total": {"equals": 2.1}}, [0.7, 0.7, 0.7]),
        ({"total": {"equals": 0.3}}, [0.1, 0.1, 0.1]),
        ({"total": {"equals": 1.5}, "gap": {"equals": 0.6}}, [0.7, 0.1, 0.7]),
    ],
)
def test_equalities_that_leave_one_design_cost_one_evaluation(method, constraints, design):
    _, rows = best(
        lambda a, b, c: {"f": a},
        {name: {"range": [0.1, 0.7]} for name in "abc"},
        budget=20,
        derived={"total": "a + b + c", "gap": "a - b"},
        constraints=constraints,
        search={"method": method},
    )
    np.testing.assert_allclose(rows[list("abc")], [design])


@pytest.mark.parametrize(("size", "formula"), [(1e-9, "x - {0}"), (1e-9, "echo - {0}"), (1e12, "x - {0}")])
def test_the_default_tolerance_at_zero_follows_the_size_of_the_terms(size, formula):
    top, _ = best(
        lambda x: {"f": x / size, "echo": x * 1.0},
        {"x": {"range": [size, 100 * size]}},
        budget=400,
        derived={"miss": formula.format(47.3 * size)},
        constraints={"miss": {"equals": 0}},
    )
    assert top.f == pytest.approx(47.3, rel=3e-4)


def test_a_default_tolerance_that_every_result_meets_is_pointed_out_with_a_line_that_works():
    def run(**tolerance):
        tables = {"constraints": {"miss": {"equals": 0, **tolerance}}}
        return best(lambda x: {"f": x, "miss": x - 47e-9}, {"x": {"choices": [1e-9, 47e-9, 1e-7]}}, **tables)[
            0
        ]

    with pytest.warns(UserWarning, match="miss: .* too wide .* tolerance = 5e-14"):
        run()
    assert run(tolerance=5e-14).x == 47e-9


def test_a_later_run_does_not_take_a_shorter_vector_for_a_failure(tmp_path):
    study = {"problem": sagging, "inputs": {"spans": {"choices": [1, 2, 3]}}, "objectives": {"f": "minimize"}}
    tradespace.run(study | {"derived": {"last": "sag[-1]"}}, out=tmp_path)
    tables = {"derived": {"peak": "max(sag)"}, "constraints": {"peak": {"max": 4}}}
    assert tradespace.run(study | tables, start_from=tmp_path).front.spans.tolist() == [2]


def sagging(spans):
    return {"f": spans, "sag": [6.0 / spans] * spans}


@pytest.mark.parametrize("vector", [list, np.array])
def test_a_vector_of_one_entry_stays_a_vector(vector):
    _, rows = best(
        lambda spans: {"f": spans, "sag": vector([6.0 / spans] * spans)},
        {"spans": {"range": [1, 3], "integer": True}},
        derived={"twice": "2 * sag", "last": "twice[-1]", "all": "sum(sag)"},
    )
    found = rows.sort_values("spans")[["sag[0]", "last", "all"]]
    assert found.to_numpy().tolist() == [[6, 12, 6], [3, 6, 6], [2, 4, 6]]
