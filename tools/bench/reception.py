"""The share of simulated 26-byte frames decoded, by Eb/N0 for each sent bit at one antenna, and in collisions."""

import math

import numpy as np

from edge.core.hearing import hear
from edge.readings import Packet
from edge.sim.air import Air, Transmission
from fw_dash7 import alp, coding
from fw_dash7.frame import Frame

_FRAMES = 300


def _decoded(antennas: int, fec: bool, decibels: float, together: int = 1) -> float:
    """Those sent `together` start within 20 ms of each other. Crystals are up to 20 ppm off."""
    rng = np.random.default_rng(1)
    air, frames = Air(antennas, 0, rng), set()
    amplitude = air.noise * math.sqrt(2 * 10 ** (decibels / 10) * coding.BIT_RATE / air.rate)
    for number in range(_FRAMES):
        frames.add(frame := Frame(alp.pack_file_data(0x40, rng.bytes(2)), rng.bytes(8)).pack())
        response = amplitude * np.exp(2j * np.pi * rng.random(antennas))
        time, offset = 1 + number // together + rng.uniform(0, 0.02), rng.uniform(-20e-6, 20e-6) * coding.carrier(0)
        air.add(Transmission(time, coding.burst(frame, fec), response, offset))
    heard = {reading.frame for reading in hear(air.bursts(_FRAMES + 2), 0) if isinstance(reading, Packet)}
    return len(heard & frames) / _FRAMES


def measure() -> dict[str, dict[str, float]]:
    cases = {
        "PN9, 6 antennas": (6, False, (0, 2, 4, 6)),
        "PN9, 1 antenna": (1, False, (8, 10, 12, 14)),
        "FEC, 6 antennas": (6, True, (-4, -2, 0, 2)),
        "FEC, 1 antenna": (1, True, (4, 6, 8, 10)),
    }
    figures = {
        name: {f"{decibels} dB:": _decoded(antennas, fec, decibels) for decibels in levels}
        for name, (antennas, fec, levels) in cases.items()
    }
    figures["PN9, 6 antennas, 25 dB"] = {f"{count} at once:": _decoded(6, False, 25, count) for count in (2, 3, 4)}
    return figures
