"""`tradespace plot`, pareto.png, and a result in a notebook."""

from xml.etree import ElementTree

import matplotlib as mpl
import pytest
from matplotlib import pyplot
from typer.testing import CliRunner

import tradespace
from tradespace import InputError
from tradespace.analysis.scoring.loading import load_space
from tradespace.analysis.scoring.preferences import Preferences
from tradespace.cli import app
from tradespace.views.plots.kinds import draw

PNG = b"\x89PNG"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plot(*arguments):
    return CliRunner().invoke(app, ["plot", *map(str, arguments)], catch_exceptions=False).stdout


def test_a_run_leaves_pareto_png(tmp_path):
    tradespace.run("louvers", tmp_path)
    assert (tmp_path / "pareto.png").read_bytes().startswith(PNG)


def test_the_ending_sets_the_format(sweep, tmp_path):
    sweep(inputs={"x": {"choices": [0, 1]}, "y": 0}, out="run")
    assert plot("run") == "Wrote curve-pareto.png\n"
    assert (tmp_path / "curve-pareto.png").read_bytes().startswith(PNG)
    plot("run", "--out", "new/a.PDF")
    assert (tmp_path / "new/a.PDF").read_bytes().startswith(b"%PDF")
    plot("run", "--x", "x", "--color", "g", "--out", "a.svg")
    assert ElementTree.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")
    with pytest.raises(InputError, match=r"a\.jpg: .* \.png, \.svg or \.pdf"):
        plot("run", "--out", "a.jpg")


def test_weights_move_the_top_ranked_design(sweep):
    sweep(inputs={"x": {"choices": [0, 1]}, "y": 0}, out="run")
    assert [load_space("run", Preferences({name: 9})).tops[name].item() for name in "fg"] == [0, 0]
    with pytest.raises(InputError, match="negative"):
        plot("run", "--weight", "f=-1")
    assert list(load_space("run", maximize=["x"]).objectives) == ["f", "g", "x"]


@pytest.mark.parametrize("kind", ["auto", "pairs", "parallel", "inputs", "convergence", "winners"])
def test_a_run_with_no_rows_yet(run_without_rows, legible, kind):
    assert "No design has been evaluated yet" in legible(tradespace.load(run_without_rows).plot(kind))


def test_a_scorecard_shows_the_totals_of_table_5_1(legible):
    figure = draw(load_space("propellant_module"))
    text = legible(figure)
    assert [cell.get_text() for cell in figure.axes[0].texts[6::7]] == "2 24 8 23 9 18 13 29".split()  # noqa: SIM905
    assert "★ coil: internal" in text
    assert "Excluded by a requirement: refrigeration" in text


@pytest.mark.parametrize("kind", ["auto", "parallel", "ranking"])
def test_a_table_names_its_alternatives(tmp_path, legible, kind):
    rows = ["name;mass [kg];cost", "=1+1;1,5;9", "$x$;2,5;4", "close;2,51;4", "heavy;9,5;1"]
    (tmp_path / "t.csv").write_text("\n".join(rows))
    text = legible(draw(load_space("t.csv", minimize=["mass", "cost"]), kind))
    for part in ("=1+1", "$x$", "heavy", "mass [kg]", "4 alternatives, 1 of them dominated"):
        assert part in text


def test_plotting_neither_reads_nor_changes_the_users_settings(sweep):
    result = sweep(budget=8)
    expected = result.plot()._repr_png_()
    with mpl.rc_context({"font.size": 30, "axes.facecolor": "black", "text.usetex": True}):
        before = dict(mpl.rcParams.copy())
        assert result.plot()._repr_png_() == expected
        assert dict(mpl.rcParams.copy()) == before
    assert not pyplot.get_fignums()


def test_a_result_shows_its_leaders_as_escaped_html(sweep):
    inputs = {"x": {"choices": [0.25]}, "label": {"choices": ["</table><b>"]}}
    page = sweep(lambda x, label: {"<i>": x}, inputs, ["<i>"])._repr_html_()
    for part in ("&lt;/table&gt;&lt;b&gt;", "&lt;i&gt;", "<td>0.25</td>"):
        assert part in page
    assert "No design is feasible" in sweep(constraints={"f": {"min": 2}})._repr_html_()


def test_a_result_scores_reports_and_explains_itself(sweep):
    result = sweep(budget=16)
    assert result.score({"f": 1, "g": 0}).winners == {"curve": f"design {result.evaluations.f.idxmin()}"}
    assert result.report("page.html").read_text(encoding="utf-8").lower().startswith("<!doctype html")
    assert result.explain(budget=2000).sensitivity.loc[("f", "x"), "total"] == pytest.approx(1, abs=0.1)


def test_a_tables_colour_comes_from_a_choice_and_not_from_remarks_or_quantities(write):
    rows = [
        "a,1,4,steel,6,",
        "b,2,3,steel,6,",
        "c,3,2,brass,6,call",
        "d,4,1,brass,8-9,call",
        "Total,10,10,,,",
    ]
    write("t.csv", "\n".join(["name,mass,cost,metal,weeks,notes", *rows]))
    space = load_space("t.csv", minimize=["mass", "cost"])
    assert space.choices == {"metal": ["brass", "steel"]}
    assert any("Total" in fact for fact in space.facts)
