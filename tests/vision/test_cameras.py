"""The drivers: real GStreamer, real OpenCV capture from a pipe, and a stand-in for picamera2."""

import os
import sys
import threading
import time
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pytest

from edge.devices.cameras import choose_camera, rig, usb
from edge.devices.cameras.lamp import Lamp
from edge.errors import DeviceError, InputError
from edge.files.frames import FrameWriter
from edge.profiles.board import Board
from edge.profiles.camera import Camera
from edge.readings import Pair
from tools.standins.camera_pi import Bench
from tools.standins.pins import Header
from tools.standins.server import need, until


def opener(source, folder=Path(), **keys):
    camera = Camera(focal=90.0, centre=(49.0, 32.0), baseline=0.3, size=(98, 64), rate=30.0, source=source, **keys)
    return choose_camera(Board(camera=camera), folder / "board.toml")


def fails(source, cause):
    with pytest.raises(DeviceError, match=cause):
        until(lambda: source.read() and False)


@pytest.fixture
def bench(monkeypatch):
    bench = Bench()
    for name, module in bench.modules.items():
        monkeypatch.setitem(sys.modules, name, module)
    return bench


@pytest.mark.parametrize("source", [None, "webcam", "usb:", "usb:a,a", "picamera2:0", "gstreamer:'", "recording:none"])
def test_a_bad_source_is_refused(source):
    with pytest.raises(InputError):
        opener(source)


def test_pi_cameras_start_client_first_and_give_the_newest_pair(bench):
    with closing(opener("picamera2")()) as source:
        until(lambda: source.dropped > 1)
        pair = until(source.read)
        assert bench.started == [(1, "client"), (0, "server")]
        assert (pair.left.shape, pair.left.min(), pair.right.min()) == ((64, 98), 100, 101)
        assert pair.time <= time.monotonic()
    until(lambda: not bench.open and not bench.held)


@pytest.mark.parametrize(
    ("fault", "cause"), [({"stalled": True}, "no picture"), ({"lag": 0.012}, "out of step|no pic")]
)
def test_pi_cameras_that_stall_or_drift_are_a_fault(bench, monkeypatch, fault, cause):
    vars(bench).update(fault)
    monkeypatch.setattr(rig, "FIRST_PAIR", 0.2)
    with closing(opener("picamera2")()) as source:
        fails(source, cause)
    until(lambda: not bench.open)


@pytest.mark.usefixtures("bench")
def test_a_missing_camera_is_named():
    with pytest.raises(DeviceError, match="the right camera: there is no camera 2"):
        opener("picamera2:0,2")()
    with pytest.raises(DeviceError, match="is not there"):
        opener("usb:no-such-camera")()


def test_a_driver_that_hangs_costs_one_thread(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(rig, "OPENING", 0.05)
    plan = rig.Plan(Camera(focal=9.0, centre=(9.0, 9.0), baseline=0.3), [release.wait], 0.01, None)
    for cause in ("did not open", "has not let go"):
        with pytest.raises(DeviceError, match=cause):
            rig.Rig(plan)
    release.set()


def test_gstreamer():
    need("gst-launch-1.0")
    black, white = (f"videotestsrc is-live=true pattern={shade}" for shade in ("black", "white"))
    with closing(opener(f"gstreamer:{black} | {white}")()) as source:
        pair = until(source.read)
        assert pair.left.shape == (64, 98)
        assert pair.left.max() < 20 < 230 < pair.right.min()
    with pytest.raises(DeviceError, match="nosuchsrc"), closing(opener("gstreamer:nosuchsrc")()) as source:
        until(source.read)


def test_usb_side_by_side_until_unplugged(tmp_path, monkeypatch):
    monkeypatch.setattr(usb, "BACKEND", "CAP_FFMPEG")
    os.mkfifo(device := tmp_path / "camera.y4m")
    frame, unplug = np.tile(np.repeat(np.uint8([40, 200]), 98), (64, 1)).tobytes(), threading.Event()

    def play():
        with suppress(OSError), device.open("wb", 0) as pipe:
            pipe.write(b"YUV4MPEG2 W196 H64 F30:1 Ip A1:1 Cmono\n")
            while not unplug.wait(0.01):
                pipe.write(b"FRAME\n" + frame)

    threading.Thread(target=play, daemon=True).start()
    with closing(opener(f"usb:{device}")()) as source:
        pair = until(source.read)
        assert pair.left.max() < 50 < 190 < pair.right.min()
        unplug.set()
        fails(source, "stopped sending")


def test_a_recording_plays_round_and_round(tmp_path):
    with closing(FrameWriter(tmp_path / "take")) as writer:
        for number in range(3):
            writer.write(Pair(70 + number / 50, *np.full((2, 64, 64), 50 * number, np.uint8)))
    with closing(opener("recording:take", tmp_path)()) as source:
        pairs = [until(source.read) for _ in range(7)]
    assert pairs[-1].time <= time.monotonic()
    assert np.diff([pair.time for pair in pairs]).min() > 0.019
    assert len({round(pair.time * 50 - pairs[0].time * 50 - pair.left[0, 0] / 50) % 3 for pair in pairs}) == 1


def test_the_lamp_goes_out_with_the_camera(tmp_path, monkeypatch):
    header = Header(tmp_path)
    monkeypatch.syspath_prepend(header.folder)
    for name, value in header.environment.items():
        monkeypatch.setenv(name, value)
    lamp = Lamp(17)
    lamp.switch(True)
    assert header.level(17)
    lamp.close()
    assert [change.level for change in header.changes(17)][-2:] == [False, None]
    with pytest.raises(DeviceError, match="pin 999"):
        Lamp(999).switch(True)
