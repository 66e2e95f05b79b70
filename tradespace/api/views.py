"""The plot and the page that a run leaves in its folder."""

from pathlib import Path

from ..runs.folder import PLOT_FILE, REPORT_FILE
from ..runs.run import Run


def write_views(run: Run, folder: Path) -> None:
    from ..plots.kinds import draw
    from ..plots.space import from_run
    from ..plots.style import save
    from ..report.page import write_run_page

    save(draw(from_run(run)), folder / PLOT_FILE)
    write_run_page(run, folder / REPORT_FILE)
