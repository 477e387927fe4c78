"""`crosswalk demo`, and the story that it tells."""

import json
import math
import re
import sys
from dataclasses import replace
from itertools import takewhile

import pytest
from click.testing import CliRunner

from edge.commands import crosswalk
from edge.errors import InputError
from edge.events import Association, Help, Request, Track
from edge.report.sightings import score_figures
from edge.sim.lifecycle import Moment
from edge.sim.story import Story
from edge.sim.story_words import captions, outcome


def demo(*arguments):
    return CliRunner().invoke(crosswalk, ["demo", *arguments], catch_exceptions=False)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "cv2", None)  # as if it were not installed
    return tmp_path


@pytest.fixture(scope="module")
def told():
    story = Story(3, pictures=False)
    items = list(story.run())
    return story, [i for i in items if not isinstance(i, Moment)], [i for i in items if isinstance(i, Moment)]


def test_with_no_extras_it_runs_and_names_them(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "amqtt", None)
    summary = demo().stdout
    assert "`vision`" in summary
    assert "`broker`" in summary
    assert summary.endswith(f"{folder / 'crosswalk-demo.html'}\n")
    page = (folder / "crosswalk-demo.html").read_text(encoding="utf-8")
    content = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])
    assert "`vision`" in content["note"]
    assert {row["what"] for row in content["help"]} == {"sound", "sign", "lights", "drivers"}
    assert {point[3] for trail in content["seen"] for point in trail["points"]} == {0, 1, 2}
    assert content["accuracy"]["located"] > 0.9
    assert f" of {content['accuracy']['sent']} packets located" in summary


def test_a_subscriber_gets_every_event(folder):
    pytest.importorskip("amqtt")
    got, sent = re.search(r"got (\d+) of (\d+) events", demo("--seed", "2", "-o", "other.html").stdout).groups()
    assert int(got) == int(sent) > 100
    assert [path.name for path in folder.iterdir()] == ["other.html"]


@pytest.mark.parametrize(("name", "cause"), [("notes.txt", "not a page"), ("no/demo.html", "no folder")])
def test_a_bad_output_is_refused(folder, name, cause):
    (folder / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match=cause):
        demo("-o", name)
    assert (folder / "notes.txt").read_text() == "mine"


def test_the_slow_walker_is_served_and_given_time(told):
    story, events, moments = told
    own = [moment.what for moment in moments if story.people[moment.who] is story.slow]
    assert own == ["wakes", "vibrates", "steps off", "is across", "falls silent"]
    asked = [(e.what, e.on, e.time) for e in events if isinstance(e, Request) and e.crossing == story.slow.way.name]
    ((_, steps_off, across),) = story.slow.stays
    assert any(what == "call" and on and time < steps_off for what, on, time in asked)
    assert [on for what, on, time in asked if what == "extend" and time < across] == [True]
    assert story.street.time < 120


def test_the_blind_walker_is_found_in_the_crowd_and_steered_back(told):
    story, events, _ = told
    assert "1" in {event.track for event in events if isinstance(event, Association)}
    cues = [e.cue for e in events if isinstance(e, Help) and (e.what, e.crossing) == ("sound", "east")]
    assert cues.index("wait") < cues.index("walk") < cues.index("left")
    assert story.blind.across(story.blind.warned) < -2 < story.blind.across(story.blind.stays[0][2])


def test_only_tags_send_in_the_truth(told):
    truth = told[0].truth()
    assert {row.tag for row in truth if row.sent} == {"slow walker"}
    assert len({row.tag for row in truth}) == 7


def test_the_words_follow_what_happened(told):
    story, events, moments = told
    assert "vibrated at walk" in outcome(story, events, moments)[0]
    assert any(words.endswith("Traffic is held") for _, words in captions(story, events, moments))
    events = [replace(event, on=False) if isinstance(event, Request) else event for event in events]
    moments = [moment for moment in moments if moment.what != "vibrates"]
    assert re.search("no walk cue.*held for 0 s", outcome(story, events, moments)[0])
    assert any(words.endswith("Traffic is not held") for _, words in captions(story, events, moments))


def test_the_stereo_camera_sees_the_crowd_gather():
    pytest.importorskip("cv2")
    story = Story(1)
    events = [item for item in takewhile(lambda item: item.time < 14, story.run()) if isinstance(item, Track)]
    assert {"pedestrian", "vehicle"} <= {event.kind for event in events}
    assert min(math.dist((e.x, e.y), story.blind.where(e.time)) for e in events if e.time > 13) < 0.4
    assert 0 < score_figures(story.truth(), events)["median_error"] < 0.4
