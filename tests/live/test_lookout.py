"""The faults that no device reports."""

import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from edge.live import lookout
from edge.live.lookout import Lookout
from edge.live.marker import Marker
from edge.live.noise import NoiseWatch
from edge.live.wall_clock import ClockWatch
from edge.readings import Samples

NOW = 1_800_000_000


def told(conditions):
    return [(condition.part, condition.ok) for condition in conditions]


def hear(watch, start, seconds, decibels, tone=0.0, step=0.11):
    iq = np.random.default_rng(0).normal(0, 0.01 * 10 ** (decibels / 20), (256, 6, 2))
    iq[:, :, 0] += tone * np.cos(0.9 * np.arange(256))[:, None]
    block = Samples(0, iq.astype(np.float32), 250e3, 868e6, True)
    return [news for at in np.arange(start, start + seconds, step) for news in watch.feed(replace(block, time=at))]


def test_a_step_in_the_floor_is_a_fault_until_it_ends():
    watch = NoiseWatch()
    assert not hear(watch, 0, 5, 0)
    [risen] = hear(watch, 6, 30, 10)
    assert (risen.ok, "10 dB" in risen.detail) == (False, True)
    assert told(hear(watch, 37, 5, 0)) == [("noise", True)]


def test_packets_a_moment_of_noise_a_quieter_band_and_broken_samples_are_no_fault():
    watch = NoiseWatch()
    assert not hear(watch, 0, 5, 0) + hear(watch, 6, 5, 0, tone=0.7) + hear(watch, 12, 0.5, 20) + hear(watch, 13, 5, -8)
    assert not hear(watch, 19, 5, -np.inf) + hear(watch, 25, 5, np.nan) + hear(watch, 31, 5, 0)


def test_a_floor_that_stays_up_becomes_the_usual_one():
    watch = NoiseWatch()
    hear(watch, 0, 5, 0)
    assert told(hear(watch, 6, 8000, 10, step=20)) == [("noise", False), ("noise", True)]


@pytest.mark.parametrize(("jump", "word"), [(-3600, "3600 s back"), (60, "60 s forward")])
def test_a_jump_of_the_clock_passes(jump, word):
    watch = ClockWatch()
    assert not watch.check(0, NOW) + watch.check(1, NOW + 1.5)
    assert word in watch.check(2, NOW + 2.5 + jump)[0].detail
    assert told(watch.check(9, NOW + 9.5 + jump)) == [("clock", True)]


def test_a_clock_that_starts_in_1970_is_a_fault_until_it_is_set():
    watch = ClockWatch()
    assert "1970-01-01" in watch.check(0, 30)[0].detail
    assert not watch.check(100, 130)
    assert told(watch.check(101, NOW) + watch.check(110, NOW + 9)) == [("clock", False), ("clock", True)]


def test_only_a_run_that_died_is_reported_at_the_next_start(tmp_path):
    with pytest.raises(ZeroDivisionError), Lookout(tmp_path):
        raise ZeroDivisionError
    with Lookout(tmp_path) as second:
        assert told(second.conditions()) == [("restart", False), ("restart", True)]
        with Lookout(tmp_path) as beside:
            assert not beside.conditions()
    with Lookout(tmp_path, compiled=50.0) as third:
        assert told(third.conditions()) == [("kernels", False), ("kernels", True)]


def test_a_marker_that_cannot_be_written_stops_nothing(tmp_path):
    (tmp_path / "file").touch()
    marker = Marker(tmp_path / "file" / "state")
    assert not marker.place()
    marker.release(in_order=True)


def test_a_loop_that_stood_still_is_reported(tmp_path, monkeypatch):
    watch, late = Lookout(tmp_path), time.monotonic() + 1000
    assert not watch.conditions()
    monkeypatch.setattr(lookout, "time", SimpleNamespace(monotonic=lambda: late, time=lambda: time.time() + 1000))
    assert told(watch.conditions())[:2] == [("loop", False), ("loop", True)]
