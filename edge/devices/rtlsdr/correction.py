"""Applies a calibration: turns each dongle's bytes into one channel of a block."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.compiled import kernel
from edge.devices.rtlsdr.calibration import Calibration
from edge.readings import Floats

TAPS = 8
_FLAT = 0.3  # cycles a sample on each side, over which the fraction of a delay is made good
_SCALE = 128.0  # a full byte fills half of an int16, which leaves room for the turn and the gain
_TILE = 1024  # instants at a time, few enough to stay in the first-level cache


class Correction:
    def __init__(self, calibration: Calibration) -> None:
        whole = np.floor(calibration.delays).astype(int)
        self.leads: list[int] = (whole - (TAPS // 2 - 1)).tolist()  # from an instant to the first sample it needs
        self._taps = [_interpolator(fraction) for fraction in calibration.delays - whole]
        self._weights = (calibration.weights * _SCALE).astype(np.complex64)

    def apply(self, channel: int, raw: NDArray[Any], block: NDArray[Any]) -> None:
        """`raw` starts at the channel's lead, and is `TAPS - 1` longer than the int16 `block`."""
        raw = raw.reshape(-1).view()
        raw.flags.writeable = False  # one compiled form serves both kinds
        _correct(raw, self._taps[channel], self._weights[channel], block.view(np.uint32)[:, :, 0], channel)


def warm_up() -> None:
    """Compile the kernel, so that the first block does not wait for it."""
    correction = Correction(Calibration(np.zeros(2), np.ones(2, complex)))
    correction.apply(0, np.zeros((TAPS + 1, 2), np.uint8), np.empty((2, 2, 2), np.int16))


def _interpolator(fraction: float) -> Floats:
    """The least-squares taps for a point this far past the middle-left sample."""
    lags = np.arange(TAPS) - (TAPS // 2 - 1)
    taps = np.linalg.solve(np.sinc(2 * _FLAT * (lags[:, None] - lags)), np.sinc(2 * _FLAT * (lags - fraction)))
    return np.asarray(taps, np.float32)


@kernel
def _correct(raw: NDArray[Any], taps: Floats, weight: np.complex64, block: NDArray[Any], channel: int) -> None:
    """Each loop is kept simple enough to vectorise. `block` has an I and a Q in each 32-bit word."""
    values = np.empty(2 * (_TILE + TAPS), np.float32)
    moved = np.empty(2 * _TILE, np.float32)
    turned = np.empty(2 * _TILE, np.int16)
    words, limit = turned.view(np.uint32), np.float32(32767)
    for first in range(0, len(block), _TILE):
        source, target = raw[2 * first :], block[first : first + _TILE]
        for i in range(2 * (len(target) + TAPS - 1)):
            values[i] = np.float32(source[i]) - np.float32(127.5)
        for i in range(2 * len(target)):
            total = np.float32(0)
            for k in range(TAPS):
                total += taps[k] * values[i + 2 * k]
            moved[i] = total
        for i in range(len(target)):
            real = moved[2 * i] * weight.real - moved[2 * i + 1] * weight.imag
            imag = moved[2 * i] * weight.imag + moved[2 * i + 1] * weight.real
            turned[2 * i] = np.int32(min(max(real, -limit), limit))
            turned[2 * i + 1] = np.int32(min(max(imag, -limit), limit))
        for i in range(len(target)):
            target[i, channel] = words[i]
