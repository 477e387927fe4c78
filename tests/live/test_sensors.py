"""A unit with a camera and an RFID reader, and no array, as a process."""

import json
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from edge.files.profile import read_profile
from edge.profiles.board import Board
from edge.profiles.site import Site
from tools.standins.llrp import Card, Peer

pytest.importorskip("cv2", reason="needs the extra vision")

BOARD = """
[camera]
focal = 260.0
centre = [159.5, 119.5]
baseline = 0.4
size = [320, 240]
source = "recording:street"
"""
SITE = """
[camera]
position = [0.0, 0.0, 4.0]
pitch = 28.0

[[crossing]]
name = "x"
kerbs = [[-2.0, 7.0], [2.0, 7.0]]

[[antenna]]
name = "panel"
position = [-3.0, 5.0, 2.0]
reader = "{}"

[uplink]
spool = "spool"
summary_every = 1
"""
WANTS_SOUND = bytes.fromhex("c7055a1c00014e6b20000001")


def crosswalk(*arguments):
    return [sys.executable, "-m", "edge", *map(str, arguments)]


@pytest.fixture
def profiles(tmp_path):
    from edge.files.frames import FrameWriter
    from edge.sim.pictures import render
    from edge.sim.pictures_things import Actor, moments

    with Peer() as peer:
        peer.cards = [Card(WANTS_SOUND, {1: -52})]
        (board_path := tmp_path / "board.toml").write_text(BOARD)
        (site_path := tmp_path / "site.toml").write_text(SITE.format(peer.url))
        board, site = read_profile(board_path, Board), read_profile(site_path, Site)
        walk = moments([Actor("adult", [0.5, 5.5], [-3.2, 3.2], [7.0, 7.0])], np.arange(0, 6, 0.125).tolist())
        with closing(FrameWriter(tmp_path / "street")) as frames:
            for pair in render(board.camera, site.camera, walk, site.crossings):
                frames.write(pair)
        yield ["--site", site_path, "--board", board_path]


def test_it_sees_a_walker_across_and_its_recording_replays(profiles, tmp_path):
    with subprocess.Popen(crosswalk("record", tmp_path / "kept", *profiles), stdout=subprocess.PIPE) as unit:
        live = []
        while not any(event["type"] == "passage" for event in live) and len(live) < 1000:
            live.append(json.loads(unit.stdout.readline()))
        unit.terminate()
        assert unit.wait(60) == 0
    replayed = [
        json.loads(line) for line in subprocess.check_output(crosswalk("replay", tmp_path / "kept")).splitlines()
    ]
    for events in (live, replayed):
        assert {event["kind"] for event in events if event["type"] == "track"} == {"pedestrian"}
        assert any(event["type"] == "request" and event["what"] == "extend" and event["on"] for event in events)
    assert any(event["type"] == "passage" for event in live)
    assert {"camera link", "antennas", "association"} <= next(e for e in live if e["type"] == "summary")[
        "dropped"
    ].keys()
    assert ",panel,-52,sound" in (tmp_path / "kept" / "rssi.csv").read_text()


def test_doctor_tries_both(profiles):
    lines = map(json.loads, subprocess.check_output(crosswalk("doctor", *profiles, "--listen", 1)).splitlines())
    found = {line["part"]: line["detail"] for line in lines}
    assert "sees the road" in found["camera"]
    assert "array" not in found
    assert len(found) == 6
