"""The linked studies that come with the product, and how they are shown."""

import base64
import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy.optimize import brentq

import tradespace

SATELLITE = Path(__file__).parents[2] / "examples" / "satellite" / "satellite.toml"


def test_the_linked_power_chain_agrees_with_the_one_in_one_piece(command):
    command(
        "run",
        "power_chain_linked",
        "--no-report",
        "--set",
        "search.method=sobol",
        "--set",
        "search.budget=256",
    )
    rows = tradespace.load("results/power_chain_linked").evaluations
    searched = [
        "element_length",
        "area_ratio",
        "load_ratio",
        "material",
        "wire_diameter",
        "topology",
        "frequency",
    ]
    whole = tradespace.evaluate(
        "power_chain", load_power=200, line_length=50, **{x: rows[x] for x in (*searched, "capacitor")}
    )
    for name in ("mass", "panel_area", "generator_power", "strings"):
        np.testing.assert_allclose(rows[name], whole[name], rtol=1e-10)
    # The line on its own also holds only while it loses less than it carries.
    is_ok = (whole.status == "ok") & (whole.mean_plate_temperature <= 1089) & (rows.loss_fraction <= 1)
    assert (rows.status == "ok").tolist() == is_ok.tolist()
    assert 20 < is_ok.sum() < 236


def test_the_satellites_heater_balances_its_radiator(command):
    design = json.loads(
        command("eval", SATELLITE, "radiator_area=0.5", "diameter=3 mm", "radio_power=3", "--json").out
    )

    def surplus(heater):
        demand = 12 + 14 + heater
        loss = tradespace.evaluate(
            "wire", power=demand, voltage=12, length=6, diameter=0.003
        ).loss_fraction.item()
        bus = demand * (1 + loss)
        return bus - 3 + bus * 37 / 9 / 95 - 5.670374419e-8 * 0.88 * 0.5 * (268**4 - 120**4)

    assert design["heater[safe]"] == pytest.approx(brentq(surplus, 0, 200))
    assert design["heater[imaging]"] == 0


def test_show_lists_each_link_conversion_and_default(command):
    shown = " ".join(command("show", SATELLITE).out.split())
    for line in (
        "power W demand = payload + radio_draw + heater",
        "eclipse min → s eclipse, of the operating cases",
        "emissivity its default, 0.8",
        "louvres: louvred_radiator, when cooling is louvres",
        "The loop on heater goes through harness, supply, radiator and louvres.",
        "safe 12 W 37 min",
    ):
        assert line in shown
    document = json.loads(command("show", SATELLITE, "--json").out)
    assert {"giver": "radiator", "taker": "harness", "names": ["heater"]} in document["flows"]


def test_the_review_pack_lists_the_cases_and_a_source_is_that_of_its_model(command):
    command("run", SATELLITE, "--set", "search.budget=100", "--out", "run", "--no-report")
    command("report", "run", "--out", "review.xlsx")
    rows = openpyxl.load_workbook("review.xlsx")["Assumptions"].iter_rows(values_only=True)
    assert ("safe", "12 W", "37 min", "1320 W/m²", "120 K", "5") in rows
    assert json.loads(Path("run/summary.json").read_bytes())["source"].startswith("harness: G. E. Schwarze")


def test_the_figure_is_drawn_of_a_study_or_a_run_and_the_page_has_it(write, command):
    write("m.py", "def a(x):\n    return {'$u$ <b>': x}\ndef b(u):\n    return {'y': u}")
    study = """
        inputs.x = { choices = [1, 2] }
        models.a = { problem = "m.py:a" }
        models.b = { problem = "m.py:b", inputs = { u = "`$u$ <b>`" } }
    """
    write("unfinished.toml", study)
    assert command("plot", "unfinished.toml", "--kind", "system").out == "Wrote unfinished-system.png\n"

    result = tradespace.run(write("study.toml", f'{study}[objectives]\ny = "minimize"'), "run")
    drawn = {text.get_text() for text in result.plot("system").axes[0].texts}
    assert drawn >= {"a", "b", "x", "$u$ <b>", "y"}
    page = Path("run/report.html").read_text(encoding="utf-8")
    assert b"<svg" in base64.b64decode(re.search(r'src="data:image/svg\+xml;base64,([^"]+)"', page)[1])
    assert "$u$ &lt;b&gt;" in page
    assert "<b>" not in page.partition("<script")[0]


def test_the_kind_system_needs_linked_models(command):
    assert (
        "needs a study with [models]" in command("plot", "transmission_line_robust", "--kind", "system").err
    )
