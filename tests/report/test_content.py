"""The report's figures, its bounds, and how it is written."""

import json
import os
from dataclasses import replace
from typing import get_args

import pytest

from edge.errors import InputError
from edge.events import Asked, Passage, Request, SignalChange
from edge.report import write_report
from edge.report.content import MOST_POINTS, MOST_ROWS, gather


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
    day = story(("a", "b"), start=1.8e9, minutes=1440)
    page = gather(day.site, day.events, (), "", ())
    assert values(page)[0] == "2,880 of 2,880"
    assert MOST_POINTS / 2 < sum(len(trail["points"]) for trail in page["estimates"]) <= MOST_POINTS
    assert (len(page["passages"]), len(page["thinned"])) == (MOST_ROWS, 2)
    assert len(json.dumps(page)) < 3e6


def test_whole_trails_go_when_sparse_ones_are_still_too_many(story, monkeypatch):
    monkeypatch.setattr("edge.report.content.MOST_POINTS", 60)
    page = shown(story(minutes=10))
    assert [trail["points"][0][0] for trail in page["estimates"]] == [11, 131, 251, 371, 491]
    assert "5 of 10 estimated trails" in " ".join(page["thinned"])


def test_no_tag_is_in_the_file(story, tmp_path):
    one = story()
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
