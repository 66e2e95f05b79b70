"""Driving the page as a reader does."""

import io
import json
import shlex

import pandas as pd
import pytest
from typer.testing import CliRunner

import tradespace
from tradespace.cli import app

NASTY = [
    "</script><b>bold</b>",
    "$x$ &amp; %{y}",
    "=1+1",
    "<img src=x onerror=alert(1)>",
    'it\'s "5 µm", <!--',
]
CAUGHT_DOWNLOAD = """async () => {
    let file;
    URL.createObjectURL = (blob) => { file = blob; return "blob:"; };
    HTMLAnchorElement.prototype.click = () => {};
    document.querySelector("#download").click();
    return [...new Uint8Array(await file.arrayBuffer())];
}"""


def downloaded(page):
    """The file's content. Firefox reports no downloads to its driver, so there it is read on its way out."""
    if page.context.browser.browser_type.name == "firefox":
        return bytes(page.evaluate(CAUGHT_DOWNLOAD))
    with page.expect_download() as download:
        page.click("#download")
    return download.value.path().read_bytes()


def selection(page):
    return pd.read_csv(io.BytesIO(downloaded(page)))


def set_weights(page, weights):
    for name, weight in weights.items():
        page.get_by_label(f"Weight of {name}", exact=True).fill(str(weight))


def commanded(page):
    """The decisions that the command shown on the page prints."""
    program, *arguments = shlex.split(page.text_content("#command"))
    done = CliRunner().invoke(app, [*arguments, "--json"])
    assert (program, done.exit_code) == ("tradespace", 0), done.output
    return json.loads(done.stdout)["decisions"]


def assert_ranks_as(page, decision):
    shown = selection(page).dropna(subset="rank").set_index("name")
    expected = pd.DataFrame(decision["ranking"]).set_index("name")
    assert shown["rank"].to_dict() == expected["rank"].to_dict()
    assert shown["score"].to_dict() == pytest.approx(expected["score"].to_dict(), abs=1e-12)
    assert expected["rank"][page.text_content("#winner")] == 1


def shortlist_of(source):
    return tradespace.score(source).to_dict()["decisions"][0]["recommendation"]["shortlist"]


def drag(page, locator, start, end):
    """Between two places in an element, each a share of its width and height."""
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    first, last = ((box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in (start, end))
    page.mouse.move(*first)
    page.mouse.down()
    page.mouse.move(*last, steps=4)
    page.mouse.up()


def axis(page, name):
    return page.locator(".axis", has=page.get_by_title(name, exact=True)).locator(".track")


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def set_worth(page, amounts):
    for name, amount in amounts.items():
        page.get_by_label(f"Worth of {name}", exact=True).fill(str(amount))


def select_by(page, column, low="", high=""):
    page.select_option("#filter-column", label=column)
    page.fill("#filter-low", str(low))
    page.fill("#filter-high", str(high))
    page.press("#filter-high", "Enter")
