"""The simulator tells the truth about what it made."""

import numpy as np
import pytest

from edge.bearing.aperture import Aperture
from edge.core.hearing import hear
from edge.events import Occupancy, Position
from edge.files.recording import open_recording
from edge.files.truth import TRUTH, Truth, read_truth
from edge.readings import Condition, Packet, Samples
from edge.sim.channel import Channel
from edge.sim.junctions import JUNCTIONS
from edge.sim.people import HABITS
from edge.sim.scene import Scene
from edge.sim.score import Score
from fw_dash7.coding import carrier

SQUARE = JUNCTIONS["square"]


def test_a_written_scene_gives_back_its_packets_and_its_truth(tmp_path):
    scene = Scene.draw(SQUARE, 1, 1, 2, ["brisk"])
    scene.write(tmp_path, scene.samples())
    recording = open_recording(tmp_path)
    packets = [reading for reading in recording.readings() if isinstance(reading, Packet)]
    assert [packet.frame for packet in packets] == [sent.frame for sent in scene.sent]
    for packet, sent in zip(packets, scene.sent, strict=True):
        assert packet.time == pytest.approx(sent.transmission.time, abs=1e-3)
        assert np.abs(packet.response) == pytest.approx(np.abs(sent.transmission.response), abs=0.01)
    assert sum(row.sent for row in read_truth(tmp_path / TRUTH, recording.site)) == len(scene.sent)


def test_the_direct_ray_comes_from_the_tag():
    channel, aperture = Channel(SQUARE, np.random.default_rng(1)), Aperture(SQUARE.board.array.elements, carrier(0))
    for x in (-4.0, 3.0):
        bearings = [aperture.rays(channel.response(x + step / 20, 30), 0).bearing()[0] for step in range(-10, 11)]
        assert np.median(bearings) == pytest.approx(np.degrees(np.arcsin(x / np.linalg.norm([x, 30, 13]))), abs=1.5)


@pytest.mark.parametrize("habit", HABITS)
def test_everyone_moves_at_a_human_pace(habit):
    for person in Scene.draw(JUNCTIONS["crossroads"], 1, 2, 2, [habit]).people:
        assert np.max(np.hypot(np.diff(person.x), np.diff(person.y)) / np.diff(person.time)) < 3


def test_the_score_finds_errors_exposure_and_idle_time():
    truth = [Truth(float(t), "a", "station", t - 2.0, 0, 0, t == 5) for t in range(17)]
    position = Position(5.0, "b", "station", 4.0, 0, 0, 0, 0, 1, None)

    def score(start, stop):
        held = [Occupancy(start, "station", True), Occupancy(stop, "station", False)]
        return Score().add(SQUARE.site, truth, [position, position, *held])

    assert (score(1.0, 16.0).exposed, score(1.0, 16.0).idle, score(1.0, 9.0).exposed) == (0, 3, 1)
    assert (score(1.0, 16.0).errors, score(1.0, 16.0).invented) == ([1.0], 1)


def test_receivers_without_even_noise_are_reported():
    flat, rng = np.full((25_000, 6, 2), 127, np.uint8), np.random.default_rng(1)
    noisy = rng.integers(120, 135, flat.shape, np.uint8)
    blocks = [Samples(n / 10, flat if n < 30 else noisy, 250e3, 863e6, n > 0) for n in range(32)]
    assert [reading.ok for reading in hear(blocks, 0) if isinstance(reading, Condition)] == [False, True]
