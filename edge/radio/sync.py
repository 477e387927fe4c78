"""Finds the sync word after a preamble, and with it the burst's timing, carrier and coding."""

import numpy as np

from edge.compiled import kernel
from edge.radio.gfsk import OVERSAMPLING, SHAPES, bits_of, patterns
from edge.radio.lanes import LANES, fill, load, store, total, turn
from edge.readings import Complexes
from fw_dash7.coding import sync_word

PART = 16 * OVERSAMPLING  # matched in three parts, so that an error in the carrier does not smear the sum

# For each coding, what every burst is sure to have: the last four bytes of the preamble, and the sync word.
TRAINING_BITS = np.array([bits_of(b"\xaa" * 4 + sync_word(fec)) for fec in (False, True)])
_SIGNS = np.resize(np.array([1, -1], np.float32), TRAINING_BITS.shape[1])[:, None]
TRAINING = np.array([(SHAPES[patterns(bits)] * _SIGNS).ravel() for bits in TRAINING_BITS])


@kernel
def find(white: Complexes) -> tuple[float, float, float, bool]:
    """The best match in spatially white samples: its strength, first sample, carrier (cycles a sample) and coding.

    The strength is about the share of the power from one direction that the training explains.
    """
    lags, width = len(white) - 3 * PART + 1, white.shape[1]
    preamble = _slide(white, 0, lags + PART, TRAINING[0, :PART])
    best = (0.0, 0.0, 0.0, False)
    strengths, turns = np.empty(lags), np.empty(lags, np.complex128)
    for coding in range(2):
        word = _slide(white, 2 * PART, lags, TRAINING[coding, 2 * PART :])
        for lag in range(lags):
            alone, near, far = 0.0, 0j, 0j
            for at in range(lag * width, (lag + 1) * width, LANES):
                a, b, c = load(preamble, at), load(preamble, at + PART * width), load(word, at)
                alone += total(a * a + b * b + c * c)
                near += complex(total(a * b + b * c), total(turn(a) * b + turn(b) * c))
                far += complex(total(a * c), total(turn(a) * c))
            size = near.real**2 + near.imag**2 + 1e-30
            strengths[lag] = (alone + 2 * np.sqrt(size) + 2 * (far * np.conj(near * near)).real / size) / (
                3 * PART
            ) ** 2
            turns[lag] = near
        for lag in range(1, lags - 1):
            left, peak, right = strengths[lag - 1], strengths[lag], strengths[lag + 1]
            if peak > best[0] and peak > left and peak >= right:
                shift = 0.5 * (left - right) / (left - 2 * peak + right)
                carrier = np.arctan2(turns[lag].imag, turns[lag].real) / (2 * np.pi * PART)
                best = (peak, lag + shift, carrier, coding == 1)
    return best


@kernel
def _slide(samples: Complexes, first: int, lags: int, waveform: Complexes) -> Complexes:
    width = samples.shape[1]
    out = np.empty((lags, width), np.complex64)
    for lane in range(0, width, LANES):
        for lag in range(lags):
            real = imag = fill(0)
            for k in range(len(waveform)):
                row = load(samples, (first + lag + k) * width + lane)
                real, imag = real + row * waveform[k].real, imag + row * waveform[k].imag
            store(out, lag * width + lane, real - turn(imag))
    return out
