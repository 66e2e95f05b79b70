"""Each number in a formula has one meaning, or the study is asked. Expected values are worked out by hand."""

import math
import re

import pint
import pytest

import tradespace
from tradespace.errors import DoubtfulInput, InputError
from tradespace.study.loading import load_study
from tradespace.study.units.kinds import Kind, kind_of

#: The model works in these units, and gets the other inputs in SI.
HELD = {
    **{"left": (80, "degC"), "right": (60, "degC"), "air": (40, "degC"), "wall": (100, "degF")},
    **{"oil": (50, "degF"), "heat": (10, "W"), "path": (2, "K/W"), "mix": (0.25, ""), "count": (3, "")},
    **{"angle": (30.4, "deg"), "speed": (60, "rpm"), "bore": (50, "mm"), "torque": (10, "Nm")},
    **{"gain": (20, "dB"), "level": (10, "dBm"), "share": (25, "%"), "mass": (4, "kg")},
}
WRITTEN = {"hot": "80 degC", "cold": "60 degC", "gap": "50 mm", "tilt": "30.4 deg", "loss": "25 %"}
SI = {"hot": "K", "cold": "K", "gap": "m", "tilt": "rad", "loss": "", "spin": "rad/s"}
#: To say that the model works in SI does not say what the study's own numbers are in.
declared_or_not = pytest.mark.parametrize("declared", [{}, SI], ids=["assumed", "declared"])


def study(formula, limit=None, declared=(), **tables):
    inputs = {name: value for name, (value, _) in HELD.items()} | WRITTEN | {"spin": "60 rpm"}
    units = {name: unit for name, (_, unit) in HELD.items()} | {"probes": "degC"}
    return {
        "problem": lambda **_: {"cost": 1.0, "probes": [10.0, 30.0], "first": 330.0, "second": 320.0},
        "inputs": inputs | {"x": {"choices": [1]}},
        "model_units": units | dict(declared),
        "derived": {"f": formula},
        "objectives": {"cost": "minimize"},
        "constraints": {} if limit is None else {"f": {"max": limit}},
    } | tables


def worked_out(formula, limit=None, **tables):
    loaded = load_study(study(formula, limit, **tables))
    row = loaded.fixed | {"probes[0]": 10.0, "probes[1]": 30.0, "first": 330.0, "second": 320.0}
    return loaded.derive(row, 1)["f"][0], loaded


@pytest.mark.parametrize(
    ("formula", "kelvin"),
    [
        ("left - (left + right) / 2", 10),
        ("0.25 * left + 0.75 * right - air", 25),
        ("left - (mix * left + (1 - mix) * right)", 15),
        ("left - sum(probes) / 2", 60),
        ("max(probes) - min(probes)", 20),
        ("125 - left", 45),
        ("-right + left", 20),
        ("abs(left - 37)", 43),
        ("sqrt((left - right)^2)", 20),
        ("mix * (left - right)", 5),
        ("hot - (hot + cold) / 2", 10),
        ("wall - oil", 50 / 1.8),
    ],
)
def test_a_limit_on_a_difference_of_temperatures_is_a_difference(formula, kelvin):
    value, loaded = worked_out(formula, "18 degF")
    assert value == pytest.approx(kelvin)
    assert loaded.bounds[0].value == pytest.approx(10)
    assert loaded.columns["f"].kind is Kind.DIFFERENCE
    assert loaded.warnings == ()


@pytest.mark.parametrize(
    ("formula", "celsius"),
    [
        ("(left + right + air) / 3", 60),
        ("left + right - air", 100),
        ("2 * left - right", 100),
        ("mix * left + (1 - mix) * right", 65),
        ("air + heat * path", 60),
        ("left - 5 K", 75),
        ("max(left - 5, right)", 75),
        ("round(left + 1 K, 5 degC)", 80),
    ],
)
def test_a_limit_on_a_temperature_is_a_temperature(formula, celsius):
    value, loaded = worked_out(formula, "212 degF")
    assert value == pytest.approx(celsius)
    assert loaded.bounds[0].value == pytest.approx(100)
    assert loaded.warnings == ()


@pytest.mark.parametrize(
    ("formula", "value", "unit"),
    [
        ("value(left, degF)", 176, ""),
        ("value(left - right, degF)", 36, ""),
        ("value(speed, 'rev/s')", 1, ""),
        ("value(gap, 'in') + 1", 50 / 25.4 + 1, ""),
        ("10^(value(level, dBm) / 10)", 10, ""),
        ("200 - wall", 100, "delta_degF"),
        ("round(angle, 1 deg)", 30, "deg"),
        ("ceil(gap, 0.3 mm)", 50.1, "mm"),
        ("floor(loss, 10 %)", 20, "%"),
        ("round(100 * loss)", 25, ""),
        ("ceil(360 deg / angle)", 12, ""),
        ("10^(gain / 20)", 10, ""),
        ("10^(-gain / 10)", 0.01, ""),
        ("pi * bore * (speed / 1 turn)", 50 * math.pi, "mm/s"),
        ("bore / 2 * (speed / 1 rad)", 50 * math.pi, "mm/s"),
        ("speed * '0.2 mm/rev'", 0.0002, "m/s"),
        ("torque * spin", 20 * math.pi, "W"),
        ("sin(angle / 2)", math.sin(math.radians(15.2)), ""),
        ("1 - loss", 0.75, ""),
        ("bore + 1", 51, "mm"),
        ("pi / 2 - tilt", math.radians(59.6), "rad"),
        ("gain + 10 dB * log10(count + mix + 0.75)", 20 + 10 * math.log10(4), "dB"),
        ("left - right if count > 1 else 0", 20, "K"),
        ("hot + 5", 358.15, "K"),
        ("max(gap, 0)", 0.05, "m"),
    ],
)
@declared_or_not
def test_what_has_one_reading_gets_it_without_a_word(formula, value, unit, declared):
    found, loaded = worked_out(formula, declared=declared)
    assert (found, loaded.columns["f"].unit, loaded.warnings) == (pytest.approx(value), unit, ())


@pytest.mark.parametrize(
    ("formula", "limit", "value", "lines"),
    [
        ("(left - 37)^2", None, 43**2, ["20 degC", "5 delta_degC"]),
        ("(left + 273.15)^2", None, 353.15**2, ["value(left, K)"]),
        ("0.5 * left", None, 353.15 / 2 - 273.15, ["value(t, K)", "value(t, degC)"]),
        ("count * 5 degC", None, 3 * 278.15, ["278.15 K", "5 delta_degC"]),
        ("heat * path + 25 degC", None, 45, ["25 delta_degC", "298.15 K"]),
        ("left - heat * path", None, 60, ['f = "degC"', 'f = "delta_degC"']),
        ("first - second", "10 degC", 10, ['f = "degC"', '"10 delta_degC"']),
        ("wall - oil", 10, 50 / 1.8, ['"10 K"', '"10 delta_degF"']),
        ("gap + 1", None, 1.05, ["1 m", "1 mm"]),
        ("gap * gap", 5, 0.0025, ['"5 m^2"', '"5 mm^2"']),
        ("tilt > 5", None, 0, ["5 rad", "5 deg"]),
        ("100 - loss", None, 99.75, ["100 %"]),
        ("angle + count", None, 30.4 + math.degrees(3), ["count * 1 rad", "count * 1 deg"]),
        ("2^(share / 25)", None, 2**0.01, ["value(share / 25, '%')"]),
        ("pi * gap * spin", None, 0.1 * math.pi**2, ["(spin / 1 rad)", "(spin / 1 turn)"]),
        ("angle * pi / 180", None, math.radians(30.4), ["value(..., deg)"]),
        ("mass * share / 100", None, 0.01, ["value(..., '%')"]),
        ("2 * pi * speed * torque", None, 40 * math.pi**2, ["value(..., rpm)"]),
        ("speed / 2 Hz", None, math.pi, ["1 rad", "1 turn"]),
        ("atan(bore / gap) * 180 / pi", "50 deg", 45, ["value(..., deg)"]),
        ("100 * bore / (bore + gap)", "8 %", 50, ["value(..., '%')"]),
        ("120 * 5 Hz / first", "20 rpm", 600 / 330, ["1 rpm"]),
        ("ceil(2 * pi / tilt)", None, 12, ["360 deg / angle"]),
        ("1 + gain", None, 21, ["1 dB", "value(gain, '')"]),
        ("gain > count", None, 1, ["10 dB * log10(count)", "count * 1 dB"]),
        ("gain * mix", None, 5, ["value(gain, dB)", "value(gain, '')"]),
    ],
)
@declared_or_not
def test_what_has_two_readings_is_asked_about_with_the_line_for_each(formula, limit, value, lines, declared):
    found, loaded = worked_out(formula, limit, declared=declared)
    (warning,) = loaded.warnings
    assert found == pytest.approx(value)
    assert warning.startswith("f: ")
    assert [line for line in lines if line not in warning] == []


@pytest.mark.parametrize(
    ("formula", "limit", "line"),
    [
        ("round(angle)", None, "round(angle, 1 deg)"),
        ("round(tilt)", None, "round(tilt, 1 deg)"),
        ("floor(share)", None, "floor(share, 1 %)"),
        ("ceil(gain / 6)", None, "ceil(value(gain / 6, dB))"),
        ("ceil(gap)", None, "ceil(gap, 1 mm) or ceil(gap, 1 m)"),
        ("round(bore, 2)", None, "a step with its unit"),
        ("2^gain", None, "value(gain, dB)"),
        ("sqrt(gain)", None, "value(gain, '')"),
        ("2^gap", None, "value(gap, mm)"),
        ("125 - hot", None, "125 K or 125 degC"),
        ("left - 25", "10 K", '"10 delta_degC"'),
        ("left - 25 < 10 K", None, "25 degC"),
        ("mass * bore^2 * speed^2", "5 J", "divide each speed by 1 rad"),
        ("gain + 10 * log10(count)", None, "10 dB * log10(n)"),
        ("value(bore, kg)", None, "does not convert"),
        ("value(bore)", None, "value(t, degC)"),
    ],
)
@declared_or_not
def test_a_reading_that_nobody_could_mean_is_refused_with_the_line(formula, limit, line, declared):
    with pytest.raises(InputError, match=re.escape(line)):
        load_study(study(formula, limit, declared))


@declared_or_not
def test_a_small_number_may_be_in_kelvin_where_the_study_is_that_cold(declared):
    cold = study("max(cold + 2 K, 115)", declared=declared)
    cold["inputs"]["cold"] = "-162 degC"
    loaded = load_study(cold)
    assert loaded.derive(loaded.fixed, 1)["f"][0] == 115
    (warning,) = loaded.warnings
    assert "write 115 K" in warning and "write 115 degC" in warning


@pytest.mark.parametrize(
    ("formula", "line"), [("left + 273.15", "value(left, K)"), ("2 * left", "value(t, degC)")]
)
def test_degrees_are_still_asked_about_where_they_are_shown_in_kelvin(formula, line):
    (warning,) = worked_out(formula, units={"left": "K"})[1].warnings
    assert line in warning


@pytest.mark.parametrize(("unit", "value"), [("degC", 60), ("delta_degC", 333.15)])
def test_units_settles_what_a_formula_leaves_open(unit, value):
    found, loaded = worked_out("left - heat * path", units={"f": unit})
    assert (loaded.columns["f"].shown(found), loaded.warnings) == (pytest.approx(value), ())


@pytest.mark.parametrize(
    "tables",
    [
        {"derived": {"rise": "first - second"}, "constraints": {"rise": {"max": "5 degC"}}},
        {"derived": {"f": "rise > 5 degC"}},
        {"derived": {"f": "2 * rise"}, "constraints": {"f": {"max": "5 degC"}}},
        {"units": {"rise": "degC"}},
        {"inputs": {"rise": {"range": ["1 K", "9 K"]}}, "baselines": {"now": {"rise": "5 degC"}}},
        {"inputs": {"rise": {"choices": ["1 K", "5 K"]}, "y": {"value": 1, "when": {"rise": "5 degC"}}}},
    ],
)
def test_a_name_never_decides_a_value_in_silence(tables):
    plain = {"problem": lambda **_: {}, "inputs": {"x": 1}, "objectives": {"cost": "minimize"}}
    (warning,) = load_study(plain | tables).warnings
    assert re.search("read as a temperature difference, going by (the|its) name", warning)


@pytest.mark.parametrize(
    ("tables", "lines"),
    [
        ({"inputs": {"x": {"range": [20, "80 degC"]}}}, ['"20 K"', '"20 degC"']),
        ({"inputs": {"x": {"range": ["0 deg", "90 deg"], "step": 1}}}, ['"1 rad"', '"1 deg"']),
        ({"inputs": {"x": {"normal": ["10 mm", 0.1]}}}, ['"0.1 m"', '"0.1 mm"']),
        (
            {"operating_cases": {"a": {"inputs": {"t": "104 degF"}}, "b": {"inputs": {"t": 20}}}},
            ['"20 degF"'],
        ),
        ({"inputs": {"x": {"range": ["1 mm", "9 mm"]}}, "baselines": {"now": {"x": 4}}}, ['"4 mm"']),
        ({"constraints": {"sag": {"equals": "5 mm", "tolerance": 0.1}}}, ['"0.1 m"', '"0.1 mm"']),
        ({"constraints": {"t": {"max": "90 degF", "margin": 9}}}, ['"9 K"', '"9 delta_degF"']),
        ({"inputs": {"t": "60 degC", "back": {"formula": "t - 10 degC"}}}, ["subtract 10 delta_degC"]),
        ({"model_units": {"x": "m"}, "inputs": {"x": {"normal": ["10 mm", 0.1]}}}, ['"0.1 mm"']),
        (
            {"model_units": {"x": "m"}, "inputs": {"x": "9 mm"}, "constraints": {"x": {"max": 25}}},
            ['"25 mm"'],
        ),
        (
            {
                "model_units": {"sag": "m"},
                "constraints": {"sag": {"max": "5 mm"}},
                "derived": {"room": "5 - sag"},
            },
            ["5 m;", "5 mm"],
        ),
        ({"inputs": {"x": "9 mm", "y": {"formula": "2 * x"}}, "derived": {"f": "y + 1"}}, ["1 m;", "1 mm"]),
        ({"model_units": {"rise": "degC"}, "constraints": {"rise": {"max": "5 K"}}}, ['"delta_degC"']),
        ({"model_units": {"delta_t": "K"}, "inputs": {"delta_t": "5 degC"}}, ['"delta_degC"']),
    ],
)
def test_a_number_outside_a_formula_is_asked_about_too(tables, lines):
    plain = {"problem": lambda **_: {}, "inputs": {"x": 1}, "objectives": {"cost": "minimize"}}
    (warning,) = load_study(plain | tables).warnings
    assert [line for line in lines if line not in warning] == []


def test_a_margin_in_decibels_on_a_ratio():
    plain = {"problem": lambda x: {}, "inputs": {"x": 1}, "objectives": {"cost": "minimize"}}
    loaded = load_study(plain | {"constraints": {"snr": {"min": "17 dB", "margin": "3 dB"}}})
    assert loaded.bounds[0].value == pytest.approx(100)


def test_a_difference_is_not_bounded_by_a_column_that_was_read_as_a_temperature():
    with pytest.raises(InputError, match="if cold is a difference too, write it in delta_degC"):
        load_study(study("left - right", "cold"))


def whole(low, high):
    inputs = {"x": {"range": [low, high], "integer": True}}
    return {"problem": lambda x: {"f": x}, "inputs": inputs, "objectives": {"f": "maximize"}}


@pytest.mark.parametrize(
    ("low", "high", "step"),
    [("0 deg", "90 deg", "1 deg"), ("2 mm", "9 mm", "1 mm"), ("20 degC", "30 degC", "1 delta_degC")],
)
def test_whole_numbers_of_a_coarser_unit_are_refused_with_the_step_to_write(low, high, step):
    with pytest.raises(InputError, match=f'step = "{step}"'):
        tradespace.run(whole(low, high))


def test_whole_numbers_of_a_finer_unit_are_kept_and_asked_about():
    with pytest.warns(DoubtfulInput, match='whole numbers of s.*step = "1 min"'):
        assert len(tradespace.run(whole("1 min", "2 min")).evaluations) == 61


def test_the_brief_repeats_a_doubt_as_a_warning(command, write):
    write("model.py", "def model(gap):\n    return {'cost': gap}")
    write(
        "study.toml",
        """
        problem = "model.py:model"
        inputs.gap = { choices = ["2 mm", "4 mm"] }
        derived.wider = "gap + 1"
        objectives.cost = "minimize"
        """,
    )
    assert re.search(r"Warning\W+wider: 1 beside gap", command("run", "study.toml", "--no-report").out)


def test_a_kind_goes_by_spelling_as_pint_goes_by_definition():
    registry, wrong = pint.UnitRegistry(), []
    for name in (name for name in registry if name.isidentifier()):
        try:
            zero, one, two = (registry.Quantity(x, name).to_root_units() for x in (0.0, 1.0, 2.0))
        except (pint.PintError, AttributeError):
            continue
        is_straight = math.isclose((two - one).magnitude, (one - zero).magnitude, rel_tol=1e-6)
        if kind_of(name).has_true_zero != (is_straight and zero.magnitude == 0):
            wrong.append(name)
        if str(one.units) in ("radian", "radian / second") and not kind_of(name).is_angular:
            wrong.append(name)
    # To an engineer a mil is a length.
    assert wrong == ["mil"]
