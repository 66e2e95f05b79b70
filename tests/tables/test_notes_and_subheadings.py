"""Decision matrices with subheadings, or with notes beside them."""

import re
from itertools import zip_longest

import pytest

from tradespace.errors import InputError

HEADER, WEIGHTS, A, B, C = ",mass,cost", "Weight,3,2", "A,3,50", "B,4,30", "C,6,20"
PLAIN = [HEADER, WEIGHTS, A, B, C]
TURNED = ["Criterion,Weight,A,B,C", "mass,3,3,4,6", "cost,2,50,30,20"]


def beside(left, right):
    width = max(row.count(",") for row in left)
    return [f"{a}{',' * (width - a.count(','))},,{b}" for a, b in zip_longest(left, right, fillvalue="")]


@pytest.fixture(params=["xlsx", "csv"])
def read(request, decide, xlsx):
    def read(lines, turned=False, **options):
        rows = list(zip_longest(*(line.split(",") for line in lines), fillvalue=""))
        rows = rows if turned else list(zip(*rows, strict=True))
        if request.param == "csv":
            return decide(" / ".join(map(",".join, rows)), "mass,cost", **options)[0]
        cells = [[int(cell) if cell.isdigit() else cell for cell in row] for row in rows]
        return decide(xlsx(cells), "mass,cost", **options)[0]

    return read


def assert_plain(decision):
    assert list(decision.alternatives) == ["A", "B", "C"]
    assert (decision.values.tolist(), decision.weights.tolist()) == ([[3, 50], [4, 30], [6, 20]], [3, 2])


LAYOUTS = {
    "a subheading": [HEADER, WEIGHTS, "", ",figures,,rank,by", f"{A},1,Al", f"{B},2,Al", f"{C},3,Bo"],
    "a title and the header again": [HEADER, WEIGHTS, "", "Figures", HEADER, A, B, C],
    "a subheading between groups": [HEADER, WEIGHTS, A, "", ",electric,,new", B, C],
    "notes on the left": beside(["Aim", "", "soon,frame", ",motor", "later,belt", ",guard"], PLAIN),
    "a note for each row": beside(["Notes", "see below", "too loud", "ask Al", "in stock"], PLAIN),
    "names on the right": beside(PLAIN, ["Name", "Al", "Bo", "Cy", "Di", "Ed"]),
    "notes below": [*PLAIN, "", "Notes", "A is loud"],
}


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("lines", LAYOUTS.values(), ids=LAYOUTS)
def test_what_is_no_part_of_the_matrix_is_left_out(read, lines, turned):
    assert_plain(read(lines, turned))


def test_a_subheading_among_criteria_in_rows(read):
    assert_plain(read([*TURNED[:2], "", "Money,,as quoted", TURNED[2]]))


def test_what_lines_up_beyond_an_empty_column_still_counts(read):
    assert_plain(
        read(beside(["Pump", "Weight", "A", "B", "C"], ["mass,cost", "3,2", "3,50", "4,30", "6,20"]))
    )
    assert_plain(read(beside([*PLAIN, "D,1,1"], ["Fits", "", "GO", "GO", "GO", "NO GO", "as of May"])))


@pytest.mark.parametrize(
    ("lines", "cell"),
    [
        ([HEADER, WEIGHTS, "Belt", A, B, "Chain", C], "3, column 'mass'"),
        ([HEADER, WEIGHTS, A, B, "", "Chain", HEADER, C], "6, column 'mass'"),
        (beside(TURNED, ["Scale", "1", "2", "3"]), "'3' in row 4"),
    ],
)
def test_what_may_be_an_alternative_is_refused_with_its_cell_and_a_remedy_that_works(read, lines, cell):
    with pytest.raises(InputError, match=cell) as refusal:
        read(lines)
    assert_plain(read(lines, skip=re.search(r"--skip (\S+)", str(refusal.value))[1]))


def test_a_table_with_no_alternative_left_is_refused_with_the_reasons(read):
    lines = [HEADER, WEIGHTS, "", "Pump,kg,USD", A, B, C]
    with pytest.raises(InputError, match=r"is left as an alternative.* second table; --keep 5-7"):
        read(lines)
    assert_plain(read(lines, keep="5-7"))


def test_a_table_whose_alternatives_all_fail_a_requirement_keeps_its_verdict(command, write):
    write("pumps.csv", "Pump,mass,cost,fits\nDirection,min,min,must\nA,3,2,no\nB,4,1,no\n")
    assert "No alternative meets the requirements" in command("score", "pumps.csv").out
