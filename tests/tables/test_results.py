"""One sheet of results means the same to `score`, to `run(start_from=...)` and to `suggest`."""

import pandas as pd
import pytest

import tradespace
from tradespace import InputError

MESSY = """\
Bench tests, March
name;Size;Mass;sealed;leak test;status;remark
;mm;g;;;;
A;10;1 200,5;yes;pass;ok;
B;20;0,9 kg;N;pass;ok;reweighed
C;30;failed;y;pass;;scorched
D;40;700;✓;fail;done;
E;50;650;yes;pass;crashed;
F;60;;;;running;
G;70;500;failed;pass;ok;
H;80;1500;true;PASS;ok;
I;90;1100;no;fail;ok;
Average;50;936;;;;

Source: the lab's own notebook
"""
USABLE = pd.DataFrame(
    {
        "size": [0.01, 0.02, 0.04, 0.08, 0.09],
        "mass": [1.2005, 0.9, 0.7, 1.5, 1.1],
        "sealed": [1.0, 0.0, 1.0, 1.0, 0.0],
        "leak_test": [1.0, 1.0, 0.0, 1.0, 0.0],
    }
)
STUDY = {
    "inputs": {"size": {"range": ["5 mm", "100 mm"]}},
    "objectives": {"mass": "minimize", "sealed": "maximize", "leak_test": "maximize"},
    "model_units": {"mass": "kg"},
}


@pytest.fixture
def saved(tmp_path):
    def saved(text, name="tests.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return saved


@pytest.mark.filterwarnings("ignore:.*Left out line 13", "ignore:.*size has no unit")
def test_a_messy_sheet_gives_every_command_the_same_rows_and_values(saved):
    path = saved(MESSY)

    scores = tradespace.score(path, minimize="size,mass", maximize="sealed,leak_test")
    ranking = sorted(scores.to_dict()["decisions"][0]["ranking"], key=lambda each: each["name"])
    scored = pd.DataFrame([each["values"] for each in ranking])
    assert [each["name"] for each in ranking] == ["A", "B", "D", "H", "I"]
    # A table keeps its own units, which are mm and g here.
    pd.testing.assert_frame_equal(scored / [1000, 1000, 1, 1], USABLE)

    rows = tradespace.run(STUDY, start_from=path).evaluations
    pd.testing.assert_frame_equal(rows[rows.status == "ok"][list(USABLE)].reset_index(drop=True), USABLE)
    assert rows[rows.status == "failed"]["size"].tolist() == pytest.approx([0.03, 0.05, 0.07])

    tidy = saved(
        "size,mass,sealed,leak_test\n0.01,1.2005,1,1\n0.02,0.9,0,1\n0.03,failed,1,1\n0.04,0.7,1,0\n"
        "0.05,failed,1,1\n0.06,,,\n0.07,0.5,failed,1\n0.08,1.5,1,1\n0.09,1.1,0,0\n",
        "tidy.csv",
    )
    suggested = tradespace.suggest(STUDY, start_from=path)
    assert "predicted_mass" in suggested
    pd.testing.assert_frame_equal(suggested, tradespace.suggest(STUDY, start_from=tidy))


def test_score_names_a_failed_test_and_refuses_a_broken_formula(saved):
    (decision,) = tradespace.score(saved(MESSY), minimize="mass").to_dict()["decisions"]
    assert "Left out line 6 ('C'): Mass [g] is given as 'failed'." in decision["notes"]
    with pytest.raises(InputError, match="line 3, column 'mass': '#REF!' is not a finite number"):
        tradespace.score(saved("name,mass\nA,1\nB,#REF!\nC,2\n"), minimize="mass")


def test_a_direction_in_a_header_leaves_its_unit_alone(saved):
    path = saved("size [mm],mass [g] ↓\n10,900\n20,700\n")
    study = STUDY | {"objectives": {"mass": "minimize"}}
    assert tradespace.run(study, start_from=path).front.mass.item() == pytest.approx(0.7)


def test_what_a_failed_test_left_in_an_unused_column_does_not_make_it_text(saved):
    path = saved("size [mm],mass,stress,status,remark\n10,9,4.5,ok,\n20,inf,inf,failed,burnt\n30,7,2.5,ok,\n")
    rows = tradespace.run(STUDY | {"objectives": {"mass": "minimize"}}, start_from=path).evaluations
    assert (rows.stress.dropna().tolist(), rows.remark.dropna().tolist()) == ([4.5, 2.5], ["burnt"])
