import pytest


@pytest.fixture
def auto_only_evolves(monkeypatch):
    """The surrogate is tested under its own name, and would hide what evolution does on a small budget."""
    monkeypatch.setattr("tradespace.search.auto.method.surrogate_share", lambda *_: 0)
