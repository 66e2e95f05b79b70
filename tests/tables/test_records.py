"""`read_table`, and sheets of stakeholders' weights."""

import numpy as np
import pandas as pd
import pytest

import tradespace
from tradespace.errors import InputError
from tradespace.tables.records.reader import read_table


@pytest.fixture
def saved(tmp_path):
    def saved(text, name="t.csv"):
        (tmp_path / name).write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return tmp_path / name

    return saved


def test_columns_have_names_units_numbers_and_text(saved):
    text = "Parts / grade;Mass;power;note / ;kg;; / 304 L;1,5;1 kW;new / 316;n/a;500 W; /  / Source: a list"
    table = read_table(saved(text))
    assert [(each.name, each.unit) for each in table.columns[1:]] == [
        ("Mass", "kg"),
        ("power", "kW"),
        ("note", ""),
    ]
    assert table.find("grade").text == ["304 L", "316"]
    np.testing.assert_array_equal(table.find("mass").numbers(), [1.5, np.nan])
    assert table.find("power").numbers().tolist() == [1, 0.5]
    assert (table.find("note").text, table.find("price")) == (["new", ""], None)
    assert table.places == ["line 4", "line 5"]
    assert "line 7" in table.notes[-1]


def test_decibels_are_converted_as_logarithms():
    frame = pd.DataFrame({"power [W]": ["30 dBm", "2 W"], "level": ["30 dBm", "10 W"]})
    assert [each.numbers().tolist() for each in read_table(frame).columns] == [
        pytest.approx([1, 2]),
        pytest.approx([30, 40]),
    ]


def test_text_among_numbers_is_refused_with_its_place_or_left_blank(saved):
    column = read_table(saved("x,y / 1,2 / 2,crashed / 3,4")).find("y")
    with pytest.raises(InputError, match=r"t\.csv: line 3, column 'y': 'crashed'"):
        column.numbers()
    np.testing.assert_array_equal(column.numbers(strict=False), [2, np.nan, 4])


def test_a_header_alone_is_a_table_and_repeated_tests_are_records(saved):
    assert len(read_table(saved("x,y"))) == 0
    assert len(read_table(saved("metal,y / steel,1 / zinc,2 /  / steel,1.1 / zinc,2.1 / Mean,1.55"))) == 4


def test_a_workbooks_number_is_a_label_as_it_is_shown(xlsx):
    table = read_table(xlsx([["grade", "price"], [316, 5], [304, "=B2*2"]]))
    assert table.find("grade").text == ["316", "304"]
    with pytest.raises(InputError, match="no saved result"):
        table.find("price").numbers()


STAKEHOLDERS = [
    "name,mass,cost / Safety,3,1 / Finance,1,3 / Total,4,4",
    "name,mass,cost,Remarks / Safety,3,1,checked / Finance,1,3,checked",
    "name,mass,cost / Safety,3, / Finance,,3",
    "criterion,Safety,Finance / mass,3,1 / cost,1,3",
    "criterion,Safety,Finance,Average,Why / mass,3,1,2,launch / cost,1,3,2, / Total,4,4,4,",
    "no,who,Mass [kg],cost,Sum / 1,Safety,3,1,4 / 2,Finance,1,3,4",
]


@pytest.mark.parametrize("text", STAKEHOLDERS)
def test_a_sheet_of_stakeholders_reads_however_it_is_laid_out(saved, text):
    table = saved("name,mass,cost / A,3,50 / B,4,30 / C,6,20")
    scores = tradespace.score(table, minimize="mass,cost", stakeholders=saved(text, "people.csv"))
    assert {each["name"]: each["weights"] for each in scores.to_dict()["decisions"][0]["stakeholders"]} == {
        "Safety": {"mass": 3, "cost": 1},
        "Finance": {"mass": 1, "cost": 3},
    }


def test_a_misspelt_criterion_among_the_stakeholders_weights_is_refused(saved):
    table, people = (
        saved("name,mass,cost / A,3,50 / B,4,30"),
        saved("name,mass,cots / Safety,3,1", "people.csv"),
    )
    with pytest.raises(InputError, match="did you mean 'cost'"):
        tradespace.score(table, minimize="mass,cost", stakeholders=people)


def test_amounts_with_units_in_a_sheet_of_stakeholders_are_their_worth(saved):
    table = saved("name,mass [kg],cost [USD] / A,3,50 / B,4,30 / C,6,20")
    people = saved("name,mass,cost / Launch,1 kg,100 USD / Finance,1000 g,1 USD / Boss,9,1", "people.csv")
    (decision,) = tradespace.score(table, minimize="mass,cost", stakeholders=people).to_dict()["decisions"]
    assert [each["winner"] for each in decision["stakeholders"]] == ["A", "C", "A"]


def test_a_vectors_entry_is_a_name_and_not_a_unit(saved):
    table = read_table(saved("w[0],w[1] [mm],w[10] (mm) / 1,2,3"), wanted=["w[0]"])
    assert [(each.name, each.unit) for each in table.columns] == [
        ("w[0]", ""),
        ("w[1]", "mm"),
        ("w[10]", "mm"),
    ]
    assert (table.find("w[1]").numbers().tolist(), table.find("w")) == ([2], None)
