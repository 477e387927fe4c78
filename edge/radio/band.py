"""The recent past of the tuned band, as rows that keep their numbers while older ones are forgotten."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.radio import beam
from edge.radio.gfsk import OVERSAMPLING
from edge.radio.tuner import Tuner
from edge.readings import Complexes
from fw_dash7.coding import BIT_RATE


class Band:
    def __init__(self, tuner: Tuner) -> None:
        self.tuner = tuner
        self.per_bit = tuner.rate / BIT_RATE  # rows
        self.first = self.end = 0
        self._store = np.empty((0, tuner.width), np.complex64)
        self._taps = beam.channel_filter(10_000 / tuner.rate)

    @property
    def rows(self) -> Complexes:
        """Rows `first` up to `end`."""
        return self._store[: self.end - self.first]

    def restart(self) -> None:
        self.tuner.restart()
        self.first = self.end = 0

    def extend(self, iq: NDArray[Any], keep_from: int) -> None:
        keep_from = min(max(keep_from, self.first), self.end)
        kept = self.rows[keep_from - self.first :]
        room = len(kept) + self.tuner.most_rows(len(iq))
        if room > len(self._store):
            self._store = np.empty((2 * room, self.tuner.width), np.complex64)
        self._store[: len(kept)] = kept
        self.first = keep_from
        self.end += self.tuner.push(iq, self._store[len(kept) :])

    def holds(self, start: float, bits: float) -> bool:
        """Whether all that `cut_out` would read has arrived."""
        return start + bits * self.per_bit + beam.TAPS <= self.end

    def cut_out(self, start: float, bits: int, carrier: float) -> Complexes:
        step = self.per_bit / OVERSAMPLING
        return beam.cut_out(self.rows, start - self.first, step, bits * OVERSAMPLING, carrier, self._taps)
