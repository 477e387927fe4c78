"""The front end: keeps the band around one channel, at about 77,000 rows a second, without the receivers' DC.

Nothing is mixed here. Band-pass taps and decimation alias the channel to a known frequency, `Tuner.carrier`, which
costs nothing to allow for later and leaves the DC spike a constant.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.compiled import kernel
from edge.radio.lanes import LANES, fill, load, store, turn
from edge.readings import Complexes, Floats, Integers, full_scale

LOWEST_RATE = 72_000  # wide enough for a channel 20 ppm off, and for the filter's skirts
_TAPS_PER_ROW = 6  # times the decimation; puts what would alias onto the channel 45 dB down
_TILE = 256  # instants converted at a time, few enough to stay in the first-level cache
_DC_ROWS = 16_384  # the DC estimate's memory


class Tuner:
    def __init__(self, rate: float, offset: float, channels: int) -> None:
        """`offset` is the channel's frequency above the one that the receivers are tuned to."""
        self.decimation = max(1, int(rate // LOWEST_RATE))
        self.rate = rate / self.decimation
        self.carrier = offset / self.rate % 1  # cycles a row
        self.channels = channels
        self.width = -(-channels // LANES) * LANES
        size = _TAPS_PER_ROW * self.decimation
        self.delay = (size - 1) / 2 / rate  # seconds from the first sample to the first row
        lag = np.arange(size) - (size - 1) / 2
        low_pass = np.sinc(lag / self.decimation) * np.kaiser(size, 4.0)
        self._taps = (low_pass / low_pass.sum() * np.exp(-2j * np.pi * offset / rate * lag)).astype(np.complex64)
        self._held = np.zeros((size + 4 * self.decimation + _TILE) * 2 * channels + 2 * LANES, np.float32)
        self._dc = np.zeros(self.width, np.complex64)
        self._keep = np.repeat(np.arange(self.width) < channels, 2).astype(np.float32)
        self._counts = np.zeros(2, np.int64)  # instants held, and rows behind the DC estimate

    def restart(self) -> None:
        """The next samples do not follow the last."""
        self._counts[0] = 0

    def most_rows(self, instants: int) -> int:
        return instants // self.decimation + 8

    def push(self, iq: NDArray[Any], rows: Complexes) -> int:
        """Filter a block into `rows`, which has room for `most_rows`; return how many were written."""
        zero, scale = full_scale(iq)
        raw = np.ascontiguousarray(iq).reshape(-1).view()
        raw.flags.writeable = False  # one compiled form serves both writable and read-only blocks
        keep = self._keep * np.float32(scale)
        state = (self._held, self._dc, self._counts)
        return _decimate(raw, zero, self.channels, self.decimation, self._taps, keep, *state, rows)


@kernel
def _convert(raw: NDArray[Any], zero: float, out: Floats) -> None:
    for i in range(len(raw)):
        value = np.float32(raw[i]) - np.float32(zero)
        out[i] = value if abs(value) < np.float32(1e9) else np.float32(0)  # NaN and wild values count as silence


@kernel
def _decimate(
    raw: NDArray[Any],
    zero: float,
    channels: int,
    decimation: int,
    taps: Complexes,
    keep: Floats,
    held: Floats,
    dc: Complexes,
    counts: Integers,
    rows: Complexes,
) -> int:
    stride, written = 2 * channels, 0
    for first in range(0, len(raw), _TILE * stride):
        tile = raw[first : first + _TILE * stride]
        _convert(tile, zero, held[counts[0] * stride :])
        counts[0] += len(tile) // stride
        used = 0
        while used + 3 * decimation + len(taps) <= counts[0]:
            counts[1] = min(counts[1] + 4, _DC_ROWS)
            for lane in range(0, len(dc), LANES):
                a, b, c, d = _four_rows(held, used * stride + 2 * lane, stride, decimation * stride, taps)
                scale, mean = load(keep, 2 * lane), load(dc, lane)  # lanes past the last channel read its neighbours
                a, b, c, d = a * scale - mean, b * scale - mean, c * scale - mean, d * scale - mean
                store(dc, lane, mean + (a + b + c + d) * np.float32(1 / counts[1]))
                at = written * len(dc) + lane
                store(rows, at, a)
                store(rows, at + len(dc), b)
                store(rows, at + 2 * len(dc), c)
                store(rows, at + 3 * len(dc), d)
            used += 4 * decimation
            written += 4
        counts[0] -= used
        for i in range(counts[0] * stride if used else 0):
            held[np.uint64(i)] = held[np.uint64(used * stride + i)]  # unsigned, or numba tests each for wrapping
    return written


@kernel
def _four_rows(held: Floats, at: int, stride: int, step: int, taps: Complexes) -> tuple[Any, Any, Any, Any]:
    """Four at a time share the loads of the taps and hide the latency of each other's sums."""
    a = b = c = d = aj = bj = cj = dj = fill(0)
    for k in range(len(taps)):
        real, imag = fill(taps[k].real), fill(taps[k].imag)
        w, x, y, z = load(held, at), load(held, at + step), load(held, at + 2 * step), load(held, at + 3 * step)
        a, b, c, d = a + w * real, b + x * real, c + y * real, d + z * real
        aj, bj, cj, dj = aj + w * imag, bj + x * imag, cj + y * imag, dj + z * imag
        at += stride
    return a + turn(aj), b + turn(bj), c + turn(cj), d + turn(dj)
