"""A column's unit comes from its header, and agrees with the study and with every other sheet."""

import json
from pathlib import Path

import pandas as pd
import pytest

import tradespace
from tradespace import InputError
from tradespace.errors import DoubtfulInput

pytestmark = pytest.mark.filterwarnings("error::tradespace.errors.DoubtfulInput")


def lab(**tables):
    return {"inputs": {"x": {"range": [1, 9]}}, "objectives": {"f": "maximize"}} | tables


def sheet(header, *values, first=1):
    """Each row has a better f than the one before, unless f is the column given."""
    x = list(range(first, first + len(values)))
    return pd.DataFrame({"x": x} | ({} if header.split()[0] == "f" else {"f": x}) | {header: values})


def best(study, *sheets):
    return tradespace.run(study, start_from=list(sheets)).front.x.item()


@pytest.mark.parametrize(
    ("limit", "header", "values"),
    [
        ("40 dB", "hum [dB]", (35, 39, 41)),
        ("100 mW", "hum [dBm]", (10, 19.9, 20.1)),
        (20, "hum [dBm]", (10, 19, 21)),
        ("0.1 %", "hum [ppm]", (500, 999, 1001)),
        ("1000 ppm", "hum [%]", (0.05, 0.09, 0.11)),
        (80, "hum [%]", (50, 79, 81)),
        (30, "hum [deg]", (10, 29, 31)),
        ("60 rpm", "hum [rad/s]", (5, 6.28, 6.29)),
        ("5 delta_degC", "hum [degF]", (2, 8.9, 9.1)),
    ],
)
def test_a_limit_and_a_header_meet_in_one_unit(limit, header, values):
    assert best(lab(constraints={"hum": {"max": limit}}), sheet(header, *values)) == 2


@pytest.mark.parametrize("order", [1, -1])
def test_sheets_in_two_units_agree_in_any_order(order):
    sheets = [sheet("f [kN]", 2, 3), sheet("f [lbf]", 600, first=3)][::order]
    result = tradespace.run(lab(), start_from=sheets)
    assert result.units["f"] == "kN"
    assert sorted(result.evaluations.f) == pytest.approx([2, 2.668933, 3])


@pytest.mark.parametrize(
    ("tables", "units", "remedy"),
    [
        ({"constraints": {"f": {"min": 1}}}, ("kN", "lbf"), 'f = "kN" or f = "lbf"'),
        ({"derived": {"g": "f - 1"}}, ("kN", "lbf"), 'f = "kN" or f = "lbf"'),
        ({"model_units": {"f": ""}}, ("kN", "lbf"), 'f = "kN" or f = "lbf"'),
        ({}, ("degC", "degF"), 'f = "degC".*f = "delta_degC"'),
        ({}, ("kN", "mm"), "do not convert"),
        ({}, ("HV", "HRC"), "do not convert"),
    ],
)
def test_sheets_that_leave_two_readings_are_refused_with_the_lines_to_write(tables, units, remedy):
    with pytest.raises(InputError, match=remedy):
        best(lab(**tables), *(sheet(f"f [{unit}]", 2, first=n) for n, unit in enumerate(units, 1)))


def test_a_header_without_a_unit_is_asked_about(write):
    with pytest.warns(DoubtfulInput, match=r"read in kN there.*f \[kN\]"):
        assert best(lab(), sheet("f [kN]", 2), sheet("f", 3, first=2)) == 2
    with pytest.warns(DoubtfulInput, match=r"fractions of 1.*hum \[%\]"):
        best(lab(constraints={"hum": {"max": "5 %"}}), write("t.csv", "x,f,hum\n1,1,0.04\n"))


def test_a_small_number_beside_percentages_is_a_fraction_only_where_that_could_be_meant():
    study = lab(constraints={"hum": {"max": 0.8}})
    with pytest.warns(DoubtfulInput, match="0.8 is read as a fraction"):
        assert best(study, sheet("hum [%]", 70, 79, 81)) == 2
    with pytest.raises(InputError, match=r"0\.8 % or 80 %"):
        best(study, sheet("hum [%]", 0.7, 0.79, 0.81))
    assert best(study | {"model_units": {"hum": "%"}}, sheet("hum [%]", 0.7, 0.79, 0.81)) == 2
    assert best(study | {"units": {"hum": "%"}}, sheet("hum [%]", 70, 79, 81)) == 2


@pytest.mark.parametrize(
    ("formula", "units", "value", "said"),
    [
        ("a + b", ("mm", "m"), 3004, "worked out with the units"),
        ("a / 1000 + b", ("mm", "m"), 3.004, "as they stand"),
        ("a - 2 * b", ("MPa", "mm"), -2, "as they stand"),
        ("a + b", ("mm", "-"), 7, "b, which has none"),
    ],
)
def test_a_formula_gets_the_units_unless_it_may_be_written_for_plain_numbers(formula, units, value, said):
    table = sheet(f"a [{units[0]}]", 4).assign(**{f"b [{units[1]}]": 3})
    with pytest.warns(DoubtfulInput, match=said):
        result = tradespace.run(lab(derived={"g": formula}), start_from=table)
    assert result.front.g.item() == pytest.approx(value)


@pytest.mark.parametrize("unit", ["ppm", "%", "deg", "degF"])
def test_the_sheet_that_suggest_writes_is_in_its_headers_unit_and_reads_back(command, write, unit):
    write("s.toml", f'inputs.x.range = ["10 {unit}", "20 {unit}"]\nobjectives.f = "maximize"')
    command("suggest", "s.toml", "--count", 2, "--out", "t.csv")
    command("suggest", "s.toml", "--from", "t.csv", "--out", "t.csv")
    table = pd.read_csv("t.csv").assign(f=[1, 3, 2])
    assert table[f"x [{unit}]"].between(10, 20).all()
    table.to_csv("t.csv", index=False)
    done = command("run", "s.toml", "--from", "t.csv", "--no-report")
    assert f"x = {table[f'x [{unit}]'][1]:g} " in done.out and "3 ok" in done.out


def test_a_converted_setting_is_printed_in_few_digits(command, write):
    write("s.toml", 'model_units.x = "degC"\ninputs.x.range = [0, 200]\nobjectives.f = "maximize"')
    write("t.csv", "x [degF],f\n250,2\n32,1\n")
    done = command("run", "s.toml", "--from", "t.csv", "--no-report")
    assert "x = 121.111 °C" in done.out and "2 ok" in done.out


def test_a_run_folder_is_converted_like_a_sheet(write):
    tradespace.run(lab(), "first", start_from=sheet("f [lbf]", 600, 700), report=False)
    assert best(lab(), "first", sheet("f [kN]", 3, first=3)) == 2


def test_a_folder_that_was_stored_without_its_headers_units_is_still_this_study(write):
    tradespace.run(lab(), "run", start_from=write("t.csv", "x,f\n1,2\n2,3\n"), report=False)
    again = tradespace.run(lab(), "run", start_from=write("t.csv", "x,f [kN]\n1,2\n2,3\n"), report=False)
    assert (again.front.f.item(), again.units["f"]) == (3, "kN")


def test_a_doubt_is_printed_as_a_warning_and_kept_for_the_brief(command, write):
    write("s.toml", 'inputs.x.range = [1, 9]\nobjectives.f = "maximize"\nconstraints.rise.max = "300 K"')
    done = command("run", "s.toml", "--from", write("t.csv", "x,f,rise [degC]\n1,1,5\n"), "--no-report")
    stored = json.loads(Path("results/s/summary.json").read_text())
    (doubt,) = (text for text in stored["warnings"] if "rise [delta_degC]" in text)
    assert f"warning: {doubt}" in done.err and doubt in stored["notes"]


@pytest.mark.parametrize("units", [("N/mm2", "MPa"), ("C", "°C"), ("rpm", "1/min")])
def test_two_spellings_of_one_unit_agree(units):
    assert best(lab(), sheet(f"f [{units[0]}]", 2, 7), sheet(f"f [{units[1]}]", 5, first=3)) == 2


def test_sheets_in_dbm_and_mw_are_asked_about_since_their_means_differ():
    with pytest.raises(InputError, match='f = "dBm" or f = "mW"'):
        best(lab(), sheet("f [dBm]", 0, 14), sheet("f [mW]", 100))


def test_a_rise_that_is_converted_as_a_temperature_is_asked_about():
    with pytest.warns(DoubtfulInput, match="if rise is a difference"):
        best(lab(model_units={"rise": "degC"}, constraints={"rise": {"max": 10}}), sheet("rise [K]", 9, 27))
