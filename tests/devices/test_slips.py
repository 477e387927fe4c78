"""Finding a slipped channel from live signals, and not finding one where there is none."""

import numpy as np
import pytest

from edge.devices.slips import SlipWatch
from edge.readings import Samples
from edge.sim.air import Transmission
from fw_dash7.coding import burst

RATE, BLOCK, PERIOD = 1e6, 1 << 15, 4  # a packet starts in every fourth block
NOISE = np.random.default_rng(0).standard_normal((1 << 18, 6, 2), np.float32) * 0.016


def alarms(lost=(0,) * 6, level=0.08, packets=10, tags=1, echo=0.0, spur=0.0, channels=6, seed=0):
    """For each alarm, the number of the packet that raised it and its words."""
    rng, watch, found, times = np.random.default_rng(seed), SlipWatch(), [], np.arange(PERIOD * BLOCK) / RATE

    def wave(sent, early):
        at = times + early - sent.time
        return np.exp(1j * (sent.phase(at) + 2 * np.pi * sent.offset * at)) * ((at > 0) & (at < sent.end - sent.time))

    for number in range(packets):
        iq = np.roll(NOISE, rng.integers(len(NOISE)), 0)[: len(times), :channels].copy()
        values = iq.view(np.complex64)[:, :, 0]
        if spur:
            values += (spur * np.exp(-2j * np.pi * 250e3 * times))[:, None]
        for _ in range(tags):
            sent = Transmission(rng.uniform(0.04, 0.07), burst(rng.bytes(20), True), None, rng.normal(150e3, 8e3))
            for delay, gain in [(0, level), *[(0.3e-6, level * echo)] * (echo > 0)]:
                waves = {by: wave(sent, by / RATE - delay) for by in set(lost)}
                for channel in range(channels):
                    values[:, channel] += gain * np.exp(6.28j * rng.random()) * waves[lost[channel]]
        for part in range(PERIOD):
            block = iq[part * BLOCK :][:BLOCK]
            if alarm := watch.check(Samples((number * PERIOD + part) * BLOCK / RATE, block, RATE, 0, True)):
                found.append((number + 1, alarm))
    return found


@pytest.mark.parametrize(("channel", "by"), [(0, 1), (5, -2), (3, 75), (1, 1000), (2, 8192)])
def test_a_slip_is_found_and_its_channel_named(channel, by):
    found = alarms([by * (i == channel) for i in range(6)], packets=6)
    assert {words for _, words in found} == {f"live signals show channel {channel} out of step"}


@pytest.mark.parametrize(
    "scene",
    [
        {"lost": (0, 0, 75, 0, 0, 0), "level": 0.01},
        {"lost": (0, 0, 4, 0, 0, 0), "spur": 0.3},
        {"lost": (0, 40, 0, 0, 90, 0)},
        {"lost": (0, 5), "channels": 2},
    ],
)
def test_harder_slips_are_found(scene):
    assert alarms(**scene, packets=6)


@pytest.mark.parametrize("scene", [{"level": 0}, {"level": 0.005}, {"tags": 2}, {"echo": 0.9, "level": 0.3}])
def test_silence_weak_packets_collisions_and_echoes_raise_no_alarm(scene):
    assert alarms(**scene) == []
