"""The dongles through the real pyrtlsdr, over the stand-in for librtlsdr."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import pytest

from edge.devices.rtlsdr import Dongles, dongles, streams, warm_up
from edge.errors import DeviceError, InputError
from edge.readings import Condition, Samples
from tests.devices.reception import Listener, assert_right, board, scene, until_read
from tools.standins.rtlsdr.bench import Bench
from tools.standins.server import until


@pytest.fixture
def bench(tmp_path, monkeypatch):
    warm_up()
    with Bench(tmp_path) as bench:
        for name, value in bench.environment.items():
            monkeypatch.setenv(name, value)
        yield bench


@pytest.fixture
def start(bench):
    with ExitStack() as stack:
        yield lambda channels=6, **receivers: stack.enter_context(closing(Dongles(board(channels, **receivers), 0)))


def keep_only(bench, count):
    """Fewer dongles make a test cheaper."""
    with bench.change() as rig:
        rig.order = [channel for channel in rig.order if channel < count]


def gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z"
    except OSError:
        return True


def failure(source):
    with pytest.raises(DeviceError) as caught:
        until_read(source, lambda item: False)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def first_block(source):
    return until_read(source, lambda item: isinstance(item, Samples))[-1]


def news(source, words):
    return until_read(source, lambda item: isinstance(item, Condition) and words in item.detail)


def test_packets_decode_with_the_right_response_before_and_after_slips(bench, start):
    with bench.change() as rig:
        rig.dongles[4].delay = 123_456.5
    listener, source = Listener(), start()
    epoch = bench.play(scene())
    for channel, lost in ((0, 0), (2, 75), (0, 3)):
        if lost:
            with bench.change() as rig:
                rig.dongles[channel].lost += lost
            items = [item for item in news(source, f"dongle 100{channel} had slipped {lost}.0 samples") if item]
            assert [item.ok for item in items[-2:]] == [False, True]  # with no samples in between
        assert_right(listener.hear(source, 3), epoch)
    assert not bench.noise_on


def test_dongles_are_set_up_in_an_order_that_keeps_their_phase(bench, start):
    source = start(gain=20, offset=-200e3, ppm=10)
    block = first_block(source)
    assert block.centre == pytest.approx(863_212_500 * 1.00001, abs=1)
    assert block.iq.shape == (32_768, 6, 2)
    assert not block.follows
    source.close()
    for serial in range(1000, 1006):
        calls = [" ".join(call[2:]) for call in bench.calls if call[1] == str(serial)]
        assert calls.index("set_dithering 0") < calls.index("set_center_freq 863212500")
        assert calls.index("set_tuner_gain_mode 1") < calls.index("set_tuner_gain 207")
        assert "read_async 32 32768" in calls
    switches = [call[-1] for call in bench.calls if call[2] == "set_gpio_bit"]
    assert switches[:2] == ["0", "1"]
    assert switches[-2:] == ["0", "0"]
    with pytest.raises(DeviceError, match="closed"):
        source.read()


def test_a_routine_calibration_waits_until_nobody_is_near(bench, start, monkeypatch):
    monkeypatch.setattr(dongles, "_LATE", np.inf)  # a busy test machine is not a slip
    keep_only(bench, 2)
    source = start(2, calibration_interval=1)
    first_block(source)
    made = source.calibrated
    items = until_read(source, lambda _: time.monotonic() > made + 1.3)
    assert source.calibrated == made or any(isinstance(item, Condition) for item in items)
    made, source.idle = source.calibrated, True
    until_read(source, lambda _: source.calibrated not in (None, made))
    assert not bench.noise_on


def test_the_limit_forces_a_calibration_which_finds_a_slip_in_silence(bench, start):
    keep_only(bench, 3)
    source = start(3, calibration_interval=1, calibration_limit=1)
    first_block(source)
    with bench.change() as rig:
        rig.dongles[1].lost += 1
        rig.floor *= 10**0.5
    assert news(source, "dongle 1001 had slipped 1.0 samples")[-1].ok
    assert not first_block(source).follows


def test_a_long_loss_shows_in_the_arrival_times(bench, start):
    keep_only(bench, 3)
    source = start(3)
    first_block(source)
    with bench.change() as rig:
        rig.dongles[1].lost += 200_000
    assert news(source, "dongle 1001 had slipped 200000.0 samples")[-1].ok


def test_recalibrate_holds_samples_back_until_it_is_done(bench, start):
    keep_only(bench, 2)
    source = start(2)
    first_block(source)
    source.recalibrate()
    until_read(source, lambda item: isinstance(item, Condition) and not item.ok)
    assert source.calibrated is None
    assert not any(isinstance(item, Samples) for item in news(source, "calibrated"))
    assert source.calibrated is not None


def test_blocks_that_the_unit_is_too_slow_for_are_counted(bench, start):
    keep_only(bench, 2)
    source = start(2)
    end = first_block(source).end
    time.sleep(1.3)
    block = first_block(source)
    assert not block.follows
    assert block.time > end + 1
    assert source.dropped >= 30


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rig: setattr(rig, "source", 0), "no dongle hears the noise source"),
        (lambda rig: setattr(rig.dongles[2], "ppm", 0.5), "1002 does not keep in step"),
    ],
)
def test_a_failed_calibration_gives_no_samples(bench, start, monkeypatch, change, words):
    monkeypatch.setattr(dongles, "_RETRIES", (0.0,))
    with bench.change() as rig:
        change(rig)
    source, items = start(3), []
    with pytest.raises(DeviceError, match=words):
        until_read(source, items.append)
    assert not any(items)
    assert source.calibrated is None
    assert not bench.noise_on


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rig: setattr(rig.dongles[1], "plugged", False), "no dongle has the serial 1001 .found: 1000, 1002"),
        (lambda rig: setattr(rig.dongles[5], "serial", "1000"), "more than one dongle has the serial 1000"),
        (lambda rig: setattr(rig.dongles[3], "tuner", 6), "dongle 1003 has no R820T"),
        (lambda rig: setattr(rig, "fails", "set_tuner_gain"), "tuning dongle 1000 failed.*Could not set gain"),
        (lambda rig: setattr(rig, "usb_bytes", 4 << 20), "usbfs_memory_mb"),
    ],
)
def test_a_dongle_that_cannot_be_used_is_named(bench, start, change, words):
    with bench.change() as rig:
        change(rig)
    with pytest.raises(DeviceError, match=words):
        first_block(start())


def test_dongles_in_use_are_refused(start):
    start(2)
    with pytest.raises(DeviceError, match="stop the program that uses it"):
        start(2)


def test_a_missing_library_names_the_extra(tmp_path, monkeypatch):
    (tmp_path / "rtlsdr.py").write_text("raise ImportError('Error loading librtlsdr')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(DeviceError, match=r"crosswalk-edge\[rtlsdr\]"):
        Dongles(board(), 0)


@pytest.mark.parametrize("receivers", [{"serials": ["a", "b"]}, {"noise_serial": "7"}])
def test_serials_must_fit_the_array(receivers):
    with pytest.raises(InputError, match=next(iter(receivers))):
        Dongles(board(**receivers), 0)


def test_a_call_that_hangs_is_killed(bench, start, monkeypatch):
    monkeypatch.setattr(streams, "CALL_PATIENCE", 1.0)
    with bench.change() as rig:
        rig.hangs = "set_center_freq"
    with pytest.raises(DeviceError, match="opening dongle 1000 hangs"):
        start()
    assert gone(bench.calls[0][0])


def test_a_stall_and_an_unplugging_are_survived_without_a_leak(bench):
    def resources():
        return len(os.listdir("/proc/self/fd")), threading.active_count()

    before = resources()
    for key, value, words in (("stalls", 1, "dongle 1001 gives no samples"), ("plugged", False, "dongle 1001 stopped")):
        with closing(Dongles(board(2), 0)) as source:
            first_block(source)
            with bench.change() as rig:
                setattr(rig.dongles[1], key, value)
            assert words in failure(source)
    assert all(gone(call[0]) for call in bench.calls)
    assert resources() == before


def test_the_driver_dies_with_the_unit_and_leaves_the_noise_off(bench):
    with bench.change() as rig:
        rig.hangs = "close"
    program = """
import time
from edge.devices.rtlsdr.settings import settings_for
from edge.devices.rtlsdr.streams import Streams
from edge.profiles.board import Board
streams = Streams(settings_for(Board(array={"elements": [[0, 0], [1, 0]]}), 0))
streams.switch_noise(True)
time.sleep(600)
"""
    with subprocess.Popen([sys.executable, "-c", program]) as unit:
        try:
            until(lambda: bench.noise_on)
        finally:
            unit.send_signal(signal.SIGKILL)
    until(lambda: gone(bench.calls[0][0]))
    assert not bench.noise_on
