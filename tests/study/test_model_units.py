"""What a model that declares no units gets, and what the user is told of it."""

import numpy as np
import pytest

import tradespace
from tradespace import InputError
from tradespace.study.loading import load_study


def document(inputs, model=lambda **x: {"f": 0}, **tables):
    return {"problem": model, "inputs": inputs, "objectives": {"f": "minimize"}, **tables}


@pytest.mark.parametrize(
    ("name", "text", "value", "warning"),
    [
        ("torque", "5 Nm", 5, None),
        ("gap", "10 mil", 0.000254, None),
        ("width", "2 cm", 0.02, None),
        ("tank", "300 L", 0.3, None),
        ("supply", "400 V", 400, None),
        ("charge", "25 C", 25, None),
        ("capacitance", "2 mF", 0.002, None),
        ("ambient", "25 degC", 298.15, None),
        ("ambient", "25 C", 298.15, "Write degC"),
        ("x", "25 C", 25, "coulombs. For degrees, write degC"),
        ("conductivity", "2 W/(m*C)", 2, "degC"),
        ("x", "70 F", 70, "degF"),
        ("t_offset", "30 degC", 303.15, "If t_offset is a temperature difference"),
        ("delta_t", "5 degC", 5, "temperature difference"),
        ("motor", "4 pole", "4 pole", "labels"),
        ("x", "316 L", 0.316, 'labels = ["316 L"]'),
        ("grade", "316 N", 316, "labels"),
        ("resistor", "10 k", 1.380649e-22, "boltzmann"),
        ("shock", "5 g", 0.005, "g_0"),
        ("power", "30 dBm", 1, "model_units"),
        ("gain", "20 dB", 100, "ratio of powers"),
    ],
)
def test_what_the_model_gets_and_whether_that_is_doubtful(name, text, value, warning):
    study = load_study(document({name: text}))
    assert study.fixed[name] == pytest.approx(value)
    assert [warning in line for line in study.warnings] == [True] * bool(warning)
    if isinstance(value, float):
        assert f"{name}: {text} reaches the model as {value:.6g}" in study.readings[0]


def test_model_units_are_the_declared_units():
    study = load_study(
        document(
            {"bore": {"range": ["1 cm", 30]}, "ambient": "300 K", "power": "1 W", "turns": 3},
            model_units={"bore": "mm", "ambient": "degC", "power": "dBm", "turns": "", "rise": "delta_degC"},
            constraints={"rise": {"max": "9 degF"}},
        )
    )
    assert study.searched["bore"].extremes == (10, 30)
    assert study.fixed == pytest.approx({"ambient": 26.85, "power": 30, "turns": 3})
    assert type(study.fixed["turns"]) is int
    assert study.bounds[0].value == 5
    assert study.readings == ()
    (warning,) = study.warnings
    assert warning.startswith("bore: the number 30 is read as 30 mm")


def test_a_misspelt_or_needless_model_unit_is_pointed_out():
    study = load_study(document({"diameter": "2 cm"}, model_units={"diamter": "mm"}))
    assert "did you mean 'diameter'" in study.warnings[0]
    with pytest.raises(InputError, match="declares this unit itself"):
        load_study("transmission_line", ["model_units.power=kW"])


def grades(motor, grade="316 L"):
    return {"f": np.where(motor == "4 pole", 1, 20) + np.where(grade == "316 L", 10, 100)}


@pytest.mark.parametrize("grade", [{}, {"grade": {"choices": ["304 L", "316 L"]}}])
def test_labels_and_defaults_reach_the_model_as_text(grade):
    best = tradespace.run(document({"motor": {"labels": ["2 pole", "4 pole"]}} | grade, grades)).front
    assert best[["motor", "grade", "f"]].values.tolist() == [["4 pole", "316 L", 11]]


@pytest.mark.parametrize(
    ("name", "bound", "value", "warns"),
    [("rise", 5, 5, True), ("q", 5, 278.15, True), ("junction_temperature", 85, 358.15, False)],
)
def test_a_bound_in_celsius_on_what_may_be_a_difference(name, bound, value, warns):
    study = load_study(document({"x": 1}, constraints={name: {"max": f"{bound} degC"}}))
    assert study.bounds[0].value == value
    assert any("difference" in line for line in study.warnings) == warns


@pytest.mark.filterwarnings("ignore:power. .0 dBm. is a level")
def test_a_range_in_dbm_is_searched_and_shown_in_watts():
    inputs = {"power": {"range": ["0 dBm", "30 dBm"]}}
    result = tradespace.run(
        document(inputs, lambda power: {"f": -power}, search={"method": "grid", "budget": 5})
    )
    assert result.evaluations.power.agg(["min", "max"]).tolist() == [0.001, 1]
    study = load_study(document(inputs, units={"power": "dBm"}))
    assert study.columns["power"].format(1.0) == "1 W"
    assert "To see it in dBm" in study.warnings[-1]


@pytest.mark.parametrize(
    ("probability", "samples", "remedy"),
    [(0.95, 64, None), (0.99, 64, "samples = 500"), (0.99, 500, None), (0.9999, 64, "safety margin")],
)
def test_a_probability_that_the_samples_cannot_show(probability, samples, remedy):
    constraints = {"g": {"max": 2, "probability": probability}}
    study = load_study(
        document({"u": {"normal": [0, 1]}}, constraints=constraints, search={"samples": samples})
    )
    assert [remedy in line for line in study.warnings] == [True] * bool(remedy)


def reloaded(study, model):
    """As `study.toml` in a run folder gives it back."""
    return load_study({"problem": model, **study.resolved})


@pytest.mark.parametrize(
    ("header", "column", "values"),
    [
        ("Rise [°C]", "p_rise", [9, 18]),
        ("Rise [°F]", "p_rise", [5, 10]),
        ("Ambient [°C]", "p_ambient", [282.15, 291.15]),
    ],
)
def test_a_catalogue_column_is_read_as_an_input_of_that_name_is(tmp_path, header, column, values):
    (tmp_path / "parts.csv").write_text(f"Part,{header}\nA,9\nB,18\n", encoding="utf-8")
    study = load_study(document({"p": {"catalogue": str(tmp_path / "parts.csv")}}))
    for each in (study, reloaded(study, lambda **x: {})):
        assert each.catalogues["p"].columns[column] == pytest.approx(values)
        assert each.columns[column].shown(values[0]) == pytest.approx(9)


DECIBELS = {"gain": "20 dB", "loss": "3 dB", "sent": "20 dBm", "heard": "-10 dBm", "heat": "2 W", "n": 3}


@pytest.mark.parametrize(
    ("formula", "value", "unit"),
    [
        ("gain - loss", 17, "dB"),
        ("-loss + max(gain, 10 dB)", 17, "dB"),
        ("gain - n * loss", 11, "dB"),
        ("sent + gain - loss", 37, "dBm"),
        ("sent - heard", 30, "dB"),
        ("sent + heard", 0.1001, "W"),
        ("2 * sent + heat", 2.2, "W"),
        ("heat * gain", 200, "W"),
        ("heat / gain", 0.02, "W"),
        ("10^(gain / 20 dB)", 10, ""),
        ("10 * log10(gain)", 20, ""),
        ("sum(20 dBm, 20 dBm)", 10 * np.log10(200), "dBm"),
    ],
)
def test_formulas_read_decibels_as_they_were_written(formula, value, unit):
    study = load_study(document(DECIBELS, derived={"z": formula}))
    for each in (study, reloaded(study, lambda **x: {})):
        assert each.derive(each.fixed, 1)["z"] == pytest.approx(value)
        assert each.columns["z"].unit == unit


@pytest.mark.parametrize(
    ("formula", "remedy"),
    [
        ("20 dBm * 2", "add a gain"),
        ("gain * loss", "are added"),
        ("f * gain", "model_units"),
        ("gain - f", "model_units"),
        ("2 V * gain", "20 dB"),
    ],
)
def test_arithmetic_on_decibels_that_has_two_meanings_is_refused(formula, remedy):
    with pytest.raises(InputError, match=remedy):
        load_study(document(DECIBELS, derived={"z": formula}))


def test_a_formula_that_takes_its_own_logarithm_is_in_the_decibels_of_its_bound():
    study = load_study(document({"x": 10}, derived={"z": "20*log10(x)"}, constraints={"z": {"min": "15 dB"}}))
    for each in (study, reloaded(study, lambda **x: {})):
        assert (each.derive(each.fixed, 1)["z"], each.bounds[0].value) == (20, 15)


@pytest.mark.parametrize(
    "score",
    [
        {"worth": {"f": "2 g", "z": "1 cm"}},
        {"scales": {"f": {"best": "1 g", "worst": "9 g"}, "z": {"best": "1 cm", "worst": 1}}},
    ],
)
def test_a_unit_in_the_score_is_shown_where_nothing_else_names_one(score):
    tables = {
        "derived": {"z": "2 * x * 1 m"},
        "objectives": {"f": "minimize", "z": "minimize"},
        "score": score,
    }
    study = load_study(document({"x": 1}, model_units={"x": ""}, **tables))
    assert [study.columns[name].display for name in "fz"] == ["g", "cm"]
    study = load_study(document({"x": 1}, model_units={"x": "", "f": "kg"}, units={"z": "mm"}, **tables))
    assert [study.columns[name].display for name in "fz"] == ["kg", "mm"]


def test_a_bare_bound_on_a_column_written_in_decibels_is_pointed_out():
    study = load_study(document(DECIBELS, constraints={"gain": {"min": 15}}))
    assert 'gain: the bound 15 is read as a ratio. If it is in dB, write "15 dB".' in study.warnings
