import pytest

from tradespace import InputError, score
from tradespace.analysis.validation.checks import validate
from tradespace.files import shipped_files

CARD = shipped_files()["propellant_module"].read_text(encoding="utf-8")
SMALL = """
[criteria]
range = { scale = [1, 5], direction = "maximize", weight = 2 }
risk = { scale = [1, 5], direction = "%s" }
[decisions.pump]
a.ratings = { range = 5, risk = 4 }
b.ratings = { range = 3, risk = 1 }
"""


def decisions(source="propellant_module", **options):
    return {each["name"]: each for each in score(source, **options).to_dict()["decisions"]}


def totals(decision):
    return [(row["name"], row["score"]) for row in decision["ranking"]]


@pytest.fixture(scope="module")
def printed():
    return decisions()


@pytest.fixture
def saved(tmp_path):
    def saved(text, encoding="utf-8"):
        (tmp_path / "card.toml").write_bytes(text.encode(encoding))
        return tmp_path / "card.toml"

    return saved


def test_table_5_1_and_the_recommended_system():
    checks = validate("propellant_module")
    assert len(checks) == 13 and all(check.passed for check in checks)


def test_an_exclusion_carries_its_reason(printed):
    (excluded,) = printed["coolant"]["excluded"]
    assert excluded["name"] == "refrigeration" and "2400 ft" in excluded["reason"]
    assert totals(printed["coolant"]) == [("ln2", 2), ("gn2", 24)]


def test_sevenfold_reliability_makes_external_coils_win():
    assert totals(decisions(weights={"reliability": 7})["coil"]) == [("external", 41), ("internal", 44)]


def test_every_flip_is_exact(printed):
    # Each is the lead on the other criteria over the deficit on this one: 18/3, 11/2 and 18/2.
    found = {
        (name, flip["criterion"]): (flip["weight"], flip["winner"])
        for name, decision in printed.items()
        for flip in decision["flips"]
        if flip["winner"]
    }
    assert found == {
        ("coil", "reliability"): (6, "external"),
        ("helium_tank", "adaptability"): (5.5, "louver"),
        ("insulation", "effectiveness"): (9, "dual_wrapped"),
        ("insulation", "adaptability"): (9, "dual_wrapped"),
    }
    assert [flip["weight"] for flip in printed["coolant"]["flips"]] == [None] * 6


def test_acceptability_of_external_coils_equals_its_closed_form(printed):
    # Uniform weights are scaled exponentials, and P(3a > 10b + 5c + 3d) = 3/13 · 3/8 · 3/6.
    assert printed["coil"]["ranking"][1]["acceptability"] == pytest.approx(27 / 624, abs=0.002)


def test_maximised_ratings_add_as_they_are_unless_directions_are_mixed(saved):
    assert totals(decisions(saved(SMALL % "maximize"))["pump"]) == [("a", 14), ("b", 7)]
    mixed = decisions(saved(SMALL % "minimize"))["pump"]
    assert totals(mixed) == [("a", 2 * 1 + 4), ("b", 2 * 3 + 1)]
    assert "mirrored on their scales: range" in mixed["normalisation"]


def test_another_method_normalises_by_the_scales(saved):
    ranking = totals(decisions(saved(SMALL % "minimize"), method="weighted_sum")["pump"])
    assert ranking == [("a", pytest.approx((2 + 0.25) / 3)), ("b", pytest.approx((1 + 1) / 3))]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scorecard_saved_on_windows_reads_the_same(saved, printed, encoding):
    text = CARD.replace("\n", "\r\n").replace("method =", "method\xa0=")
    assert decisions(saved(text, encoding)) == printed


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "weight = 12",
            "weight = 16",
            "decisions.coil.external: ratings.weight: 16 is off its scale of 0 to 15",
        ),
        ("weight = 12", "weight = nan", "decisions.coil.external: ratings.weight: expected a number"),
        ("weight = 12", "weight = true", "decisions.coil.external: ratings.weight: expected a number"),
        ("weight = 12, ", "", "decisions.coil.external: no rating for weight"),
        ("weight = 12", "wieght = 12", "unknown criterion 'wieght'; did you mean 'weight'"),
        ("fails.temperature", "fails.temprature", "unknown requirement 'temprature'"),
        ('[0, 15], direction = "minimize"', "[0, 15]", "criteria.weight: 'direction' is missing"),
        ("[0, 15]", "[15, 0]", "criteria.weight: scale must be two numbers"),
        ("[0, 15]", "[0, 15], weight = -1", "criteria.weight: .* is negative"),
        ("direction =", "weight = 0, direction =", "all weights are zero"),
        ("[criteria]", "[critera]", "did you mean 'criteria'"),
        ('"raw_sum"', '"topsys"', "did you mean 'topsis'"),
    ],
)
def test_a_mistake_is_refused_with_its_place(saved, old, new, message):
    with pytest.raises(InputError, match=f"card.toml: .*{message}"):
        score(saved(CARD.replace(old, new)))


@pytest.mark.parametrize(
    "text",
    ["[safety]\nreliability = 7\n[money]\ncost = 3\n", "Who;Reliability;Cost\nsafety;7,0;1\nmoney;1;3\n"],
)
def test_stakeholders_stand_side_by_side(tmp_path, text):
    path = tmp_path / ("people.toml" if text.startswith("[") else "people.csv")
    path.write_text(text)
    safety, money = decisions(stakeholders=path)["coil"]["stakeholders"]
    assert (safety["name"], totals(safety)) == ("safety", [("external", 41), ("internal", 44)])
    assert (money["name"], totals(money)) == ("money", [("internal", 8), ("external", 29)])


def test_a_stakeholders_mistake_names_them():
    with pytest.raises(InputError, match="safety: unknown criterion 'relability'"):
        score("propellant_module", stakeholders={"safety": {"relability": 2}})


def test_running_a_scorecard_names_the_commands_that_take_it(command):
    status, _, err = command("run", "propellant_module")
    assert status == 2
    for text in (
        "this is a scorecard",
        "tradespace score propellant_module",
        "tradespace report propellant_module",
    ):
        assert text in " ".join(err.split())
