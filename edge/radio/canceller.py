"""Rebuilds a decoded burst, measures the array's response to it, and takes it out of the band."""

import numpy as np

from edge.compiled import kernel
from edge.radio.demodulator import smooth
from edge.radio.gfsk import OVERSAMPLING, SHAPES, shapes
from edge.radio.lanes import LANES, fill, load, store
from edge.readings import Complexes, Floats, Integers

SPARE_BITS = 32  # a preamble may have up to four bytes before the four that every burst has
_STEPS = 64
_FINE = shapes(_STEPS)


@kernel
def gains(bits: Complexes, patterns: Integers) -> tuple[int, Complexes]:
    """The bit at which the preamble began, and from there on each bit's gain against the ideal waveform."""
    raw = np.zeros(len(patterns), np.complex128)
    for k in range(len(patterns)):
        for i in range(OVERSAMPLING):
            raw[k] += bits[k, i] * np.conj(SHAPES[patterns[k], i])
    first, known = SPARE_BITS, 0j
    for k in range(SPARE_BITS, SPARE_BITS + 16):
        known += raw[k] / 16
    while first:
        byte = 0j
        for k in range(first - 8, first):
            byte += raw[k] / 8
        if (byte * np.conj(known)).real <= 0.5 * (known * np.conj(known)).real:
            break
        first -= 8
    return first, smooth(raw[first:], 3)


@kernel
def rebuild(
    patterns: Integers, gain: Complexes, late: Floats, start: float, per_bit: float, carrier: float
) -> tuple[int, Complexes]:
    """The first row of a burst whose first bit is due at row `start`, and its waveform there at unit power."""
    count = len(patterns)
    first = int(np.ceil(start + late[0] * per_bit))
    wave = np.empty(max(1, int(start + (count + late[count - 1]) * per_bit) - first), np.complex64)
    phasor, advance, power = 1 + 0j, np.exp(2j * np.pi * carrier), 1e-60
    k = 0
    for n in range(len(wave)):
        time = max((first + n - start) / per_bit - late[k], 0.0)
        k = min(int(time), count - 1)
        shape = _FINE[patterns[k], min(int((time - k) * _STEPS), _STEPS - 1)]
        value = shape * gain[k] * (1 - 2 * (k & 1)) * phasor
        wave[n] = value
        power += value.real**2 + value.imag**2
        phasor *= advance
    scale = np.float32(np.sqrt(len(wave) / power))
    for n in range(len(wave)):
        wave[n] *= scale
    return first, wave


@kernel
def subtract(rows: Complexes, wave: Complexes, response: Complexes) -> Floats:
    """Take the burst out of `rows`, and return the mean power left in each real and imaginary part."""
    width = rows.shape[1]
    left = np.empty(2 * width, np.float32)
    for lane in range(0, width, LANES):
        gain, power = load(response, lane), fill(0)
        for n in range(len(wave)):
            rest = load(rows, n * width + lane) - gain * wave[n]
            store(rows, n * width + lane, rest)
            power = power + rest * rest
        store(left, 2 * lane, power * np.float32(1 / len(wave)))
    return left
