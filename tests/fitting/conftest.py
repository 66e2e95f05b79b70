from pathlib import Path

import pytest
from fitting.rigs import MODEL, STUDY, sheet


@pytest.fixture
def files(write):
    """The motor's model, study and tests. Returns a function that gives the calls since it last did."""
    write("model.py", MODEL)
    write("study.toml", STUDY)
    sheet().rename(columns={"current": "current [A]", "loss": "loss [W]"}).to_csv("tests.csv", index=False)

    def calls():
        lines = Path("calls.log").read_text().splitlines() if Path("calls.log").exists() else []
        Path("calls.log").write_text("")
        return lines

    return calls
