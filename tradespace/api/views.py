"""The plot and the page that a run leaves in its folder."""

from pathlib import Path

from tradespace.runs.run import Run
from tradespace.runs.store.folder import PLOT_FILE, REPORT_FILE


def write_views(run: Run, folder: Path) -> None:
    from tradespace.analysis.trade_space.sources import run_space
    from tradespace.views.page.page import write_page
    from tradespace.views.plots.kinds import draw
    from tradespace.views.plots.style import save

    space = run_space(run)
    save(draw(space), folder / PLOT_FILE)
    write_page(folder / REPORT_FILE, space, run.folder, {})
