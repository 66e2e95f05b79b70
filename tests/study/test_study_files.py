import codecs

import pandas as pd
import pytest

import tradespace
from tradespace.files import shipped_files
from tradespace.study.loading import load_study

LINE = """\
problem = "transmission_line"
[inputs]
voltage = { range = ["100 V", "1 kV"] }
temperature = { range = ["50 °C", "100 °C"], step = "5 °C" }
[objectives]
mass = "minimize"
[constraints]
diameter = { max = "20000 µm" }
"""


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + LINE.replace("\n", "\r\n").encode(),
        *(LINE.encode(page) for page in ("utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp437", "mac_roman")),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, saved):
    (tmp_path / "line.toml").write_bytes(saved)
    resolved = load_study(tmp_path / "line.toml").resolved
    assert resolved["inputs"]["temperature"] == {"range": [323.15, 373.15], "step": 5}
    assert resolved["constraints"] == {"diameter": {"max": 0.02}}


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("inputs.voltage=5 kg", "inputs.voltage: 'kg' does not convert to V"),
        ("objectves.mass=minimize", "unknown key 'objectves'; did you mean 'objectives'?"),
        ("inputs.materal=copper", "unknown input 'materal'; did you mean 'material'?"),
        ("inputs.material=aluminium", "did you mean 'aluminum'?"),
        ("inputs.material={range=[1,2]}", "it is a choice"),
        ("inputs.voltage.range=[900,100]", "inputs.voltage: the range is reversed"),
        ("inputs.voltage={range=[0,1],scale='log'}", "must lie above zero"),
        ("inputs.voltage={rnage=[1,2]}", "did you mean 'range'?"),
        ("inputs.voltage={range=[1,2],each=[1]}", "'each' does not go with 'range'"),
        ("inputs.voltage={choices=[1000,'1 kV']}", "lists a value twice"),
        ("inputs.voltage=[1,2]", "a list needs a key"),
        ("inputs.voltage.step=0", "step must be above zero"),
        ("inputs.emissivity={normal=[0.8,0]}", "deviation above zero"),
        ("inputs.power=9**9**9 W", "is not a unit"),
        ("objectives.mas=minimize", "did you mean 'mass'?"),
        ("objectives.mass=minimum", "did you mean 'minimize'?"),
        ("objectives.material=minimize", "a label and not a number"),
        ("constraints.mass=5", "expected a table"),
        ("constraints.mass={min=2,max=1}", "min is above max"),
        ("search.method=nsga", "unknown method 'nsga'; did you mean"),
        ("search.budget=0", "search.budget: should be greater than or equal to 1"),
        ("search.seed=true", "search.seed: should be a valid integer"),
        ("score.weights.mass=-1", "score.weights.mass"),
        ("score.weights.mass=0", "every weight is zero"),
        ("score.weights.mass=1e308", "use 0, or from 1e-12 to 1e"),
        ("score.weights.volume=1", "not an objective"),
        ("units.mass=mm", "units.mass: 'mm' does not convert to kg"),
        ("evaluation.timeout=0", "evaluation.timeout"),
        ("problem=transmision_line", "did you mean 'transmission_line'?"),
        ("problem=nowhere.py:f", "no file"),
        ("problem={command='ls -l'}", "a list of strings"),
        ("problem={command=['./nowhere']}", "cannot run './nowhere'"),
        ("search.budget=1e12", "over the limit of 100,000,000"),
        ("inputs.voltage.step=1e-12", "more steps than the limit"),
    ],
)
def test_bad_input_exits_2_with_one_line_and_no_folder(command, write, tmp_path, setting, message):
    write("line.toml", LINE)
    status, out, err = command("run", "line.toml", "--set", setting)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("error: line.toml: ")
    assert message in err
    assert not (tmp_path / "results").exists()


def sized(inputs, **search):
    return {"problem": lambda **x: x, "inputs": inputs, "objectives": {"f": "minimize"}, "search": search}


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (sized({f"x{i}": 1 for i in range(1001)}), "the limit is 1,000"),
        (sized({f"x{i}": {"each": list(range(10))} for i in range(12)}), "1,000,000,000,000 combinations"),
        (
            sized({f"x{i}": {"range": [0, 1], "step": 0.001} for i in range(4)}, method="grid"),
            "grid has more points",
        ),
        (sized({"x": {"choices": range(10**9)}}), "the limit is 10,000"),
    ],
)
def test_oversized_studies_are_refused(study, message):
    with pytest.raises(tradespace.InputError, match=message):
        tradespace.run(study)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#" * 1_000_001, "limit of 1 MB"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("a = ", "not valid TOML"),
    ],
    ids=["large", "deep", "broken"],
)
def test_unreadable_files_are_refused(write, text, message):
    with pytest.raises(tradespace.InputError, match=message):
        tradespace.run(write("study.toml", text))


def test_letter_case_and_british_spelling_are_forgiven():
    study = load_study("transmission_line", ["objectives.mass=Maximise", "inputs.material=Copper"])
    assert (study.objectives["mass"], study.fixed["material"]) == ("maximize", "copper")


def test_a_spread_in_celsius_is_a_difference():
    inputs = {"temperature": {"normal": ["127 degC", "5 degC"]}}
    study = load_study({"problem": "transmission_line", "inputs": inputs, "objectives": {"mass": "minimize"}})
    assert study.uncertain["temperature"].parameters == (400.15, 5)


def test_bounds_in_centimetres_reach_a_plain_function_in_metres():
    def run(ends, limit):
        return tradespace.run(
            {
                "problem": lambda side: {"area": side**2},
                "inputs": {"side": {"range": ends}},
                "objectives": {"side": "maximize"},
                "constraints": {"area": {"max": limit}},
                "search": {"method": "grid", "budget": 10},
            }
        )

    with_units = run(["1 cm", "10 cm"], "26 cm^2")
    pd.testing.assert_frame_equal(with_units.evaluations, run([0.01, 0.1], 26e-4).evaluations)
    assert with_units.front.side.item() == pytest.approx(0.05)
    assert with_units.units == {"side": "m", "area": "m^2"}


@pytest.mark.parametrize("name", shipped_files())
def test_every_shipped_file_can_be_copied_with_new_and_still_loads(command, name):
    assert command("new", name).status == 0
    if "problem = " in shipped_files()[name].read_text(encoding="utf-8"):
        assert load_study(f"{name}.toml").resolved == load_study(name).resolved
