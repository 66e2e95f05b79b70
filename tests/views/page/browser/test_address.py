"""The view lives in the address."""

import json
from urllib.parse import quote

import pytest
from views.page.browser.driving import axis, drag, select_by, set_weights

import tradespace

CONTROLS = """() => [...document.querySelectorAll("input, select")]
    .filter((each) => each.offsetParent && !each.closest("#filter"))
    .map((each) => each.type === "checkbox" || each.type === "radio" ? each.checked : each.value)"""
#: The endings that fail to lead from a sound address to the default view and its notice.
FAULTS_AT = """async ([sound, endings]) => {
    const open = (hash) => new Promise((done) => {
        const text = (part) => document.querySelector(part).innerText;
        onhashchange = () => done([!document.querySelector("#damaged").hidden, text("#lead") + text("pre")]);
        location.hash = hash;
    });
    const [, usual] = await open("");
    const faults = [];
    for (const ending of endings) {
        const [[wasSaid, before], [isSaid, after]] = [await open(sound), await open(ending)];
        if (wasSaid || before === usual || !isSaid || after !== usual) faults.push(ending);
    }
    return faults;
}"""
PARTS = ("#lead", "#weighing", "#shortlist", "#filters", "#selected", "#designs", "#compare table")


@pytest.fixture(scope="module")
def cases(beam_study, tmp_path_factory):
    study = beam_study | {"inputs": beam_study["inputs"] | {"width": {"each": [1, 3]}}}
    return tradespace.run(study, tmp_path_factory.mktemp("cases")).folder / "report.html"


def view_of(page):
    return [page.evaluate(CONTROLS), *map(page.inner_text, PARTS)]


def go(page, steps):
    page.evaluate(
        "(steps) => new Promise((done) => { addEventListener('popstate', () => done(), { once: true });"
        " history.go(steps); })",
        steps,
    )


@pytest.mark.main_path
def test_a_reload_a_link_and_back_and_forward_restore_the_view(visit, cases):
    page = visit(cases)
    steps = [
        lambda: page.get_by_label("width = 3").click(),
        lambda: [set_weights(page, {"stiffness": weight}) for weight in (7, 7.5)],
        lambda: page.select_option("#method", "topsis"),
        lambda: page.select_option("#x", label="height"),
        lambda: drag(page, axis(page, "height"), (0.5, 0.1), (0.5, 0.7)),
        lambda: select_by(page, "cost", high=20),
        lambda: page.locator("#designs tbody input").nth(2).click(),
        lambda: page.get_by_role("button", name="mass", exact=True).click(),
        lambda: page.locator("#states input").nth(1).click(),
        lambda: page.select_option("#basis", "worth"),
    ]
    views = [view_of(page)]
    for step in steps:
        step()
        assert view_of(page) not in views
        views.append(view_of(page))
    ending = page.evaluate("location.hash")
    assert view_of(visit(cases, ending=ending)) == views[-1]

    for view in reversed(views[:-1]):
        go(page, -1)
        assert view_of(page) == view
    assert page.evaluate("location.hash") == ""
    go(page, 5)
    assert view_of(page) == views[5]
    page.reload()
    page.wait_for_selector("#scatter .point", state="attached")
    assert view_of(page) == views[5]
    assert not page.is_visible("#damaged")


def test_a_damaged_address_opens_the_default_view_and_says_so(visit, cases):
    page = visit(cases)
    default = view_of(page)
    set_weights(page, {"stiffness": 7.25})
    sound = page.evaluate("location.hash")
    ones = dict.fromkeys(("mass", "stiffness", "cost"), 1)
    weighed = {"method": "topsis", "weights": ones, "scales": dict.fromkeys(ones)}
    unfit = [
        {"case": "width = 2"},
        {"x": "depth"},
        {"y": "(rank)"},
        {"picks": ["design 99999"]},
        {"picks": "design 1"},
        {"brushes": {"mass": ["a", 2]}},
        {"page": -1},
        {"constructor": 1},
        {"toString": 1},
        {"preferences": {"worth": ones | {"mass": 0}}},
        {"preferences": {"worth": ones | {"price": 1}}},
        {"preferences": weighed | {"method": "raw_sum"}},
        {"preferences": weighed | {"weights": dict.fromkeys(ones, 0)}},
        {"preferences": weighed | {"scales": dict.fromkeys(ones, (2, 1))}},
        None,
        [],
    ]
    endings = ["#%E0%A4", "#junk", sound[:-3], sound[:40], *(f"#view={quote(json.dumps(x))}" for x in unfit)]
    assert page.evaluate(FAULTS_AT, [sound, endings]) == []

    opened = visit(cases, ending=sound[:-3])
    assert view_of(opened) == default
    assert "default view" in opened.inner_text("#damaged")
    opened.select_option("#method", "topsis")
    assert not opened.is_visible("#damaged")


def test_a_link_within_the_page_keeps_the_view(visit, write):
    page = visit(tradespace.write_report("propellant_module"))
    set_weights(page, {"cost": 3})
    address, view = page.evaluate("location.hash"), view_of(page)
    page.get_by_role("link", name="Why").click()
    assert abs(page.locator("#scorecard").bounding_box()["y"]) < 2
    assert (page.evaluate("location.hash"), view_of(page)) == (address, view)
