"""From one stream of GFSK to soft bits, coherently.

At index 1 half of the power lies in two steady tones, whatever the data. Their difference in phase gives the bit
timing and their sum the carrier's phase, with no loop to lose lock and no decision fed back.
"""

import numpy as np

from edge.compiled import kernel
from edge.radio.gfsk import OVERSAMPLING, SHAPES
from edge.readings import Complexes, Floats

_TONE = np.exp(1j * np.pi * (np.arange(OVERSAMPLING) + 0.5) / OVERSAMPLING).astype(np.complex64)
_MATCHED = np.conj(SHAPES)
# Half-widths in bits of the smoothing: long for the bit clock, short for a phase that a wrong deviation makes wander.
_TIMING_BITS, _PHASE_BITS = 48, 5


@kernel
def smooth(values: Complexes, half: int) -> Complexes:
    """A triangular moving mean: two passes of a box that reaches `half` to each side."""
    size = len(values)
    sums, out = np.zeros(size + 1, np.complex128), values.copy()
    for _ in range(2):
        for k in range(size):
            sums[k + 1] = sums[k] + out[k]
        for k in range(size):
            low, high = max(k - half, 0), min(k + half + 1, size)
            out[k] = (sums[high] - sums[low]) * (1 / (high - low))
    return out


@kernel
def retime(stream: Complexes) -> tuple[Complexes, Floats]:
    """The stream as a row of samples for each bit, without the sign that alternates, and how late each bit came."""
    count = len(stream) // OVERSAMPLING
    upper, lower = np.zeros(count, np.complex128), np.zeros(count, np.complex128)
    for k in range(count):
        for i in range(OVERSAMPLING):
            value = stream[k * OVERSAMPLING + i] * (1 - 2 * (k & 1))
            upper[k] += value * np.conj(_TONE[i])
            lower[k] += value * _TONE[i]
    upper[:], lower[:] = smooth(upper, _PHASE_BITS), smooth(lower, _PHASE_BITS)
    for k in range(count):
        lower[k] *= np.conj(upper[k])
    clock = smooth(lower, _TIMING_BITS)
    late, bits = np.empty(count), np.zeros((count, OVERSAMPLING), np.complex64)
    lateness = 0.0
    for k in range(count):
        if k % 8 == 0:
            phase = np.arctan2(clock[k].imag, clock[k].real) / (2 * np.pi)
            lateness = phase + np.rint(lateness - phase)
        late[k] = lateness
        whole = int(np.floor(lateness * OVERSAMPLING))
        x, sign = lateness * OVERSAMPLING - whole, 1 - 2 * (k & 1)
        # Lagrange's cubic through the four nearest samples.
        a, b = -x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2
        c, d = -(x + 1) * x * (x - 2) / 2, (x + 1) * x * (x - 1) / 6
        for i in range(OVERSAMPLING):
            n = k * OVERSAMPLING + i + whole
            if 1 <= n < len(stream) - 2:
                bits[k, i] = sign * (a * stream[n - 1] + b * stream[n] + c * stream[n + 1] + d * stream[n + 2])
    return bits, late


@kernel
def soft_bits(bits: Complexes) -> Floats:
    """For each row of `retime`, how much better a 1 fits than a 0, given its neighbours (max-log BCJR)."""
    count = len(bits)
    pilot = np.zeros(count, np.complex128)
    for k in range(count):
        for i in range(OVERSAMPLING):
            pilot[k] += bits[k, i] * _TONE[i].real
    pilot[:] = smooth(pilot, _PHASE_BITS)
    fit, forward = np.zeros((count, 8), np.float32), np.zeros((count + 1, 4))
    for k in range(count):
        back = np.complex64(np.conj(pilot[k]) * (1 / np.sqrt(pilot[k].real ** 2 + pilot[k].imag ** 2 + 1e-60)))
        for i in range(OVERSAMPLING):
            value = bits[k, i] * back
            for pattern in range(8):
                fit[k, pattern] += (value * _MATCHED[pattern, i]).real
        for state in range(4):
            after_0, after_1 = forward[k, state >> 1] + fit[k, state], forward[k, state >> 1 | 2] + fit[k, state | 4]
            forward[k + 1, state] = max(after_0, after_1)
    soft = np.empty(count)
    b0 = b1 = b2 = b3 = 0.0
    for k in range(count - 1, -1, -1):
        one = max(forward[k + 1, 2] + b2, forward[k + 1, 3] + b3)
        soft[k] = one - max(forward[k + 1, 0] + b0, forward[k + 1, 1] + b1)
        b0, b1, b2, b3 = (
            max(fit[k, 0] + b0, fit[k, 1] + b1),
            max(fit[k, 2] + b2, fit[k, 3] + b3),
            max(fit[k, 4] + b0, fit[k, 5] + b1),
            max(fit[k, 6] + b2, fit[k, 7] + b3),
        )
    return soft
