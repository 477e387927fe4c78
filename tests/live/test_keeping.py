"""What `record` and the ring keep."""

import errno
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from edge.core.core import Core
from edge.core.hearing import Ear
from edge.events import Position
from edge.files import ring
from edge.files.recorder import Recorder
from edge.files.recording import open_recording
from edge.live import keeper as keeping
from edge.live.keeper import Keeper
from edge.readings import Packet, Signal
from edge.sim.junctions import JUNCTIONS
from edge.sim.scene import Scene
from fw_dash7.coding import carrier
from tools.standins.server import until

JUNCTION = JUNCTIONS["high-street"]


@cache
def scene():
    drawn = Scene.draw(JUNCTION, seed=3, turns=1, crowd=2, habits=["brisk"])
    return replace(drawn, sent=[sent for sent in drawn.sent if sent.transmission.time < 14.5], end=15.0)


def live(keeper, whole=False):
    """Plays the scene to the keeper as the unit does, and returns what the core would be fed."""
    ear, readings, now = Ear(0), [], keeper._zero
    signals = [replace(signal, time=signal.time + now) for signal in scene().signals if signal.time < scene().end]
    for block in (replace(block, time=block.time + now) for block in scene().samples(whole=whole)):
        while signals and signals[0].time <= block.time:
            keeper.keep(signals[0])
            readings.append(signals.pop(0))
        keeper.hear(block, packets := ear.feed(block))
        readings += packets
    return readings


def of(kind, items):
    return [item for item in items if isinstance(item, kind)]


def alongs(readings):
    core = Core(JUNCTION.board, JUNCTION.site)
    return np.array([at.along for at in of(Position, [event for one in readings for event in core.feed(one)])])


def into(folder):
    return lambda zero: Recorder(folder(), JUNCTION.board, JUNCTION.site)


@pytest.mark.parametrize(("unbroken", "frequency"), [(True, carrier(0)), (False, carrier(0)), (False, None)])
def test_a_recording_replays_as_it_was_heard(tmp_path, unbroken, frequency):
    with Keeper(into(lambda: tmp_path), frequency, math.inf) as keeper:
        heard = live(keeper, unbroken)
    replayed = list(open_recording(tmp_path).readings())
    assert len(of(Packet, heard)) > 10
    assert [packet.frame for packet in of(Packet, replayed)] == [packet.frame for packet in of(Packet, heard)]
    assert [signal.state for signal in of(Signal, replayed)] == ["dont_walk", "walk"]
    for kind in (Packet, Signal):
        times = [one.time - keeper._zero for one in of(kind, heard)]
        assert [one.time for one in of(kind, replayed)] == pytest.approx(times, abs=0.002)
    assert np.median(abs(alongs(replayed) - alongs(heard))) < 0.3
    assert not keeper.dropped


def test_the_ring_keeps_the_newest_bursts_within_its_size(tmp_path):
    with Keeper(into(lambda: ring.next_folder(tmp_path, 1.6)), carrier(0), 1.6e6 / ring.PARTS) as keeper:
        heard = of(Packet, live(keeper))
    assert 0.8e6 < sum(path.stat().st_size for path in tmp_path.glob("*/*")) < 1.6e6 + 0.4e6
    parts = [list(open_recording(part).readings()) for part in sorted(tmp_path.iterdir())]
    kept = [packet.frame for part in parts for packet in of(Packet, part)]
    assert 2 < len(kept) < len(heard)
    assert kept == [packet.frame for packet in heard[-len(kept) :]]
    assert all(of(Signal, part) for part in parts)


def part(folder, megabytes, size):
    (path := ring.next_folder(folder, megabytes)).mkdir()
    (path / "array.sigmf-data").write_bytes(bytes(size))
    return path


def test_restarts_do_not_push_an_incident_out(tmp_path):
    incident = part(tmp_path, 1, 100_000)
    for size in (0, 100) * 20:
        part(tmp_path, 1, size)
    assert (incident / "array.sigmf-data").exists()
    assert len(list(tmp_path.iterdir())) == 21


def test_the_ring_deletes_nothing_else(tmp_path):
    folder, elsewhere = tmp_path / "ring", tmp_path / "elsewhere"
    first = part(folder, 1, 500_000)
    theirs = [first / "notes.txt", folder / "incident" / "array.sigmf-data", elsewhere / "array.sigmf-data"]
    theirs.append(folder / "bursts-00000000-20200101T000000Z")
    for path in theirs:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    (folder / "bursts-00000000-20200102T000000Z").symlink_to(elsewhere)
    for _ in range(4):
        part(folder, 1, 500_000)
    assert not (first / "array.sigmf-data").exists()
    assert all(path.read_text() == "mine" for path in theirs)


@pytest.mark.parametrize("most", [1e6, math.inf])
def test_after_a_full_disk_a_ring_goes_on_and_a_recording_ends(tmp_path, monkeypatch, most):
    def no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(keeping, "_RETRY_AFTER", 0)
    with Keeper(into(lambda: ring.next_folder(tmp_path, 8)), carrier(0), most) as keeper:
        with monkeypatch.context() as patch:
            patch.setattr(Recorder, "write", no_room)
            keeper.keep(Signal(keeper._zero, "main", "dont_walk"))
            [fault] = until(keeper.conditions)
        live(keeper)
    assert (fault.part, fault.ok, fault.detail) == ("recording", False, "cannot write: no space left on device")
    assert any(tmp_path.glob("*/array.sigmf-meta")) == math.isfinite(most)
    assert keeper.dropped
