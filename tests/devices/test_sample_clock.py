"""Dating a stream from late, jittery arrivals."""

import numpy as np
import pytest

from edge.devices.sample_clock import SampleClock, Timeline

RATE, BLOCK = 1e6, 30_000


def date(arrivals):
    clock, timeline, placed = SampleClock(RATE, 1.0), Timeline(), []
    for number, arrival in enumerate(arrivals):
        clock.arrived((number + 1) * BLOCK, arrival)
        placed.append(timeline.place(clock.time_of(number * BLOCK), BLOCK / RATE))
    return placed


@pytest.mark.parametrize("ppm", [-100, 0, 100])
def test_time_follows_a_drifting_crystal_smoothly(ppm):
    truth = 50 + np.arange(20_001) * BLOCK / RATE * (1 + ppm / 1e6)
    delays = np.random.default_rng(0).exponential(0.005, 20_000)
    delays[5000:5010] += 0.3 - 0.03 * np.arange(10)  # the process was held up
    times, follows = np.transpose(date(truth[1:] + delays))
    assert follows[1:].all()
    assert np.abs(times - truth[:-1])[1000:].max() < 0.001
    assert np.abs(np.diff(times) - BLOCK / RATE).max() < 31e-6


def test_samples_lost_on_all_channels_break_the_stream():
    truth = np.arange(201) * BLOCK / RATE + 0.4 * (np.arange(201) > 100)
    times, follows = np.transpose(date(truth[1:]))
    assert follows[1:].sum() == 198
    assert times[-1] == pytest.approx(truth[-2])


def test_time_never_steps_back_after_a_stale_start():
    placed = date(np.maximum(np.arange(1, 101) * BLOCK / RATE, [0.3] + [0] * 99))
    kept = [item for item in placed if item]
    assert len(kept) < len(placed)
    assert (np.diff([time for time, _ in kept]) >= 0.029).all()
    assert not kept[1][1]
