import os
import shutil

import numpy as np
import pytest

import tradespace

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--disable-3d-apis",  # the page must work without WebGL
]
FIREFOX_PREFERENCES = {"network.dns.disabled": True, "webgl.disabled": True}


@pytest.fixture(scope="module")
def browser():
    """Chromium, or with PAGE_BROWSER=firefox the installed Firefox, driven through WebDriver BiDi."""
    is_firefox = os.environ.get("PAGE_BROWSER") == "firefox"
    path = next(filter(None, map(shutil.which, ("firefox-esr", "firefox") if is_firefox else BROWSERS)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up(f"the report's browser tests need {'Firefox' if is_firefox else 'Chromium'} on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        if is_firefox:
            launched = playwright.firefox.launch(
                channel="moz-firefox", executable_path=path, firefox_user_prefs=FIREFOX_PREFERENCES
            )
        else:
            launched = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield launched
        launched.close()


@pytest.fixture
def visit(browser):
    """Opens a page with no network. Any console error or request fails the test."""
    contexts, faults = [], []

    def opened(path, script="", ending="", **device):
        device = {"viewport": {"width": 1366, "height": 900}} | device
        contexts.append(browser.new_context(offline=True, **device))
        page, address = contexts[-1].new_page(), path.resolve().as_uri()
        page.on(
            "console", lambda message: message.type in ("error", "warning") and faults.append(message.text)
        )
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on(
            "request", lambda request: request.url.partition("#")[0] != address and faults.append(request.url)
        )
        page.add_init_script(script)
        page.goto(address + ending)
        page.wait_for_selector("#scatter .point", state="attached")
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []


def beam(width, height, material):
    steel = material == "steel"
    return {
        "mass": width * height * np.where(steel, 7.8, 2.7),
        "stiffness": width * height**3 * np.where(steel, 200, 55),
        "cost": width * height * np.where(steel, 1, 2) + height / width,
    }


@pytest.fixture(scope="session")
def beam_study():
    return {
        "problem": beam,
        "inputs": {
            "width": {"range": [1, 3]},
            "height": {"range": [1, 4]},
            "material": {"choices": ["steel", "aluminum"]},
        },
        "objectives": {"mass": "minimize", "stiffness": "maximize", "cost": "minimize"},
        "constraints": {"mass": {"max": 60}},
        "search": {"method": "sobol", "budget": 256},
        "score": {"weights": {"mass": 2}},
    }


@pytest.fixture(scope="session")
def beams(beam_study, tmp_path_factory):
    """A stored run, with the page that `run` wrote."""
    return tradespace.run(beam_study, tmp_path_factory.mktemp("runs") / "my beams")
