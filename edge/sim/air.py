"""Turns transmissions into the bytes that 8-bit receivers would give, a block at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from edge.readings import Complexes, Floats, Samples
from fw_dash7.coding import BIT_RATE, carrier

_NOISE = 2.0 / 127.5  # of full scale in each of I and Q, at 1 MS/s
_POOL = 1 << 22  # noise values, drawn once: drawing them afresh would take longer than the whole chain
_STEPS = 16  # for each bit, in the phase that is then interpolated
_BLOCK = 1 << 15
_MARGIN = 0.012  # seconds of quiet kept on each side of a burst

FaultKind = Literal["dead", "slip", "noise"]


@dataclass(frozen=True)
class Transmission:
    time: float
    data: bytes  # from the preamble on
    response: Complexes  # for each antenna; 1 is full scale
    offset: float = 0.0  # hertz from the channel's centre

    @property
    def end(self) -> float:
        return self.time + 8 * len(self.data) / BIT_RATE

    def phase(self, times: Floats) -> Floats:
        """GFSK with BT 0.5 and index 1, in radians, at seconds from the start."""
        keyed = np.repeat(2.0 * np.unpackbits(np.frombuffer(self.data, np.uint8)) - 1, _STEPS)
        bell = np.exp(-0.5 * (np.arange(-_STEPS, _STEPS + 1) / _STEPS * math.pi / math.sqrt(math.log(2))) ** 2)
        turned = np.cumsum(np.convolve(keyed, bell / bell.sum(), "same")) * math.pi / _STEPS
        return np.asarray(np.interp(times * BIT_RATE * _STEPS, np.arange(1, len(turned) + 1), turned))


@dataclass(frozen=True)
class Fault:
    """From `time` on, a channel is dead, a channel has lost 75 samples, or the noise on all is 10 dB up."""

    kind: FaultKind
    time: float = 0.0
    channel: int = 0


class Air:
    """Receivers on one clock. Add transmissions at any moment before their samples are asked for."""

    def __init__(
        self,
        antennas: int,
        channel: int,
        rng: np.random.Generator,
        rate: float = 250e3,
        centre: float | None = None,
        faults: tuple[Fault, ...] = (),
    ) -> None:
        self.rate = rate
        self.centre = round(carrier(channel) - rate / 5) if centre is None else centre
        self.noise = _NOISE * math.sqrt(max(rate, 250e3) / 1e6)  # the same density at any rate
        self._shift = carrier(channel) - self.centre
        self._antennas, self._rng, self._faults = antennas, rng, faults
        self._pool = rng.standard_normal(_POOL, np.float32)
        self._spike = rng.normal(0, 0.005, 2 * antennas).astype(np.float32)
        self._pending: list[Transmission] = []
        self._next = -1  # the instant after the last that was given

    def add(self, transmission: Transmission) -> None:
        self._pending.append(transmission)

    def blocks(self, start: float, stop: float, size: int = _BLOCK) -> Iterator[Samples]:
        """Every sample from `start` up to `stop`, of those that have not been given yet."""
        last = round(stop * self.rate)
        for first in range(max(round(start * self.rate), self._next, 0), last, size):
            count, follows = min(size, last - first), first == self._next
            self._next = first + count
            yield Samples(first / self.rate, self._render(first, count), self.rate, self.centre, follows)

    def bursts(self, stop: float) -> Iterator[Samples]:
        """Only the stretches around transmissions, up to `stop`."""
        for sent in sorted(self._pending, key=lambda transmission: transmission.time):
            if sent.time - _MARGIN < stop:
                yield from self.blocks(sent.time - _MARGIN, min(sent.end + _MARGIN, stop))

    def _render(self, first: int, count: int) -> np.ndarray[tuple[int, ...], np.dtype[np.uint8]]:
        start, stop, size = first / self.rate, (first + count) / self.rate, 2 * count * self._antennas
        faults = [fault for fault in self._faults if fault.time <= start]
        noise = self.noise * 10 ** (sum(fault.kind == "noise" for fault in faults) / 2)
        at = self._rng.integers(max(_POOL - size, 1))
        values = np.resize(self._pool[at : at + size], (count, 2 * self._antennas)) * np.float32(noise) + self._spike
        iq = values.view(np.complex64)
        lost = np.zeros(self._antennas, int)
        for fault in faults:
            lost[fault.channel] += 75 * (fault.kind == "slip")
        self._pending = [sent for sent in self._pending if sent.end + _MARGIN > start]
        for sent in (sent for sent in self._pending if sent.time < stop + _MARGIN):
            for early in set(lost.tolist()):
                self._mix(iq, first + early, sent, np.where(lost == early, sent.response, 0))
        for fault in faults:
            if fault.kind == "dead":
                iq[:, fault.channel] = 0
        return np.clip(values * 127.5 + 128, 0, 255).astype(np.uint8).reshape(count, self._antennas, 2)

    def _mix(self, iq: Complexes, first: int, sent: Transmission, response: Complexes) -> None:
        low = max(math.ceil(sent.time * self.rate), first)
        high = min(math.ceil(sent.end * self.rate), first + len(iq))
        if low < high:
            times = np.arange(low, high) / self.rate - sent.time
            phase = (sent.phase(times) + 2 * np.pi * ((self._shift + sent.offset) * times % 1)).astype(np.float32)
            wave = np.cos(phase) + 1j * np.sin(phase)
            iq[low - first : high - first] += wave[:, None] * response.astype(np.complex64)
