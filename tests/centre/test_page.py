"""The page in Chromium, served by the real command."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.centre.voice import Voice
from tools.standins.browser import chromium
from tools.standins.server import until

NAME = "<img src=x onerror=alert(1)>&#/%"
expect.set_options(timeout=60_000)


@pytest.fixture
def page():
    with chromium() as browser, browser.new_context(viewport={"width": 1300, "height": 900}) as context:
        context.set_default_timeout(120_000)
        yield context.new_page()


def test_an_engineer_finds_a_junction_by_keyboard_and_watches_it(town, page):
    centre, unit, problems = town.centre(), Voice(NAME, crossing=NAME), []
    lamps = {NAME: {"signal": "clear", "occupied": True, "extend": True}}
    town.send([Voice(f"unit {number:03}").status() for number in range(300)])
    town.send([unit.status(faults={NAME: NAME}, version=NAME, crossings=lamps), *unit.slow_cycle()])
    until(lambda: centre.metrics()["events_total"] == 10)
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda request: request.url.startswith(centre.url) or problems.append(request.url))
    page.goto(centre.url)

    # The faulty unit comes first, and its names are only ever text.
    expect(page.locator("#name")).to_have_text(NAME)
    expect(page.locator("#fleet")).to_contain_text("301 units · 300 ok, 1 faulty")
    expect(page.locator("#failing")).to_have_text(f"{NAME}: {NAME}")
    expect(page.locator("#lamps td")).to_have_text([NAME, "clear", "occupied", "extend", "0"])
    expect(page.locator("#figures .value")).to_have_text(["1 of 1", "1", "1", "8 s", "0.50 m/s"])
    row = [NAME, "12.0", "1", "1", "8", "0.50", "24", "\N{EN DASH}", "10", "1", "7", "1"]
    expect(page.locator("#crossings td")).to_have_text(row)
    assert (page.locator("img").count(), page.locator("#junction .extended").count()) == (0, 1)
    until(
        lambda: (
            town.send([unit.position()]) or page.wait_for_timeout(100) or page.locator("#junction .estimate").count()
        )
    )
    with page.expect_download() as download:
        page.locator("#passages-csv").press("Enter")
    assert NAME in Path(download.value.path()).read_text()

    page.keyboard.press("/")
    page.keyboard.type("unit 12")
    expect(page.locator("#range")).to_have_text("1 to 10 of 10")
    for key in ("Tab", "Tab", "Tab", "ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#name")).to_have_text("unit 122")
    expect(page.locator("#units [aria-current=true]")).to_be_focused()
    expect(page.locator("#figures .value").first).to_have_text("0 of 0")

    page.set_viewport_size({"width": 380, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    centre.stop()
    expect(page.locator("#trouble")).to_contain_text("does not answer")
    expect(page.locator("#caption")).to_contain_text("unknown")
    assert not problems
