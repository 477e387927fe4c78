"""What one pretended dongle hears: the air, the noise source, its own noise and its DC spike."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.readings import Complexes
from tools.standins.rtlsdr.rig import HEAD, RING, Rig

_PERIOD = 1 << 18  # of the noise, which is drawn once


class Tuner:
    def __init__(self, channel: int, delay: float, rate: float, frequency: float, dithered: bool, agc: bool) -> None:
        self._channel, self._fraction, self._rate, self._frequency, self._agc = channel, delay % 1, rate, frequency, agc
        self._rng = np.random.default_rng()
        self._turn = self._rng.random()  # the tuner locks at any phase
        self._wander = 3.0 * (channel + 1) * dithered  # hertz
        self._own = _noise(self._rng)
        spectrum = _noise(np.random.default_rng(0)) * _tone(self._fraction * np.fft.fftfreq(_PERIOD))
        self._common = np.fft.ifft(spectrum, norm="ortho")
        self._ramps: dict[tuple[float, int], Complexes] = {}

    def render(self, rig: Rig, time: float, count: int, noisy: slice) -> NDArray[Any]:
        """The bytes from this monotonic time on. The noise source is on during the `noisy` ones."""
        dongle, index = rig.dongles[self._channel], round(time * self._rate)
        iq = np.zeros(count, np.complex64)
        if rig.air:
            iq += self._air(rig, index - round(rig.epoch * self._rate), count)
            iq *= self._mixer(rig.air_centre - self._frequency, index, count)
        if dongle.coupled and len(span := range(count)[noisy]):
            iq[noisy] += rig.source * self._common.take(np.arange(span.start, span.stop) + index % _PERIOD, mode="wrap")
        if error := self._wander - dongle.ppm * self._frequency / 1e6:
            iq *= self._mixer(error, index, count)
        iq += rig.floor * self._own[self._rng.integers(_PERIOD - count) :][:count]
        decibels = dongle.gain + self._agc * self._rng.uniform(-6, 6)
        iq *= complex(127.5 * 10 ** (decibels / 20) * np.exp(2j * np.pi * (self._turn + dongle.phase / 360)))
        iq += 128.6 + 127.7j
        return np.clip(iq.view(np.float32), 0, 255).astype(np.uint8)

    def _mixer(self, hertz: float, index: int, count: int) -> Complexes:
        step = hertz / self._rate
        if (step, count) not in self._ramps:
            self._ramps[step, count] = _tone(step * (np.arange(count) + self._fraction))
        return self._ramps[step, count] * complex(np.exp(2j * np.pi * (step * index % 1)))

    def _air(self, rig: Rig, first: int, count: int) -> Complexes:
        """Silent where the bench has not made it in time."""
        assert rig.air_rate == self._rate, "the bench plays at another rate"
        iq, air = np.zeros(count, np.complex64), os.open(rig.air, os.O_RDONLY)
        try:
            begun, filled = HEAD.unpack(os.pread(air, HEAD.size, 0).ljust(HEAD.size, b"\0"))
            at, stop = max(first, begun, filled - RING + (1 << 16)), min(first + count, filled)
            while at < stop:
                part = iq[at - first : stop - first][: RING - at % RING]
                os.preadv(air, [part.data], HEAD.size + 8 * (self._channel * RING + at % RING))
                at += len(part)
        finally:
            os.close(air)
        return iq


def _noise(rng: np.random.Generator) -> Complexes:
    return rng.standard_normal(2 * _PERIOD, np.float32).view(np.complex64)


def _tone(cycles: NDArray[Any]) -> Complexes:
    return np.asarray(np.exp(2j * np.pi * cycles), np.complex64)
