"""Rows that are called as a total or an average is."""

import pytest

import tradespace
from tradespace.study.loading import load_study

LAB = {
    "inputs": {"rule": {"choices": ["first", "mean", "total", "unit"]}, "n": {"range": [1, 9]}},
    "objectives": {"gain": "maximize"},
}


@pytest.fixture
def saved(tmp_path):
    def saved(text):
        (tmp_path / "t.csv").write_text(text.replace(" / ", "\n") + "\n")
        return str(tmp_path / "t.csv")

    return saved


@pytest.mark.parametrize("last", ["mean,5,60", "Total,4,40", "unit,2,50", " / mean,3,30"])
@pytest.mark.filterwarnings("ignore:.*Kept line 4")
def test_a_test_is_kept_if_its_label_is_a_choice(saved, last):
    path = saved(f"rule,n,gain / first,1,10 / first,3,30 / {last}")
    assert len(tradespace.run(LAB, start_from=[path]).evaluations) == 3


@pytest.mark.parametrize(
    "text",
    [
        "rule,n,gain / first,1,10 / first,3,30 / mean,,20",
        "by,rule,n,gain / Al,first,1,10 / Bo,mean,3,30 / Mean,,2,20",
    ],
)
def test_a_real_average_is_still_left_out(saved, text):
    assert len(tradespace.run(LAB, start_from=[saved(text)]).evaluations) == 2


def oils(path, **keys):
    inputs = {"oil": {"catalogue": path, **keys}}
    study = load_study({"problem": lambda oil_price: {}, "inputs": inputs, "objectives": {"f": "minimize"}})
    return study.searched["oil"].values, study.warnings


def test_a_part_that_is_left_out_for_its_name_is_asked_about(saved):
    path = saved("Oil,Price / Acme,4 / Bolt,7 / Total,5")
    parts, (warning,) = oils(path)
    assert (parts, 'keep = "Total"' in warning) == (("Acme", "Bolt"), True)
    assert oils(path, keep="Total") == (("Acme", "Bolt", "Total"), ())
    assert oils(path, choices=["Acme", "Total"]) == (("Acme", "Total"), ())
    assert oils(saved("Oil,Price / Acme,4 / Bolt,7 / Total,11")) == (("Acme", "Bolt"), ())


def test_a_part_number_is_a_name_even_where_its_row_equals_the_largest(saved):
    assert oils(saved("Oil,Price / A1,4 / B2,7 / C3,5 / 007,7"))[0] == ("A1", "B2", "C3", "007")


def test_an_operating_case_may_be_called_unit_or_mean(saved):
    tables = {"problem": lambda load: {}, "objectives": {"f": "minimize"}}
    study = load_study(tables | {"operating_cases": saved("case,load / unit,1 / peak,3 / mean,2")})
    assert list(study.operating.names) == ["unit", "peak", "mean"]
