"""The remedy where a study's name was typed in place of its run folder."""

import re
from contextlib import suppress
from pathlib import Path


def run_hint(source: str | Path) -> str:
    """For `drone` or `drone.toml`: the folders that `run` wrote for it. Empty if there are none."""
    from tradespace.runs.store.formats import SUMMARY_FILE

    own, folders = re.compile(rf"{re.escape(Path(source).stem)}(-\d+)?"), []
    with suppress(OSError):
        found = Path("results").glob(f"*/{SUMMARY_FILE}")
        folders = sorted(str(path.parent) for path in found if own.fullmatch(path.parent.name))
    return f"did you mean the run {' or '.join(folders[:5])}?" if folders else ""
