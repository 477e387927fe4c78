"""The shape of lo-rate GFSK (BT 0.5, index 1), which every stage of the receiver matches against."""

import math

import numpy as np

from edge.readings import Complexes, Integers

OVERSAMPLING = 4  # samples a bit, once a burst has been cut out


def _phase_pulse(time: float) -> float:
    """How much of its half turn a bit that spans 0 to 1 has made by `time`."""
    spread = math.sqrt(math.log(2)) / math.pi

    def ramp(x: float) -> float:
        bell = math.exp(-0.5 * (x / spread) ** 2) / math.sqrt(2 * math.pi)
        return x * 0.5 * (1 + math.erf(x / spread / math.sqrt(2))) + spread * bell

    return ramp(time) - ramp(time - 1)


def shapes(steps: int) -> Complexes:
    """One bit's waveform at `steps` instants, for each pattern of the bit before, itself and the bit after.

    At index 1 every bit turns the phase by half a turn one way or the other, which is the same. So all earlier bits
    only flip the sign, each time: bit k's waveform is this times (-1)^k.
    """
    times = (np.arange(steps) + 0.5) / steps
    turns = np.array([[_phase_pulse(t + 1) - 1, _phase_pulse(t), _phase_pulse(t - 1)] for t in times])
    signs = 2 * (np.arange(8)[:, None] >> np.array([2, 1, 0]) & 1) - 1
    return np.asarray(np.exp(1j * np.pi * signs @ turns.T), np.complex64)


def bits_of(data: bytes) -> Integers:
    return np.unpackbits(np.frombuffer(data, np.uint8))


def patterns(bits: Integers) -> Integers:
    """The row of `shapes` for each bit, taking a 0 to lie before the first and a 1 after the last."""
    found = 2 * bits
    found[1:] += 4 * bits[:-1]
    found[:-1] += bits[1:]
    found[-1] += 1
    return found


SHAPES = shapes(OVERSAMPLING)
