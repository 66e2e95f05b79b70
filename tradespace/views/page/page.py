"""Putting the page together: its template, style, scripts, charting library and data."""

import json
from collections.abc import Mapping
from functools import cache, partial
from importlib import metadata, resources
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from tradespace.analysis.trade_space.record import TradeSpace
from tradespace.analysis.trade_space.sources import run_space
from tradespace.analysis.wording import title
from tradespace.files import write_text
from tradespace.runs.run import Run
from tradespace.views.blocks import Item

from .columns import clipped
from .command import command
from .contents import Contents
from .explained import explanation
from .facts import study_facts, system_image

#: Under 10 MB however a megabyte is counted.
MOST_BYTES = 9_500_000
#: A packed number takes 10.7 bytes, and the charting library half of the page.
_MOST_VALUES = 400_000
_STYLES = ("page", "tables", "charts", "paper")
#: In the order in which they need each other. They share one scope.
_SCRIPTS = (
    *("elements", "numbers", "scoring", "state", "address", "scales", "colours", "callouts"),
    *("brief", "verdict", "cases", "shortlist", "explained", "conversion", "preferences", "command"),
    *("filters", "scatter", "parallel", "table", "compare", "download", "paper", "main"),
)


def write_run_page(run: Run, path: Path) -> None:
    """A run under its study's own preferences."""
    write_page(path, run_space(run), run.folder, {})


def write_page(path: Path, space: TradeSpace, source: str | Path | None, options: Mapping[str, Any]) -> None:
    """`source` and `options` are what `score` needs to read the same decisions."""
    contents, run, decisions = Contents(space), space.run, [each.decision for each in space.rankings]
    explained = explanation(run, decisions) if run else None
    context = {
        "title": space.name,
        "first": decisions[0],
        "decisions": decisions,
        "alternatives": len(space.ranked),
        "notes": space.notes,
        "has_other_criteria": space.has_other_criteria,
        "study": study_facts(run) if run else None,
        "system": system_image(run.summary) if run and run.summary.system else None,
        "explained": explained,
        "versions": {name: metadata.version(name) for name in ("tradespace", "plotly")},
        "style": Markup("\n".join(_asset(f"{name}.css") for name in _STYLES)),
        "script": Markup("\n".join(_asset(f"{name}.js") for name in _SCRIPTS)),
        "charting": Markup(_charting_library()),
    }
    reproduce = command(source, path, options)
    most_values = _MOST_VALUES
    while True:
        data, omissions = contents.within(most_values)
        data |= {"command": reproduce, "risks": explained["risks"] if explained else {}}
        page = _template().render(context, data=_as_json(data), omissions=omissions)
        encoded = page.encode(errors="replace")
        # Long labels take more room than numbers do.
        if len(encoded) <= MOST_BYTES or not most_values:
            break
        most_values //= 2
    write_text(path, encoded.decode(), beside=True)


def _as_json(data: dict[str, Any]) -> Markup:
    """Without a `<`, nothing can end the script element that holds it."""
    text = json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return Markup(text.replace("<", "\\u003c"))


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _charting_library() -> str:
    return resources.files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8")


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "grouped": "{:,}".format,
        "readable": title,
        "clipped": partial(clipped, most=2000),
    }
    environment.tests["item"] = lambda block: isinstance(block, Item)
    return environment.get_template("page.html.j2")
