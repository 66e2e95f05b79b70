"""The page on paper, on a phone, and from the keyboard."""

import io
import tomllib
from importlib.resources import files
from unicodedata import normalize

import pytest
from pypdf import PdfReader
from views.page.browser.driving import select_by, set_worth, texts

import tradespace

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
#: What reaches beyond the page, or beyond a box that hides it. `may_scroll` exempts what a finger can move.
CUT = """(mayScroll) => [...document.body.querySelectorAll("*")]
    .filter((each) => each.checkVisibility() && !each.closest(".chart *, .unseen, select, body > svg"))
    .filter((each) => !(mayScroll && each.closest(".scrolls:not(:has(.stacks))")))
    .filter((each) => {
        const { left, right, width } = each.getBoundingClientRect();
        const frame = document.body.getBoundingClientRect();
        const hides = getComputedStyle(each).overflow !== "visible" && !each.matches("input");
        const isOver = each.scrollWidth > each.clientWidth + 1 || each.scrollHeight > each.clientHeight + 2;
        return (width && (left < frame.left - 1 || right > frame.right + 1)) || (hides && isOver);
    })
    .map((each) => each.outerHTML.slice(0, 120))"""
FOCUSED = """() => {
    const each = document.activeElement, style = getComputedStyle(each);
    const own = each.matches("button, a, summary") && each.innerText;
    each.dataset.reached = "yes";
    return {
        html: each.outerHTML.slice(0, 120),
        name: each.ariaLabel || each.labels?.[0]?.textContent || own,
        isMarked: style.outlineStyle !== "none",
        isEnd: each === document.body,
    };
}"""


@pytest.fixture(scope="module")
def switch(tmp_path_factory):
    """Four objectives, a baseline, seven options, many columns, and an explanation."""
    folder = tmp_path_factory.mktemp("switch")
    study = tomllib.loads(files("tradespace.studies").joinpath("thermal_switch.toml").read_text("utf-8"))
    study["search"]["budget"] = 1500
    tradespace.run(study, folder, report=False).explain(budget=1500)
    return tradespace.write_report(folder)


@pytest.fixture
def scorecard(write):
    return tradespace.write_report("propellant_module")


@pytest.fixture
def wordy(write):
    long = "a_name_that_goes_on_and_on_without_a_space_anywhere_in_it"
    columns = [f"{long}_{number} [kg]" for number in range(14)]
    rows = [
        [f"{long}_{row}", *(str((row + 2) * (column + 3) % 17) for column in range(14))] for row in range(6)
    ]
    write(f"{long}.csv", "\n".join(map(",".join, [["name", *columns], *rows])))
    return tradespace.write_report(f"{long}.csv", minimize=columns)


@pytest.fixture(params=["switch", "scorecard", "wordy"])
def any_page(request):
    return request.getfixturevalue(request.param)


def test_nothing_is_cut_on_paper_or_on_a_phone(visit, any_page):
    page = visit(any_page, **PHONE)
    page.fill("#filter-low", "0")
    page.press("#filter-low", "Enter")
    page.wait_for_timeout(200)
    assert page.locator("#verdict .figures").bounding_box()["y"] < 844
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.evaluate(CUT, True) == []

    page = visit(any_page, ending=page.evaluate("location.hash"))
    headings = set(texts(page, "#designs th"))
    page.emulate_media(media="print")
    page.wait_for_selector(".paper")
    # Within the margins of A4, which is narrower than Letter.
    assert page.locator("body").bounding_box()["width"] <= (210 - 24) / 25.4 * 96
    assert page.evaluate(CUT, False) == []
    assert page.locator("#filters .chip").is_visible()
    assert set(texts(page, "#explore th:visible")) == headings
    page.emulate_media(media="screen")
    page.wait_for_selector("html:not(.paper)")
    assert page.locator(".band").count() == 0


def test_a_printed_page_has_every_column_margin_and_option(visit, switch):
    page = visit(switch)
    select_by(page, "installed mass [kg]", high=3)
    page.click("#more-options")
    wanted = texts(page, "#margins td, #designs tbody tr:last-child td, #legend > span, #shortlist .why")
    wanted += ["installed mass: at most 3 kg", "fan_max_pressure"]
    page.click("#more-options")
    for size in ("A4", "Letter"):
        sheets = PdfReader(io.BytesIO(page.pdf(format=size))).pages
        printed = "".join(normalize("NFKC", "".join(each.extract_text() for each in sheets)).split())
        assert [text for text in wanted if "".join(normalize("NFKC", text).split()) not in printed] == []
    assert page.locator("#shortlist tbody").count() == 3


def test_a_swipe_over_a_plot_scrolls_the_page_and_a_tap_chooses(visit, beams):
    page = visit(beams.folder / "report.html", **PHONE)
    page.wait_for_selector("#breakdown .point", state="attached")
    touch = page.context.new_cdp_session(page)
    for plot in ("#scatter .nsewdrag", ".track", "#breakdown"):
        page.locator(plot).first.evaluate("(plot) => plot.scrollIntoView({ block: 'center' })")
        box, before = page.locator(plot).first.bounding_box(), page.evaluate("scrollY")
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        for kind, down in [("Start", 0), *(("Move", 20 * step) for step in range(1, 8)), ("End", None)]:
            points = [] if down is None else [{"x": x, "y": y + down}]
            touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
        page.wait_for_function("(before) => scrollY < before - 50", arg=before)
        assert page.locator("#filters button").count() == 0
    page.wait_for_timeout(500)
    page.locator("#scatter .trace").last.locator(".point").tap(force=True)
    page.wait_for_selector("#designs .chosen")


def test_the_sliders_stay_under_the_finger_as_the_brief_above_them_changes(visit, switch):
    page = visit(switch, **PHONE)
    page.add_style_tag(content="* { overflow-anchor: none }")
    page.locator("#worth").scroll_into_view_if_needed()
    place, height = (
        page.locator("#worth").bounding_box()["y"],
        page.locator("#verdict").bounding_box()["height"],
    )
    set_worth(page, {"fan_power": 0.1})
    assert abs(page.locator("#verdict").bounding_box()["height"] - height) > 50
    assert page.locator("#worth").bounding_box()["y"] == pytest.approx(place, abs=2)


@pytest.mark.parametrize("name", ["switch", "scorecard"])
def test_the_tab_key_reaches_every_control_and_each_has_a_label_and_a_mark(visit, request, name):
    page = visit(request.getfixturevalue(name))
    for _ in range(200):
        page.keyboard.press("Tab")
        if (focused := page.evaluate(FOCUSED))["isEnd"]:
            break
        assert focused["name"] and focused["isMarked"], focused["html"]
    # The arrow keys move within a group of radio buttons.
    controls = ":is(a, button, select, summary, input:not([type=radio])):visible:not(:disabled)"
    assert page.locator(controls).count() > 25
    assert page.locator(f"{controls}:not([data-reached])").count() == 0


@pytest.mark.main_path
def test_the_keyboard_alone_weighs_selects_sorts_and_compares(visit, beams):
    page = visit(beams.folder / "report.html")
    designs, winner = beams.evaluations, page.text_content("#winner")
    page.locator("#weight-1").press("End")
    assert page.text_content("#winner") != winner

    select_by(page, "height", 2, 3)
    page.select_option("#filter-column", label="material")
    page.select_option("#filter-label", label="aluminum")
    page.locator("#filter button").press("Enter")
    count = (designs["height"].between(2, 3) & (designs["material"] == "aluminum")).sum()
    assert page.text_content("#selected") == f"{count} of 256 selected"

    page.get_by_role("button", name="cost", exact=True).press("Enter")
    page.keyboard.press("Enter")
    assert page.get_attribute("th:has(:focus)", "aria-sort") == "descending"
    page.locator("#designs tbody input").nth(1).press("Space")
    assert page.locator("#designs .chosen :focus").is_checked()
    page.locator("#filters button").first.press("Enter")
    page.keyboard.press("Enter")
    assert page.text_content("#selected") == "256 of 256 selected"
    assert page.text_content(":focus") == "Select"


def test_the_arrow_keys_choose_a_decision_and_the_scorecard_is_described(visit, scorecard):
    page = visit(scorecard)
    assert "Liquid nitrogen" in page.inner_text("#verdict")
    page.get_by_label("coolant", exact=True).press("ArrowDown")
    page.keyboard.press("ArrowDown")
    assert page.text_content("#winner") == "conduction"
    described = page.inner_text("#scorecard")
    for text in ("0 to 15, lower is better", "0 costs $40,000", "With louvers of its own", "over 2400 ft"):
        assert text in described


def test_the_options_show_the_contenders_and_fold_the_rest(visit, switch):
    page = visit(switch)
    ranked = tradespace.score(switch.parent)
    ranks = ranked.table.set_index("name")["rank"]
    options = ranked.to_dict()["decisions"][0]["recommendation"]["shortlist"]
    best = sorted(options, key=lambda each: ranks[each["name"]])[:3]
    assert texts(page, "#shortlist b") == sorted(each["letter"] for each in best)
    assert page.locator("#shortlist").bounding_box()["height"] < 500
    page.get_by_role("button", name=f"Show the other {len(options) - 3} options").click()
    assert texts(page, "#shortlist b") == [each["letter"] for each in options]
