"""The report in Chromium. `visit` also fails on any script error or outside request."""

import pytest

from edge.events import Track
from edge.profiles.site import Site
from edge.report import write_report
from tools.standins.browser import chromium, visit

HOSTILE = '</script><img src=x onerror=alert(1)>"$style<!--'
PHONE = {"width": 340, "height": 700}


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def report(browser, tmp_path):
    def report(site, events, truth=(), note="", moments=(), fragment="", reduced_motion="reduce", **settings):
        write_report(tmp_path / "report.html", site, events, truth, note, moments)
        return visit(browser, tmp_path / "report.html", fragment, reduced_motion=reduced_motion, **settings)

    return report


def along(page):
    """Where the estimate is drawn, as a share of the crossing's outline."""
    dot, outline = (
        page.locator(f"#junction .{kind}").evaluate("e => e.getBBox().x") for kind in ("estimate", "outline")
    )
    return (dot + 5.5 - outline) / page.locator("#junction .outline").evaluate("e => e.getBBox().width")


def test_the_keyboard_moves_plan_timeline_and_captions_together(report, story):
    start, origin, clock = 1.8e9, (530_000, 6_180_000), "08:00:25"
    one = story(start=start, origin=origin)
    with report(one.site, one.events, one.truth, moments=[(start + 14, "walk cue")]) as page:
        assert page.is_visible("#simulated")
        assert (page.inner_text("#play"), page.inner_text("#clock")) == ("Play", clock)
        assert page.inner_text("#timeline h3 span") == "don't walk · occupied · extend"
        assert (along(page), page.inner_text("#caption")) == (pytest.approx(0.725, abs=0.01), "")
        for key in ("Tab", "Shift+ArrowLeft", "ArrowLeft"):
            page.keyboard.press(key)
        assert page.inner_text("#timeline h3 span") == "walk · occupied"
        assert along(page) == pytest.approx(0.175, abs=0.01)
        assert page.inner_text("#caption").endswith("walk cue")


def test_figures_and_help_are_on_the_plan_and_the_timeline(report, story):
    one = story().with_camera_and_help()
    kinds = ("figure", "vehicle", "carrier", "sign", "drivers", "lights")
    with report(one.site, one.events, fragment="#t=11") as page:
        assert [page.locator(f"#junction .{kind}").count() for kind in kinds] == [2, 1, 0, 1, 0, 0]
        assert page.text_content("#junction .bubble") == "“Walk sign is on.”"
        assert "soundlightdrivers" in page.text_content("#timeline")
        page.fill("#scrub", "20")
        assert [page.locator(f"#junction .{kind}").count() for kind in kinds] == [2, 1, 1, 0, 1, 1]
        assert page.text_content("#junction .bubble") == "♪ beacon tone"
        carrier, tag = (page.locator(f"#junction .{kind}").bounding_box() for kind in ("carrier", "estimate"))
        assert carrier["y"] == pytest.approx(tag["y"], abs=12)


def test_truth_with_no_events(report, story):
    with report(story().site, [], story().truth) as page:
        assert "n/a, n/a" in page.inner_text("#score")


def test_a_camera_with_no_crossings(report):
    with report(Site(), [Track(time, "a", "cyclist", 90.0 + time, 50.0) for time in range(5)]) as page:
        plan, cyclist = (page.locator(name).bounding_box() for name in ("#junction", "#junction .cyclist"))
        assert plan["x"] < cyclist["x"] < plan["x"] + plan["width"]


def test_it_plays_to_the_end_and_seeks_by_pointer(report, story):
    one = story()
    with report(one.site, one.events, reduced_motion="no-preference") as page:
        assert not page.is_visible("#simulated")
        page.select_option("#speed", "64")
        page.locator("#clock", has_text="0:32").wait_for()
        assert page.inner_text("#play") == "Play"
        page.locator("#timeline .roadway").click(force=True)
        assert float(page.input_value("#scrub")) == pytest.approx(16, abs=0.3)
        page.click("#passages button")
        assert page.inner_text("#clock") == "0:11"


def test_names_stay_text_on_a_dark_phone(report, story):
    one = story((HOSTILE, "W" * 64)).with_camera_and_help(HOSTILE)
    with report(one.site, one.events, one.truth, HOSTILE, [(25, HOSTILE)], viewport=PHONE, color_scheme="dark") as page:
        for place in ("h1", "#note", "#caption", "#timeline h3", "#passages", "#faults", "#focus", "#spoken"):
            assert HOSTILE in page.text_content(place)
        assert page.locator("img").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(20, 24, 29)"


def test_nothing_at_all(report, story):
    with report(Site(), []) as page:
        assert "nothing happened" in page.inner_text("#period")
        assert page.is_disabled("#play")


def test_sixty_crossings_can_be_narrowed_to_one_and_printed(report, story):
    many = story([f"c{n}" for n in range(60)])
    with report(many.site, many.events, fragment="#t=20") as page:
        assert page.locator("#timeline h3").count() == page.locator("#junction .estimate").count() == 60
        page.select_option("#focus", label="c41")
        assert page.locator("#timeline h3 bdi").all_inner_texts() == ["c41"]
        page.emulate_media(media="print")
        assert not page.is_visible("#play")
        assert page.locator("#passages").evaluate("e => e.scrollHeight - e.clientHeight") == 0
