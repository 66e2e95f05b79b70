"""What `run` prints: one screen, with a design that can be built as it stands there."""

import json
import re
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook
from scipy.optimize import linprog

import tradespace

STUDIES = Path(__file__).parents[2] / "studies"
SHIPPED = sorted(path.stem for path in STUDIES.glob("*.toml") if "[objectives]" in path.read_text("utf-8"))
BAR = """
    import time
    from pathlib import Path

    def bar(width, height, metal, load):
        time.sleep(PAUSE)
        with Path(__file__).with_name("calls.log").open("a") as log:
            log.write(f"{width} {height}\\n")
        density, strength = {"steel": (7.9, 3.1), "alloy": (2.7, 1.3), "lead": (11.3, 0.01)}[metal]
        return {"mass": density * width * height, "stress": load / (width * height**2 * strength)}
"""
STUDY = """
    problem = "bar.py:bar"
    objectives.mass = "minimize"
    constraints.stress = { max = 1 }
    evaluation.vectorized = false
    search = { budget = 600 }
    [inputs]
    width = { range = [1, 3] }
    height = { range = [1, 4] }
    metal = { choices = ["steel", "alloy", "lead"] }
    load = { value = 7, uniform = [6, 8] }
"""


@pytest.fixture
def bar(write):
    def bar(pause=0, study=STUDY):
        write("bar.py", BAR.replace("time.sleep(PAUSE)", f"time.sleep({pause})" * bool(pause)))
        write("bar.toml", study)
        return "run", "bar.toml", "--no-report"

    return bar


def printed_designs(out):
    """Each design of the first section, as the words that a reader would type."""
    body = re.search(r"^Recommended design.*\n((?:  .*\n)+)", out, re.MULTILINE)[1].splitlines()
    if " = " in body[0]:
        return [
            dict(item.split(" = ") for line in body if " = " in line for item in line.strip(" ,").split(", "))
        ]
    columns = [(x[0], x.start()) for x in re.finditer(r"\S+( \S+)*", body[0])]
    ends = [start for _, start in columns[1:]] + [None]
    rows = [
        {name: line[start:end].strip() for (name, start), end in zip(columns, ends, strict=True)}
        for line in body[1:]
    ]
    return [{name: text for name, text in row.items() if text} for row in rows]


@pytest.mark.parametrize("name", SHIPPED)
def test_every_shipped_brief_fits_a_screen_and_can_be_built_as_printed(command, name):
    status, out, _ = command("run", name, "--no-report")
    lines = out.splitlines()
    assert status == 0 and len(lines) <= 35 and max(map(len, lines)) <= 100
    result, summary = (
        tradespace.load(f"results/{name}"),
        json.loads(Path(f"results/{name}/summary.json").read_text()),
    )
    if not summary["ranked"]:
        assert "names no winner" in out
        return
    each, inputs = list(summary["each"]), {*summary["each"], *summary["searched"]}
    winners = result.front.drop_duplicates(each) if each else result.front[:1]
    designs = printed_designs(out)
    assert len(designs) == len(winners)
    for design, winner in zip(designs, winners.to_dict("records"), strict=True):
        # Several `each` inputs share one column.
        design |= dict(zip(each, design.pop(", ".join(each), "").split(", "), strict=False))
        typed = {key: text for key, text in design.items() if key in inputs}
        assert typed.keys() == {
            key for key in inputs if winner[key] == winner[key] and winner[key] is not None
        }
        assert all(len(re.sub(r"\D", "", x.split()[0]).strip("0")) <= 5 for x in typed.values())
        built = json.loads(
            command("eval", STUDIES / f"{name}.toml", *map("=".join, typed.items()), "--json").out
        )
        assert built["status"] == "ok"
        assert all(built[x] == pytest.approx(winner[x], rel=0.005) for x in summary["objectives"])


def test_the_brief_says_why_each_option_lost_and_how_likely_the_design_is_to_hold(command, bar):
    out = " ".join(command(*bar()).out.split())
    # The least mass is at the least width, where height = √(load / strength).
    alloy, steel = 2.7 * (7 / 1.3) ** 0.5, 7.9 * (7 / 3.1) ** 0.5
    assert float(re.search(r"It gives mass ([\d.]+\d)", out)[1]) == pytest.approx(alloy, rel=0.005)
    assert float(re.search(r"metal steel .* behind by ([\d.]+)", out)[1]) == pytest.approx(
        steel - alloy, rel=0.05
    )
    miss = re.search(r"metal lead .* its nearest miss breaks stress ≤ 1, at ([\d.]+)", out)
    assert 7 / (3 * 16 * 0.01) <= float(miss[1]) < 25
    # It is sized for the middle of the loads.
    assert int(re.search(r"feasible in only (\d+) % of 400 scenarios", out)[1]) == pytest.approx(51, abs=3)
    order = [out.index(x) for x in ("Recommended design", "Limits", "Other options", "How far to trust it")]
    assert order == sorted(order)


def test_a_slow_model_spends_at_most_three_evaluations_and_only_once(command, bar):
    words = *bar(0.003), "--set", "search.budget=60", "--set", "search.method=gradient"
    out = command(*words).out
    calls = Path("calls.log").read_text().splitlines()
    assert 1 <= len(calls) - len(tradespace.load("results/bar").evaluations) <= 3
    (design,) = printed_designs(out)
    assert f"{float(design['width'])} {float(design['height'])}" in calls
    assert "was not tried under its uncertain inputs" in out
    assert printed_designs(command(*words).out) == [design]
    assert Path("calls.log").read_text().splitlines() == calls


def test_more_digits_are_printed_where_fewer_would_break_a_narrow_limit(command, write):
    write("m.py", "def f(x): return {'cost': x, 'gap': 3 * x}")
    write(
        "s.toml",
        """
        problem = "m.py:f"
        inputs.x.range = [0, 1]
        objectives.cost = "minimize"
        search.budget = 300
        constraints.gap = { min = 1, max = 1.00003 }
        """,
    )
    assert printed_designs(command("run", "s.toml", "--no-report").out) == [{"x": "0.33334"}]


@settings(max_examples=15)
@given(st.lists(st.floats(0.3, 3), min_size=3, max_size=3), st.floats(2, 9))
def test_rounding_keeps_a_design_that_lies_in_a_corner_feasible(slopes, limit):
    a, b, c = slopes

    def model(x, y, z):
        return {"gain": x * y * z, "first": a * x + y + z, "second": x + b * y**2 + c * z}

    study = {
        "problem": model,
        "inputs": {name: {"range": [0.01, 10]} for name in "xyz"},
        "objectives": {"gain": "maximize"},
        "constraints": {"first": {"max": limit}, "second": {"max": limit}},
        "search": {"method": "gradient", "budget": 80},
    }
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setattr("tradespace.api.running.write_views", lambda *_: None)
        result = tradespace.run(study, folder)
        printed = result.score().to_dict()["decisions"][0]["recommendation"]["as_printed"]
        best = result.front["gain"].iloc[0]
    built = model(**{name: float(text) for name, text in printed["inputs"].items()})
    assert max(built["first"], built["second"]) <= limit * (1 + 1e-12)
    assert built["gain"] >= 0.995 * best
    assert max(map(len, printed["inputs"].values())) <= 8


def test_a_mixture_in_a_sharp_corner_is_rounded_and_its_long_limits_fit_the_screen(command, write):
    shares = {
        "cost": (0.2, 0.5, 1.3, 0.05),
        "protein": (0.09, 0.45, 0.62, 0),
        "calcium": (0.0003, 0.003, 0.05, 0.38),
        "fibre": (0.022, 0.07, 0.005, 0),
    }
    write(
        "m.py",
        f"""
        def f(a, b, c, d):
            return {{k: w * a + x * b + y * c + z * d for k, (w, x, y, z) in {shares}.items()}}
        """,
    )
    write(
        "s.toml",
        """
        problem = "m.py:f"
        inputs = { a.range = [0, 1], b.range = [0, 1], c.range = [0, 0.2], d.range = [0, 0.1] }
        derived.total = "a + b + c + d"
        objectives.cost = "minimize"
        search.budget = 2000
        [constraints]
        total.equals = 1
        protein = { min = "22 %", margin = "5 %" }
        calcium = { min = "0.8 %", max = "1.2 %", margin = 0.0005 }
        fibre.max = "3.5 %"
        """,
    )
    out = command("run", "s.toml", "--no-report").out
    (design,) = printed_designs(out)
    assert max(map(len, out.splitlines())) <= 100 and max(map(len, design.values())) <= 7
    mix, rows = np.array(list(design.values()), float), np.array(list(shares.values()))
    limits, ends = np.array([-rows[1], -rows[2], rows[2], rows[3]]), [-0.231, -0.0085, 0.0115, 0.035]
    best = linprog(rows[0], limits, ends, [[1] * 4], [1], [(0, 1), (0, 1), (0, 0.2), (0, 0.1)])
    assert (limits @ mix <= ends).all() and mix.sum() == pytest.approx(1, abs=1.0001e-4)
    assert rows[0] @ mix == pytest.approx(best.fun, rel=0.005)


def test_a_step_that_is_not_round_in_the_display_unit_is_printed_in_the_models(command, write):
    write("m.py", "def f(wall): return {'mass': wall}")
    write(
        "s.toml",
        """
        problem = "m.py:f"
        inputs.wall = { range = ["3 mm", "9 mm"], step = "1 mm" }
        objectives.mass = "minimize"
        units.wall = "in"
        """,
    )
    out = command("run", "s.toml", "--no-report").out
    assert printed_designs(out) == [{"wall": "0.003 m"}] and "in full" not in out
    page = tradespace.load("results/s").report("r.html").read_text("utf-8")
    assert f'"{3 / 25.4:.14g}"' in page and '"0.003 m"' not in page


def test_an_option_that_was_barely_tried_is_not_written_off(command, bar):
    out = " ".join(command(*bar(), "--set", "search={ method = 'sobol', budget = 16 }").out.split())
    tries = tradespace.load("results/bar").evaluations["metal"].value_counts()
    assert re.search(rf"metal lead .*; only {tries['lead']} designs with it were tried", out)
    assert "may be far better" in out
    assert "tried" not in command(*bar(), "--set", "search={ method = 'sobol', budget = 128 }").out


def test_a_constraint_with_a_probability_is_shown_as_it_was_written(command, bar):
    limit = "constraints.stress={ max = 1, margin = 0.1, probability = 0.75 }"
    words = *bar(), "--set", limit, "--set", "search={ samples = 20, budget = 2000 }"
    out = " ".join(command(*words).out.split())
    assert re.search(r"stress ≤ 1 with 0.1 in reserve \(0.9\) in 75 % of scenarios met in \d+ %", out)
    (found,) = json.loads(command(*words, "--json").out)["recommendations"][0]["constraints"]
    assert (found["constraint"], found["limit"]) == ("stress robust margin ≥ 0", 0)


def test_a_design_that_nobody_rounded_is_given_in_full_where_a_limit_binds(command, bar):
    bar()
    tradespace.run("bar.toml", "run", report=False)
    printed = json.loads(command("score", "run", "--json").out)["decisions"][0]["recommendation"][
        "as_printed"
    ]
    assert float(printed["inputs"]["height"]) == pytest.approx(
        tradespace.load("run").front.height.iloc[0], 1e-13
    )
    assert "given in full, since a limit binds" in command("score", "run").out


def test_a_choice_that_is_inactive_in_a_case_is_not_said_to_have_failed_there(command):
    out = command("run", "insulation", "--no-report", "--full", "--set", "search.method=sobol").out
    assert re.search(r"structure sandwich +dual", out) and not re.search(r"structure \w+ +single", out)
    assert "No feasible design" not in command("score", "results/insulation").out


def test_an_option_that_a_constraint_on_inputs_rules_out_names_that_constraint(command, write):
    write("m.py", "def f(size): return {'cost': 1 / size}")
    write(
        "s.toml",
        """
        problem = "m.py:f"
        inputs.size.choices = [1, 2, 5]
        objectives.cost = "minimize"
        constraints.size.max = 3
        """,
    )
    assert re.search(r"size 5 .* breaks size ≤ 3, at 5", command("run", "s.toml", "--no-report").out)


def test_a_margin_tells_points_from_shares_and_round_off_is_none(command, write):
    write("m.py", "def f(x): return {'mass': x, 'drop': 0.015, 'area': 1.5, 'share': 0.3 - 6e-12}")
    write(
        "s.toml",
        """
        problem = "m.py:f"
        inputs.x.choices = [1, 2]
        objectives.mass = "minimize"
        constraints = { drop.max = "2 %", area.max = "2 m^2", share.max = "30 %" }
        """,
    )
    out = " ".join(command("run", "s.toml", "--no-report").out.split())
    assert "1.5 % 0.5 percentage points (25 %)" in out and "1.5 m² 0.5 m² (25 %)" in out
    assert "30 % none binds" in out


def test_a_limit_that_rounding_has_left_behind_says_so(command, write):
    write("m.py", "def f(x): return {'cost': x, 'stress': (0.3331 / x) ** 12}")
    write(
        "s.toml",
        """
        problem = "m.py:f"
        inputs.x.range = [0.3, 0.5]
        objectives.cost = "minimize"
        search.budget = 300
        constraints.stress.max = 1
        """,
    )
    out = command("run", "s.toml", "--no-report").out
    assert printed_designs(out) == [{"x": "0.334"}]
    assert f"({100 * (1 - (0.3331 / 0.334) ** 12):.2g} %)  binds before rounding" in out


def test_the_one_flip_leads_to_a_really_different_design(command, write):
    write("m.py", "def f(x): return {'a': x**2, 'b': (1 - x) ** 2}")
    write(
        "s.toml",
        """
        problem = "m.py:f"
        inputs.x = { range = [0, 1], step = 0.001 }
        score.worth = { a = 1, b = 1 }
        objectives = { a = "minimize", b = "minimize" }
        """,
    )
    out = " ".join(command("run", "s.toml", "--no-report").out.split())
    ((way, rate),) = re.findall(r"If 1 unit of b is worth (\w+) than ([\d.]+) units of a", out)
    moved = float(rate) * (1.01 if way == "more" else 0.99)
    # The best x is r / (1 + r), where a and b were 0.25.
    assert np.abs(np.array([moved, 1]) ** 2 / (1 + moved) ** 2 / 0.25 - 1).max() == pytest.approx(
        0.21, abs=0.02
    )
    assert "between" not in command("run", "s.toml", "--no-report", "--full").out


def test_every_view_gives_the_same_printed_design(command, bar):
    (design,) = printed_designs(command(*bar()).out)
    result = tradespace.load("results/bar")
    book = load_workbook(result.report("r.xlsx"))["Recommendation"]
    assert ("height", design["height"]) in {row[:2] for row in book.values}
    assert f'"{design["height"]}"' in result.report("r.html").read_text("utf-8")
    assert f"height = {design['height']}" in result._repr_html_()
    assert json.loads(command(*bar(), "--json").out)["recommendations"][0]["as_printed"]["inputs"] == design
