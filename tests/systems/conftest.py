import pytest

import tradespace


@pytest.fixture
def table():
    """Every design of a small study, in the order of its inputs' values."""

    def table(study, *by, **options):
        frame = tradespace.run({"search": {"method": "grid"}} | study, **options).evaluations
        return frame.sort_values(list(by)).reset_index(drop=True) if by else frame

    return table
