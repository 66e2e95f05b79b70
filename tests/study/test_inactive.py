"""An inactive input never counts unnoticed."""

import numpy as np
import pytest

import tradespace
from tradespace import InputError
from tradespace.study.loading import load_study

RECIPE = {
    "resin": {"range": [40, 90]},
    "kind": {"choices": ["plain", "tough"]},
    "rubber": {"range": [5, 15], "when": {"kind": "tough"}},
}


def weighed(resin, filler, kind, rubber=8):
    return {"cost": resin + 3 * rubber, "weighed": resin + filler + rubber}


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("filler", "tables"),
    [
        (
            {"range": [0, 60]},
            {"derived": {"all": "resin + filler + rubber"}, "constraints": {"all": {"equals": 100}}},
        ),
        (
            {"range": [0, 60]},
            {
                "derived": {"binder": "sum(resin, rubber)", "left": "100 - binder - filler"},
                "constraints": {"left": {"min": 0, "max": 0}},
            },
        ),
        ({"formula": "100 - resin - rubber"}, {}),
    ],
)
def test_an_optional_ingredient_is_zero_when_it_is_absent(filler, tables):
    study = {"problem": weighed, "inputs": RECIPE | {"filler": filler}, "objectives": {"cost": "minimize"}}
    rows = tradespace.run(study | tables | {"search": {"method": "sobol", "budget": 20}}).evaluations
    assert set(rows.kind) == {"plain", "tough"}
    np.testing.assert_allclose(rows.resin + rows.filler + rows.rubber.fillna(0), 100)
    np.testing.assert_allclose(rows.weighed, 100)


def staged(formula, second=None, limit=None, **inputs):
    second = {"range": [4, 10], "integer": True, "when": {"stages": 2}} | (second or {})
    return {
        "problem": lambda first, **_: {"cost": first, "drag": 1.0},
        "inputs": {
            "stages": {"choices": [1, 2]},
            "first": {"range": [1, 10], "integer": True},
            "second": second,
        }
        | inputs,
        "derived": {"f": formula, "part": "2 * second"} if "part" in formula else {"f": formula},
        "objectives": {"cost": "minimize"},
        "constraints": {"f": limit or {"min": 0}},
    }


@pytest.mark.parametrize(
    ("formula", "second"),
    [
        ("first - second", {}),
        ("drag + second * drag", {}),
        ("first + part", {}),
        ("second * stages", {}),
        ("second - first", {"range": [0, 10]}),
    ],
)
def test_an_inactive_input_that_counts_is_named_with_what_it_counts_in(formula, second):
    (warning,) = load_study(staged(formula, second)).warnings
    assert warning.startswith("second: where it is inactive, it still counts in f")
    assert "... if stages == 2 else ..." in warning


@pytest.mark.parametrize(
    ("formula", "second"),
    [
        ("first - second if stages == 2 else 0", {}),
        ("first + (stages - 1) * part", {}),
        ("first + second", {"range": [0, 10]}),
        ("first - second", {"inactive": 4}),
    ],
)
def test_one_that_is_guarded_or_nothing_or_stated_is_not(formula, second):
    assert load_study(staged(formula, second)).warnings == ()


@pytest.mark.parametrize(("inactive", "first"), [(0, 1), (4, 4), (6, 6)])
def test_inactive_is_the_value_that_formulas_get(inactive, first):
    rows = tradespace.run(staged("first - second", {"inactive": inactive})).evaluations
    assert rows[(rows.stages == 1) & (rows.status == "ok")]["first"].min() == first


def test_an_absent_part_of_a_catalogue_weighs_nothing_once_that_is_said(write):
    entry = {"catalogue": write("pumps.csv", "Pump,Mass [kg]\nA,2\nB,3\n"), "when": {"stages": 2}}
    study = staged("pump_mass + 1 kg", pump=entry)
    assert "counts in f, as 2 kg" in load_study(study).warnings[0]
    study["inputs"]["pump"]["inactive"] = 0
    rows = tradespace.run(study | {"search": {"budget": 300}}).evaluations
    assert set(rows.f[rows.stages == 1]) == {1}


def test_inactive_needs_a_condition():
    with pytest.raises(InputError, match="add `when`"):
        load_study(staged("first", first={"range": [1, 2], "inactive": 0}))
