"""The report's figures, its bounds, and how it is written."""

import json
import os
from dataclasses import replace
from importlib.resources import files
from typing import get_args

import pytest

from edge.errors import InputError
from edge.events import Asked, Help, Passage, Request, SignalChange, Track
from edge.report import write_report
from edge.report.content import gather
from edge.report.packer import MOST_POINTS, MOST_ROWS
from edge.report.streets import streets
from edge.sim.junctions import JUNCTIONS


def shown(story):
    return gather(story.site, story.events, story.truth, "", ())


def values(page):
    return [figure["value"] for figure in page["figures"]]


def test_the_figures(story):
    page = shown(story(minutes=2))
    assert values(page) == ["2 of 2", "14 s", "2", "0.50 m/s", "1"]
    assert [(row["time"], row["caught"], row["covered"]) for row in page["passages"]] == [
        (11, 25, True),
        (71, 85, True),
    ]
    assert [page["accuracy"][key] for key in ("median_error", "caught", "covered", "exposed")] == [0.25, 2, 2, 0]
    assert page["thinned"] == []


def test_an_extension_that_ends_early_does_not_count_as_covering(story):
    cut = story()
    cut.events = [replace(e, time=27.0) if isinstance(e, Request) and not e.on else e for e in cut.events]
    page = shown(cut)
    assert (page["passages"][0]["covered"], page["accuracy"]["covered"], values(page)[1]) == (False, 0, "2 s")


@pytest.mark.parametrize("what", get_args(Asked))
def test_every_kind_of_request_has_a_lane(story, what):
    events = [Request(1.0, "main", what, True), Request(3.0, "main", what, False)]
    assert gather(story().site, events, (), "", ())["lanes"][0][what] == [(0, 2)]


def test_stepping_out_under_dont_walk_is_not_being_caught(story):
    late = story()
    late.events = [replace(e, duration=3.0) if isinstance(e, Passage) else e for e in late.events]
    assert values(shown(late))[0] == "0 of 1"


def test_with_no_signal_nobody_is_said_to_be_caught_or_not(story):
    blind = story()
    blind.events = [event for event in blind.events if not isinstance(event, SignalChange)]
    assert values(shown(blind))[:2] == ["n/a", "17 s"]


def test_a_day_is_thinned_and_says_so_but_is_counted_in_full(story):
    day = story(start=1.8e9, minutes=2000)
    page = gather(day.site, day.events, (), "", ())
    assert values(page)[0] == "2,000 of 2,000"
    assert MOST_POINTS / 2 < sum(len(trail["points"]) for trail in page["estimates"]) <= MOST_POINTS
    assert (len(page["passages"]), len(page["thinned"])) == (MOST_ROWS, 2)
    assert len(json.dumps(page)) < 3e6


def test_whole_trails_go_when_sparse_ones_are_still_too_many(story, monkeypatch):
    monkeypatch.setattr("edge.report.packer.MOST_POINTS", 60)
    page = shown(story(minutes=10))
    assert [trail["points"][0][0] for trail in page["estimates"]] == [11, 131, 251, 371, 491]
    assert "5 of 10 estimated trails" in " ".join(page["thinned"])


def test_figures_and_links_are_scored_and_the_untagged_miss_no_packets(story):
    page = shown(story().with_camera_and_help())
    assert [page["accuracy"][key] for key in ("sent", "located", "walks")] == [21, 1, 2]
    assert page["accuracy"]["camera"] == pytest.approx({"real": 1, "median_error": 0.1, "right_carrier": 16 / 20})
    assert [sum(point[4] for point in trail["points"]) for trail in page["seen"]] == [16, 4, 0]


def test_a_figure_is_not_followed_from_one_crossing_to_the_next(story):
    walk = [Track(float(x), "one", "pedestrian", x, 20.0) for x in range(35)]
    assert [trail["crossing"] for trail in gather(story(("a", "b")).site, walk, (), "", ())["seen"]] == [0, 1]


def test_help_lasts_until_the_next_cue_of_its_own_output(story):
    spans = [(row["what"], row["start"], row["stop"]) for row in shown(story().with_camera_and_help())["help"]]
    assert spans == [("sound", 10, 13), ("sign", 10, 13), ("sound", 13, 32), ("lights", 13, 32), ("drivers", 13, 32)]


def test_figures_and_help_are_bounded(story, monkeypatch):
    monkeypatch.setattr("edge.report.packer.MOST_POINTS", 100)
    monkeypatch.setattr("edge.report.packer.MOST_HELP", 5000)
    events = [Track(time, str(time // 10), "cyclist", 1.0, 2.0) for time in range(2000)]
    events += [Help(time, "main", "first", "sound", "wait", "Wait.") for time in range(2000)]
    page = gather(story().site, events, (), "", ())
    assert 50 < sum(len(trail["points"]) for trail in page["seen"]) <= 100
    assert 2500 < len(json.dumps(page["help"])) < 5500
    assert all(words in " ".join(page["thinned"]) for words in ("of 200 camera trails", "Help is drawn for the first"))


@pytest.mark.parametrize(("junction", "through"), [("crossroads", True), ("high-street", True), ("square", False)])
def test_a_road_runs_on_unless_others_lie_beside_it(junction, through):
    ends = [end for crossing in streets(JUNCTIONS[junction].site)["crossings"] for end in crossing["road"]]
    assert {abs(end) > 50 for end in ends} == {through}


def test_the_assets_keep_to_120_columns():
    for asset in files("edge.report").joinpath("assets").iterdir():
        assert max(map(len, asset.read_text(encoding="utf-8").splitlines())) <= 120, asset.name


def test_no_tag_is_in_the_file(story, tmp_path):
    one = story().with_camera_and_help()
    write_report(tmp_path / "report.html", one.site, one.events, one.truth)
    assert "secret" not in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_failed_write_keeps_the_old_report(story, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "report.html"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"report\.html: no space left"):
        write_report(path, story().site, [])
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")
