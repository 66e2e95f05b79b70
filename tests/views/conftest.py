import pytest

import tradespace


@pytest.fixture
def run_without_rows(tmp_path):
    """The folder of a run that was interrupted in its first evaluation."""

    def interrupted(x, y):
        raise KeyboardInterrupt

    study = {
        "problem": interrupted,
        "inputs": {"x": {"range": [0, 1]}, "y": {"each": [0, 1]}},
        "objectives": {"f": "minimize", "g": "minimize"},
    }
    with pytest.raises(KeyboardInterrupt):
        tradespace.run(study, tmp_path / "run")
    return tmp_path / "run"
