"""`margin` on a constraint."""

import json

import pytest

import tradespace
from tradespace import InputError


def widest(constraint, **more):
    study = {
        "problem": lambda x, cap: {"size": x, "stress": x * 1e6, "temperature": 273.15 + x},
        "inputs": {"x": {"range": [-300, 300], "step": 1}, "cap": 200},
        "objectives": {"size": "maximize"},
        "constraints": constraint,
    }
    return tradespace.run(study | more)


@pytest.mark.parametrize(
    ("constraint", "size"),
    [
        ({"stress": {"max": "200 MPa", "margin": "10 %"}}, 180),
        ({"stress": {"max": "200 MPa", "margin": "15000 kPa"}}, 185),
        ({"size": {"max": -100, "margin": "10 %"}}, -110),
        ({"size": {"max": "cap", "margin": "25 %"}}, 150),
        ({"size": {"max": "cap", "margin": 3}}, 197),
        ({"temperature": {"max": "80 degC", "margin": "5 degC"}}, 75),
        ({"x": {"min": 50, "max": 100, "margin": 20}}, 80),
    ],
)
def test_a_design_keeps_the_reserve(constraint, size):
    assert widest(constraint).front["size"].tolist() == [size]


def test_a_lower_limit_and_a_negative_column_move_the_safe_way():
    least = {"objectives": {"size": "minimize"}}
    assert widest({"size": {"min": 100, "margin": "10 %"}}, **least).front["size"].tolist() == [110]
    below = {"inputs": {"x": {"range": [-300, 300], "step": 1}, "cap": -200}}
    assert widest({"size": {"min": "cap", "margin": "10 %"}}, **least, **below).front["size"].tolist() == [
        -180
    ]


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        ({"temperature": {"max": "80 degC", "margin": "10 %"}}, "no one meaning"),
        ({"size": {"min": 0, "margin": "10 %"}}, "limit of zero"),
        ({"size": {"max": 5, "margin": -1}}, "negative"),
        ({"size": {"max": 5, "margin": "100 %"}}, "leaves nothing"),
        ({"size": {"min": 1, "max": 5, "margin": 3}}, "between min and max"),
        ({"size": {"equals": 5, "margin": 1}}, "equality"),
        ({"stress": {"max": "5 MPa", "margin": "1 kg"}}, "kg"),
    ],
)
def test_a_margin_that_means_nothing_is_refused(constraint, message):
    with pytest.raises(InputError, match=rf"constraints\.\w+: .*{message}"):
        widest(constraint)


def test_a_bare_fraction_on_a_quantity_is_asked_about():
    with pytest.warns(UserWarning, match='margin = "10 %"'):
        widest({"stress": {"max": "200 MPa", "margin": 0.1}})


def test_views_show_the_limit_and_the_reserve_and_uncertainty_may_use_it(command, write):
    write("m.py", "def f(x, k): return {'size': x, 'stress': k * x * 1e6}")
    write(
        "s.toml",
        """
        problem = "m.py:f"
        inputs = { x = { range = [0, 300], step = 1 }, k = { value = 1, uniform = [0.9, 1.1] } }
        objectives.size = "maximize"
        constraints.stress = { max = "200 MPa", margin = "20 MPa" }
        """,
    )
    out = " ".join(command("run", "s.toml", "--no-report").out.split())
    assert (
        "stress ≤ 200 MPa with 20 MPa in reserve (180 MPa) 180 MPa 20 MPa (10 %) binds at its reserve" in out
    )
    assert "feasible in all 400 scenarios" in out
    again = command("run", "results/s/study.toml", "--out", "results/s", "--no-report", "--json")
    (found,) = json.loads(again.out)["recommendations"][0]["constraints"]
    assert [found[key] for key in ("limit", "reserve", "margin", "binds")] == [2e8, 2e7, 2e7, True]


def test_a_table_of_cases_and_a_plots_key_keep_the_reserve_apart_from_the_limit(command, write):
    write("m.py", "def f(x, k): return {'size': x, 'stress': k * x * 1e6}")
    write(
        "s.toml",
        """
        problem = "m.py:f"
        inputs = { x = { range = [0, 300], step = 1 }, k = { each = [1, 2] } }
        objectives.size = "maximize"
        constraints.stress = { max = "200 MPa", margin = "10 %" }
        """,
    )
    assert command("run", "s.toml", "--no-report", "--full").out.count("180 MPa, binds at its reserve") == 2
    (key,) = tradespace.load("results/s").plot(x="size", y="stress").legends
    assert "stress ≤ 200 MPa with 10 % in\nreserve (180 MPa)" in [each.get_text() for each in key.get_texts()]
