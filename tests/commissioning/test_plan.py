"""`crosswalk plan`, and its forecast against the tracker."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from edge.files.profile import profile_text, read_profile
from edge.profiles.site import Site
from edge.sim.junctions import JUNCTIONS
from tests.commissioning.trials import mounted, tracked

ACROSS = [[-6, 30], [6, 30]]


def site(*kerbs):
    crossings = (f'[[crossing]]\nname = "c{n}"\nkerbs = {pair}\n' for n, pair in enumerate(kerbs))
    Path("site.toml").write_text(
        "# Surveyed\n[Array]\nposition = [0, 0, 8]\nHeading = 0 # compass\n" + "".join(crossings)
    )
    return "site.toml"


@pytest.mark.parametrize(
    ("kerbs", "kinds"),
    [
        ([ACROSS], []),
        ([[[0, 30], [0, 42]]], ["end_on"]),
        ([[[-6, 400], [6, 400]]], ["coarse"]),
        ([[[-6, -30], [6, -30]]], ["behind"]),
        ([ACROSS, [[-7, 36], [7, 36]]], ["twin"]),
        ([ACROSS, [[-14, 70], [14, 70]]], []),  # the same bearings, but far fainter
    ],
)
def test_warnings(crosswalk, kerbs, kinds):
    outcome = crosswalk("plan", site(*kerbs))
    assert (outcome.status, outcome.lines[0]["warnings"]) == (0, kinds)
    assert sum(warning.startswith("warning: crossing 'c0'") for warning in outcome.warnings) == len(kinds)


def test_a_ring_has_no_behind(crosswalk):
    Path("ring.toml").write_text(profile_text(JUNCTIONS["high-street"].board))
    assert crosswalk("plan", site([[-6, -20], [6, -20]]), "--board", "ring.toml").lines[0]["warnings"] == []


def test_another_mount_is_tried_and_saved_with_the_comments(crosswalk):
    before = crosswalk("plan", site([[0, 30], [0, 42]])).lines[0]
    after = crosswalk("plan", "site.toml", "--position", -25, 36, 8, "--heading", 90, "--write-site", "new.toml")
    assert after.lines[0]["error"] < before["error"] / 3
    assert crosswalk("plan", "new.toml").lines == after.lines
    assert read_profile(Path("new.toml"), Site).array.position == (-25, 36, 8)
    assert "Heading = 90.0 # compass" in Path("new.toml").read_text()


def test_the_picture_is_svg_whatever_the_names(crosswalk):
    name = "</text><script>&"
    Path("odd.toml").write_text(Path(site(ACROSS, [[0, -1], [0, 1]])).read_text().replace("c0", name))
    assert crosswalk("plan", "odd.toml", "-o", "plan.svg").status == 0
    elements = list(ElementTree.parse("plan.svg").iter())
    assert name in [element.text for element in elements]
    assert {element.tag.split("}")[1] for element in elements} == {"svg", "title", "style", "rect", "path", "text"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--write-site", "site.toml"], "already exists"),
        (["-o", "site.toml"], "ends .svg"),
        (["-o", "missing/plan.svg"], "missing/plan.svg: no such file"),
        (["--heading", "nan"], "array.heading: not a finite number"),
        (["--position", 5000, 0, 8], "from the array"),
    ],
)
def test_refusals_leave_the_site_alone(crosswalk, arguments, cause):
    before = Path(site(ACROSS)).read_text()
    assert cause in crosswalk("plan", "site.toml", *arguments).refusal
    assert Path("site.toml").read_text() == before


def test_the_forecast_agrees_with_the_tracker():
    mounts = JUNCTIONS["crossroads"], mounted(JUNCTIONS["crossroads"], (3.0, -35.0, 8.0), 0.0)
    expected, errors = np.array([(one.error, error) for m in mounts for one, error, _ in tracked(m, [7])]).T
    assert 0.6 < np.median(errors / expected) < 1.6
    assert np.corrcoef(np.log([expected, errors]))[0, 1] > 0.6
