"""Questions at a design: `eval RUN`, `--relax`, prices, plots and `--recheck`."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.contour import ContourSet
from matplotlib.text import Text

import tradespace
from tradespace import InputError

MODEL = """
    import time
    from pathlib import Path
    import numpy as np

    def beam(width, height, load):
        PAUSE
        with Path(__file__).with_name("calls.log").open("a") as log:
            log.write(".")
        place = np.linspace(0, 1, 5 + int(height))
        stress = load / (width * height**2)
        return {"mass": width * height, "stress": stress, "place": place, "bending": stress * (1 - place)}
"""
#: The least mass is at the least width, where it is √(load / the limit).
STUDY = """
    problem = "beam.py:beam"
    objectives.mass = "minimize"
    constraints.stress.max = 1
    series.bending.along = "place"
    evaluation.vectorized = false
    search = { method = "gradient", budget = 40 }
    [inputs]
    width = { range = [1, 3] }
    height = { range = [1, 4] }
    load = { value = 7, uniform = [6, 8] }
"""
EVEN = MODEL.replace("5 + int(height)", "5")
RUN = "results/beam"


@pytest.fixture
def beam(command, write):
    def beam(*settings, is_slow=False, model=MODEL, study=STUDY):
        write("beam.py", model.replace("PAUSE", "time.sleep(0.003)" * is_slow))
        write("beam.toml", study)
        finished = command(
            "run", "beam.toml", "--no-report", *(x for each in settings for x in ("--set", each))
        )
        assert finished.status == 0, finished.err
        calls()

    return beam


@pytest.fixture
def lab(command, write):
    rows = [f"{w},{h},{w * h},{7 / (w * h * h)}" for w in (1, 1.5, 2, 2.5, 3) for h in (2, 2.5, 3, 3.5, 4)]
    write("tests.csv", "\n".join(["width,height,mass,stress", *rows]))
    write(
        "lab.toml",
        """
        inputs = { width.range = [1, 3], height.range = [2, 4] }
        objectives.mass = "minimize"
        constraints.stress.max = 1
        """,
    )
    assert command("run", "lab.toml", "--from", "tests.csv", "--no-report").status == 0
    return "results/lab"


def calls():
    """Since it was last asked."""
    log = Path("calls.log")
    count = len(log.read_text()) if log.exists() else 0
    log.unlink(missing_ok=True)
    return count


def marked(axes, fill):
    return [x.get_xdata()[0] for x in axes.lines if (x.get_marker(), x.get_markerfacecolor()) == ("^", fill)]


def texts(figure):
    return " ".join(" ".join(each.get_text() for each in figure.findobj(Text)).split())


def test_eval_shows_the_printed_design_with_a_change_beside_the_original(command, beam):
    beam()
    status, out, _ = command("eval", RUN, "width=2")
    assert (status, calls()) == (0, 1)
    assert re.search(r"height +2.65 +2.65\n", out) and re.search(r"mass +2.65 +5.3 +\+2.65", out)
    status, out, _ = command("eval", RUN, "load=9", "--json")
    found = json.loads(out)
    assert (status, found["status"], found["predicted"]) == (1, "infeasible", False)
    assert (found["stress"], found["original"]["stress"]) == pytest.approx((9 / 2.65**2, 7 / 2.65**2))
    calls()
    assert command("eval", RUN).status == 0 and not calls()


def test_eval_takes_a_case_a_letter_or_a_number(command, beam):
    beam("inputs.load={ each = [4, 9] }")
    assert json.loads(command("eval", RUN, "load=9", "--json").out)["height"] == pytest.approx(3, rel=0.005)
    assert "no such case" in command("eval", RUN, "load=5").err
    first = tradespace.load(RUN).evaluations.iloc[0]
    found = json.loads(command("eval", RUN, "--design", 0, "load=5", "--json").out)
    assert found["stress"] == pytest.approx(5 / (first.width * first.height**2))
    for name in ("Z", "99999"):
        status, _, err = command("eval", RUN, "--design", name)
        assert status == 2 and "--design" in err


def test_eval_says_that_the_recommended_design_binds_as_the_brief_does(command, beam):
    beam()
    assert re.search(r"stress ≤ 1 .*, binds", command("eval", RUN).out)


def test_the_scenarios_of_a_robust_study_follow_a_changed_input(command, beam):
    robust = STUDY.replace("stress.max = 1", "stress = { max = 1, probability = 0.75 }")
    beam(study=robust.replace("budget = 40", "samples = 20, budget = 2000"))
    found = json.loads(command("eval", RUN, "load=7.5", "--json").out)
    # The design holds to a load of 7.5, which is now the middle of 6.5 to 8.5.
    assert (found["status"], found["original"]["stress_probability"]) == ("infeasible", 0.75)
    assert found["stress_probability"] == pytest.approx(0.5, abs=0.051)
    status, out, _ = command("eval", "beam.toml", "width=1", "height=2.75", "load=7.5")
    assert status == 1 and "with its scenarios moved as far" in out
    out = command("explain", RUN, "--relax", "stress=2").out
    assert "What if stress ≤ 2 in 75 % of scenarios?" in out


def test_an_input_that_a_change_makes_active_takes_no_value_from_a_baseline_without_it(command, write):
    write("m.py", "def f(shape, wall=0): return {'cost': 1 + wall}")
    write(
        "s.toml",
        """
        problem = "m.py:f"
        inputs.shape.choices = ["solid", "tube"]
        inputs.wall = { range = [0.1, 0.4], when.shape = "tube" }
        objectives.cost = "minimize"
        baselines.now.shape = "solid"
        search.budget = 50
        """,
    )
    command("run", "s.toml", "--no-report")
    for source in ("results/s", "s.toml"):
        assert json.loads(command("eval", source, "shape=tube", "--json").out)["cost"] == 1.25


def test_a_slow_model_is_called_only_after_the_cost_is_told_and_a_plot_pays_once(command, beam):
    beam(is_slow=True)
    assert "takes 1 evaluation of the model, or about" in command("eval", RUN, "width=2").err
    assert "at most 20 evaluations" in command("explain", RUN, "--relax", "stress=2", "--plan").out
    assert calls() == 1
    assert "takes 6 evaluations" in command("plot", RUN, "--kind", "tornado").err and calls() == 6
    assert "takes 16 evaluations" in command("plot", RUN, "--kind", "contour", "--budget", 20).err
    calls()
    assert command("plot", RUN, "--kind", "tornado").status == 0 and not calls()


def test_an_interrupted_plot_of_a_slow_model_carries_on(command, beam):
    stops = """
        if Path("stop").exists() and len(Path("calls.log").read_text()) == 4:
            import os, signal
            os.kill(int(Path("stop").read_text()), signal.SIGTERM)
            time.sleep(60)
        place ="""
    beam(is_slow=True, model=MODEL.replace("\n        place =", stops))
    summary = Path(RUN, "summary.json")
    summary.write_text(json.dumps(json.loads(summary.read_text()) | {"evaluation_seconds": 60}))
    with subprocess.Popen([sys.executable, "-m", "tradespace", "plot", RUN, "--kind", "tornado"]) as plot:
        Path("stop").write_text(str(plot.pid))
    assert plot.returncode and calls() == 4
    status, _, err = command("plot", RUN, "--kind", "tornado")
    assert (status, calls()) == (0, 3) and "takes 3 evaluations of the model, or about 3 minutes" in err


def test_without_a_model_an_answer_is_labelled_as_predicted_or_refused(command, lab):
    found = json.loads(command("eval", lab, "width=1.2", "--json").out)
    assert found["predicted"] and found["mass"] == pytest.approx(1.2 * 3, rel=0.02)
    assert "Status (predicted)" in command("eval", lab, "width=1.2").out
    assert "so it is a guess" in command("eval", lab, "width=9").out
    assert "Predicted by a surrogate" in texts(tradespace.load(lab).plot("contour"))
    out = command("explain", lab, "--relax", "stress=1.2").out
    assert re.search(r"height +3 +2.5", out) and "best of the results so far" in out
    status, _, err = command("compare", lab, lab, "--recheck")
    assert status == 2 and "no model" in err


def test_too_few_results_predict_nothing(command, write, lab):
    write("few.csv", "width,height,mass,stress\n1,3,3,0.8\n2,2,4,0.9\n")
    command("run", "lab.toml", "--from", "few.csv", "--out", "few", "--no-report")
    status, _, err = command("eval", "few", "width=1.2")
    assert status == 2 and "a surrogate cannot answer this" in err


def test_relax_searches_again_from_the_stored_results_and_is_paid_for_once(command, beam):
    beam()
    stored = tradespace.load(RUN).evaluations
    before, after = tradespace.explain(RUN, relax={"stress": 1.75}).to_dict()["recommendations"]
    assert (before["values"]["mass"], after["values"]["mass"]) == pytest.approx((7**0.5, 2), rel=1e-3)
    (folder,) = Path(RUN, "relaxed").iterdir()
    assert (tradespace.load(folder).evaluations["origin"] != "").sum() == len(stored)
    calls()
    assert re.search(r"mass +2.65 +2(\.01)?\n", command("explain", RUN, "--relax", "stress=1.75").out)
    assert not calls() and tradespace.load(RUN).evaluations.equals(stored)
    _, narrower = tradespace.explain(RUN, relax={"width": 0.5}).to_dict()["recommendations"]
    assert narrower["values"]["mass"] == pytest.approx(3.5**0.5, rel=1e-3)


def test_a_looser_limit_gives_no_worse_a_design_where_the_stored_results_cannot_be_reused(beam):
    beam("constraints.stress.probability=0.75", "search.samples=8", "search.budget=900")
    found = tradespace.explain(RUN, relax={"stress": 1.001}, budget=36)
    before, after = (each["values"]["mass"] for each in found.to_dict()["recommendations"])
    assert after <= before


def test_relax_is_not_paid_for_again_after_new_preferences_and_builds_on_itself_after_new_rows(beam):
    two = 'objectives.stress="minimize"', "inputs.load=7", 'search.method="auto"', "search.budget=60"
    beam(*two, "score.worth={ mass = 1, stress = 1 }")
    tradespace.explain(RUN, relax={"stress": 2})
    (first,) = Path(RUN, "relaxed").iterdir()
    beam(*two, "score.worth={ mass = 1, stress = 1.001 }")
    tradespace.explain(RUN, relax={"stress": 2})
    assert calls() < 10 and list(Path(RUN, "relaxed").iterdir()) == [first]
    beam(*two, "score.worth={ mass = 1, stress = 1 }", "search.budget=66")
    tradespace.explain(RUN, relax={"stress": 2})
    (second,) = set(Path(RUN, "relaxed").iterdir()) - {first}
    old, new = (tradespace.load(each).evaluations for each in (first, second))
    assert set(old["mass"]) <= set(new[new["origin"] != ""]["mass"])


@pytest.mark.parametrize(
    ("limit", "message"),
    [("stres=2", "did you mean 'stress'"), ("width=2", "width.max or width.min"), ("stress.min=0", "no min")],
)
def test_a_limit_that_cannot_be_moved_so_is_refused(command, beam, limit, message):
    beam()
    status, _, err = command("explain", RUN, "--relax", limit)
    assert (status, calls()) == (2, 0) and message in err


def test_a_price_is_true_for_its_step_where_another_limit_takes_over():
    study = {
        "problem": lambda x: {"gain": 2 * x, "heat": x, "noise": 4 * x},
        "inputs": {"x": {"range": [0, 100]}},
        "objectives": {"gain": "maximize"},
        "constraints": {"heat": {"max": 50}, "noise": {"max": 201}},
        "search": {"budget": 200},
    }
    found = tradespace.explain(tradespace.run(study), budget=2000)
    (price,) = found.to_dict()["prices"]
    assert (price["price"], price["amount"], price["change"]) == pytest.approx((2, 1, 0.5), rel=1e-3)
    assert "1 more gains 0.5 of gain, as a limit on noise takes over" in repr(found)


def test_a_contour_draws_the_limit_where_it_is_and_shades_the_other_side(beam):
    beam()
    figure = tradespace.load(RUN).plot("contour", x="width", y="height")
    _, line, shade = (each for each in figure.axes[0].collections if isinstance(each, ContourSet))
    width, height = line.get_paths()[0].vertices.T
    assert width * height**2 == pytest.approx(7, rel=0.01)
    assert shade.get_paths()[0].contains_points([(1.5, 1.5), (2.5, 3.5)]).tolist() == [True, False]
    with pytest.raises(InputError, match="load is not a range"):
        tradespace.load(RUN).plot("contour", x="load")


def test_a_tornado_moves_each_input_alone(beam):
    beam()
    (axes,) = tradespace.load(RUN).plot("tornado", x="stress").axes
    stress = 7 / 2.65**2
    # The height moves by 0.3, the width by 0.2 from its end, and the load by 0.9.
    wanted = [7 / 2.35**2, 7 / 2.95**2, stress, stress / 1.2, 6.1 / 2.65**2, 7.9 / 2.65**2]
    assert [stress + bar.get_width() for bar in axes.patches] == pytest.approx(wanted)
    assert marked(axes, "#b00020") == pytest.approx([wanted[0], wanted[5]])


def test_a_tornado_marks_a_reserve_and_a_move_that_changes_only_a_limit(beam):
    beam("constraints.stress={ max = 1.25, margin = 0.25 }")
    (axes,) = tradespace.load(RUN).plot("tornado").axes
    # The lower height gives a stress of 1.27, and the higher load one of 1.12 with the same mass.
    assert marked(axes, "#b00020") == pytest.approx([2.35]) and marked(axes, "white") == pytest.approx([2.65])


def test_inputs_that_cannot_move_alone_are_refused_with_their_constraint(command, beam):
    beam('derived.girth="width + height"', "constraints.girth.equals=4.123", "inputs.load=7")
    for kind in ("tornado", "contour"):
        status, _, err = command("plot", RUN, "--kind", kind)
        assert (status, calls()) == (2, 0) and "breaks the constraint on girth" in err


def test_a_series_draws_a_limit_that_is_another_column(beam):
    beam(
        'derived.allowed="0.5 * width"',
        'constraints.bending={ max = "allowed", margin = "10 %" }',
        model=EVEN,
    )
    curve, limit = tradespace.load(RUN).plot("series").axes[0].lines
    width = tradespace.load(RUN).front["width"].iloc[0]
    assert limit.get_ydata() == pytest.approx([0.5 * width] * 5, rel=0.005)
    assert curve.get_ydata()[0] == pytest.approx(0.45 * width, rel=0.02)


def test_a_series_is_drawn_for_the_shortlist_and_stays_out_of_the_table(beam):
    beam('objectives.stress="minimize"', 'search.method="grid"', "search.budget=49")
    result = tradespace.load(RUN)
    assert "bending[0]" not in result.evaluations and "bending" not in Path(RUN, "front.csv").read_text()
    shortlist = result.score().to_dict()["decisions"][0]["recommendation"]["shortlist"]
    lines = result.plot("series").axes[0].lines
    assert len(lines) == len(shortlist) == calls() > 2
    for line, option in zip(lines, shortlist, strict=True):
        assert line.get_ydata() == pytest.approx(
            option["values"]["stress"] * (1 - line.get_xdata()), rel=0.005
        )


def test_a_series_of_a_linked_model_has_a_line_for_each_operating_case(beam):
    study = STUDY.replace('problem = "beam.py:beam"', 'models.beam.problem = "beam.py:beam"').replace(
        "load = { value = 7, uniform = [6, 8] }",
        "[operating_cases]\nlow.inputs.load = 2\nhigh.inputs.load = 7",
    )
    beam(study=study)
    low, high = tradespace.load(RUN).plot("series").axes[0].lines
    assert np.array([low.get_ydata()[0], high.get_ydata()[0]]) == pytest.approx([2 / 7, 1], rel=0.005)


def test_a_misspelt_series_is_refused_at_the_first_evaluation(command, write):
    write("beam.py", MODEL.replace("PAUSE", ""))
    write("beam.toml", STUDY.replace("series.bending", "series.bendin"))
    status, _, err = command("run", "beam.toml")
    assert status == 2 and "did you mean 'bending'" in err and calls() <= 1


def test_compare_names_the_file_and_rechecks_the_old_front_with_the_new_model(command, beam):
    beam()
    beam(model=MODEL.replace("load / (", "1.21 * load / ("))
    out = command("compare", RUN, f"{RUN}-2").out
    assert re.search(r"model file beam.py +version 1 +version 2", out) and not re.search("[0-9a-f]{12}", out)
    assert "add --recheck" in out and not calls()
    out = command("compare", RUN, f"{RUN}-2", "--recheck").out
    assert f"now breaks stress ≤ 1, at {1.21 * 7 / 2.65**2:.4g}" in out and calls() == 1
    assert "add --recheck" not in out
    (found,) = tradespace.compare(RUN, f"{RUN}-2", recheck=True).to_dict()["recheck"]
    assert (found["unbeaten"], found["designs"][0]["status"]) == (0, "infeasible")
    status, _, err = command("eval", RUN, "width=2")
    assert status == 2 and "beam.py has changed" in err


def test_compare_names_a_changed_figure_of_a_catalogue(command, write):
    write("m.py", "def f(part_mass): return {'mass': part_mass}")
    write("s.toml", 'problem = "m.py:f"\ninputs.part.catalogue = "p.csv"\nobjectives.mass = "minimize"')
    for folder, rows in {"a": "x,1\ny,2", "b": "x,3\ny,2", "c": "x,1\ny,2\nz,5"}.items():
        write("p.csv", f"name,mass [kg]\n{rows}")
        command("run", "s.toml", "--out", folder, "--no-report")
    out = command("compare", "a", "b").out
    assert re.search(r"part_mass of x +1 kg +3 kg", out) and "add --recheck" in out
    assert "add --recheck" not in command("compare", "a", "c").out
