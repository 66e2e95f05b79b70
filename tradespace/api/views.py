"""The plot and the page that a run leaves in its folder."""

from pathlib import Path

from ..runs.run import Run


def write_views(run: Run, folder: Path) -> None:
    pass
