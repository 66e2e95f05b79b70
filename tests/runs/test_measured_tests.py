"""Every measured test counts once, or is named with the reason that it does not."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tradespace
from tradespace.errors import DoubtfulInput

pytestmark = pytest.mark.filterwarnings("error::tradespace.errors.DoubtfulInput")

LAB = {"inputs": {"x": {"range": [0, 10]}}, "objectives": {"f": "maximize"}}
LIMITED = LAB | {"constraints": {"w": {"max": 1}}}
OVEN = """
[inputs]
heat = { range = [100, 200], step = 10 }
coat = { choices = ["wax", "lacquer"] }
layers = { choices = [1, 2, 4], when = { coat = "lacquer" } }
speed = 3
site = { each = ["north", "south"] }
[objectives]
f = "maximize"
"""


def table(*rows):
    return pd.DataFrame(rows, columns=["x", "f", "w"][: len(rows[0])])


def means(*sources, study=LAB):
    rows = tradespace.run(study, start_from=list(sources)).evaluations.query("status == 'ok'")
    return dict(zip(rows.x, rows.f, strict=True))


@pytest.mark.parametrize("verb", ["run", "suggest"])
def test_a_test_that_is_no_design_of_the_study_is_named_with_the_nearest_value(command, write, verb):
    rows = {
        "heat is 123, which is off its steps, and the nearest is 120": "123,wax,,3,north",
        "heat is 230, which is outside its range, and the nearest is 200": "230,wax,,3,north",
        "coat is 'laquer', which is not among its choices (did you mean 'lacquer'?)": "110,laquer,,3,north",
        "layers is 5, which is not among its values, and the nearest is 4": "110,lacquer,5,3,north",
        "layers is empty": "120,lacquer,,3,north",
        "layers is 2, but it is inactive": "130,wax,2,3,north",
        "speed is 3.5, where the study has 3": "140,wax,,3.5,north",
        "site is 'nort', which is not among its choices (did you mean 'north'?)": "150,wax,,3,nort",
    }
    write("t.csv", "heat,coat,layers,speed,site,f\n" + "".join(f"{row},1\n" for row in rows.values()))
    done = command(verb, write("s.toml", OVEN), "--from", "t.csv", *["--no-report"] * (verb == "run"))
    said = " ".join(line for line in done.err.splitlines() if line.startswith("warning: "))
    assert [text for line, text in enumerate(rows, 2) if f"t.csv, line {line}: {text}" not in said] == []


def test_a_verdict_means_the_same_in_every_sheet_and_an_unknown_one_is_named():
    study = LAB | {"constraints": {"w": {"min": 1}}}
    first = table((1, 1, "PASSED"), (2, 2, "pass"), (2, 2, "pass"), (3, 3, "running"))
    assert means(first, table((2, 5, "fail")), study=study) == {1: 1}
    with pytest.warns(DoubtfulInput, match="'pas' in row 1"):
        means(table((1, 1, "pass"), (2, 2, "pas")), study=study)


def test_equal_repeats_in_two_sheets_both_count():
    with pytest.warns(DoubtfulInput, match="remove any that is a copy"):
        assert means(table((1, 4), (2, 7)), table((1, 4), (1, 13))) == {1: 7, 2: 7}


def test_a_copy_counts_once(write):
    first, longer = write("a.csv", "x,f\n1,4\n2,7\n"), write("b.csv", "x,f\n1,4\n2,7\n1,10\n")
    assert means(longer, longer, table((1, 1))) == {1: 5, 2: 7}
    with pytest.warns(DoubtfulInput, match="a.csv is also in b.csv"):
        assert means(longer, first) == {1: 7, 2: 7}


def test_a_run_folder_weighs_as_much_as_its_tests_and_does_not_repeat_its_sheet(write):
    sheet = write("a.csv", "x,f\n" + "1,2\n1,4\n" * 3 + "2,7\n")
    tradespace.run(LAB, "first", start_from=sheet, report=False)
    assert means("first", table((1, 10))) == {1: 4, 2: 7}
    write("a.csv", sheet.read_text() + "1,10\n")
    with pytest.warns(DoubtfulInput, match="count once"):
        assert means("first", sheet) == {1: 4, 2: 7}


def test_a_design_that_failed_most_of_its_tests_is_not_recommended(write):
    sheets = [table((1, 5), (2, 9), (2, "failed"), (1, 7)), table((2, "failed"), (2, "crashed"), (2, 11))]
    for sources, out in ((sheets, "first"), ("first", None)):
        with pytest.warns(DoubtfulInput, match="x = 2 failed 3 of its 5 tests|same results"):
            assert tradespace.run(LAB, out, start_from=sources, report=False).front.f.item() == 6
    with pytest.warns(DoubtfulInput, match="failed 1 of its 2 tests.*judged by the others"):
        assert means(sheets[0]) == {1: 6, 2: 9}


def test_tests_that_each_measured_a_part_make_one_design():
    study = LIMITED | {"derived": {"ratio": "f / w"}}
    rows = table((1, 4, None), (1, None, 0.5), (1, 6, None), (2, 9, None))
    result = tradespace.run(study, start_from=rows)
    assert result.evaluations[["x", "f", "w", "ratio"]].values.tolist() == [[1, 5, 0.5, 10]]


@pytest.mark.parametrize("complete", [0, 3])
def test_suggest_learns_from_rows_with_some_of_their_results(complete):
    rows = table(*((x, 50 - (x - 6.5) ** 2, 0.5 if x < complete else None) for x in range(11)))
    found = tradespace.suggest(LIMITED, start_from=rows)
    assert found.x.item() == pytest.approx(6.5, abs=0.3)
    assert found.predicted_f.item() == pytest.approx(50, abs=0.1)


def test_the_surrogate_learns_from_such_rows_and_may_finish_one():
    study = LIMITED | {
        "problem": lambda x: {"f": -((x - 65) ** 2), "w": 0.5},
        "inputs": {"x": {"range": [0, 100], "integer": True}},
        "search": {"method": "surrogate", "budget": 2, "population": 1},
    }
    rows = table(*((x, -((x - 65) ** 2), 0.5 if x < 20 else None) for x in range(5, 100, 10)))
    assert tradespace.run(study, start_from=rows).front.x.item() == 65


def test_a_robust_margin_of_minus_infinity_is_a_result(write):
    study = LAB | {"constraints": {"w": {"max": 1, "probability": 0.9}}}
    study["inputs"] = LAB["inputs"] | {"load": {"uniform": [0, 1]}}
    sheet = write("t.csv", "x,f,w,w_robust_margin\n1,1,0.5,0.2\n2,2,0.5,-inf\n")
    assert tradespace.run(study, start_from=sheet).evaluations.status.tolist() == ["ok", "infeasible"]


#: For heat in degC, force in N and gap in mm: headers, each with its scale and offset.
UNITS = [
    {"heat [degC]": (1, 0), "force [N]": (1, 0), "gap [mm]": (1, 0)},
    {"heat [degF]": (1.8, 32), "force [kN]": (1e-3, 0), "gap [in]": (1 / 25.4, 0)},
    {"heat [K]": (1, 273.15), "force [lbf]": (1 / 4.4482216152605, 0), "gap [um]": (1000, 0)},
]
PRESS = {
    "inputs": {"heat": {"range": ["0 degC", "90 degC"], "step": "5 delta_degC"}},
    "objectives": {"force": "maximize"},
    "constraints": {"gap": {"max": "0.501 mm"}},
}


@st.composite
def restated_tests(draw):
    """Some tests as (heat, force, gap), and the same dealt out to sheets in any order and units."""
    heats = draw(st.lists(st.sampled_from(range(0, 91, 15)), min_size=8, max_size=12))
    gaps = st.sampled_from([0.2, 0.3, 0.9, np.nan])
    # No two sets of these forces have the same mean, so no designs tie.
    forces = draw(
        st.permutations([round(100 * n**0.5, 4) for n in (2, 3, 5, 6, 7, 10, 11, 13, 14, 15, 17, 19)])
    )
    tests = [
        (heat, draw(st.sampled_from([x, x, "failed"])), draw(gaps))
        for heat, x in zip(heats, forces, strict=False)
    ]
    tests.append((5, 1.0, 0.1))
    shuffled = draw(st.permutations(tests))
    cuts = sorted(draw(st.sets(st.integers(1, len(tests) - 1), max_size=2)))
    parts = [shuffled[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)]
    return tests, [in_units(part, draw(st.sampled_from(UNITS))) for part in parts]


def in_units(tests, units):
    rows = [
        [x if x == "failed" else x * a + b for x, (a, b) in zip(row, units.values(), strict=True)]
        for row in tests
    ]
    return pd.DataFrame(rows, columns=list(units))


def winner(tests):
    forces = {}
    for heat in {test[0] for test in tests}:
        good = [(force, gap) for at, force, gap in tests if at == heat and force != "failed"]
        gaps = [gap for _, gap in good if gap == gap]
        failures = sum(test[0] == heat for test in tests) - len(good)
        if gaps and np.mean(gaps) <= 0.501 and failures <= len(good):
            forces[heat] = np.mean([force for force, _ in good])
    return max(forces, key=forces.get)


@settings(max_examples=30)
@given(restated_tests())
def test_splitting_reordering_or_converting_a_sheet_recommends_the_same_design(drawn):
    tests, sheets = drawn
    with warnings.catch_warnings(action="ignore"):
        front = tradespace.run(PRESS, start_from=sheets).front
    assert front.heat.item() - 273.15 == pytest.approx(winner(tests), abs=1e-9)


@settings(max_examples=5)
@given(restated_tests())
def test_splitting_reordering_or_converting_a_sheet_suggests_the_same_designs(drawn):
    tests, sheets = drawn
    study = PRESS | {"model_units": {"force": "N"}}
    with warnings.catch_warnings(action="ignore"):
        whole, split = (tradespace.suggest(study, start_from=x) for x in (in_units(tests, UNITS[0]), sheets))
    pd.testing.assert_frame_equal(whole, split)
