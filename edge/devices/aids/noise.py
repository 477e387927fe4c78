"""How loud the street is at a microphone, our own sound left out."""

import math

import numpy as np

from edge.devices.aids.sounds import BLOCK, PITCH, RATE, a_weight
from edge.readings import Floats

FRAME = 4 * BLOCK  # samples in one measurement
RISE, FALL = 0.5, 2.0  # seconds; a lorry is followed at once, and the gap behind it is not
SILENT = -90.0  # dB of full scale: no more than the last bit, which no live microphone gives in a street
DEAD_AFTER = 2.0  # seconds of that
_NOTCH = 150.0  # hertz on either side of a tone's partial

_HERTZ = np.fft.rfftfreq(FRAME, 1 / RATE)
_WINDOW = np.hanning(FRAME)
_WEIGHT = 2 * a_weight(_HERTZ) ** 2 / (FRAME * np.sum(_WINDOW**2))
_OFFSETS = [abs(_HERTZ - PITCH * multiple) for multiple in range(1, 7)]  # a speaker's distortion adds partials
_BANDS = [(offset < _NOTCH, (offset >= _NOTCH) & (offset < 2 * _NOTCH)) for offset in _OFFSETS]


def street_level(frame: Floats) -> float:
    """A-weighted dB of full scale. The bands of our tones are filled in from their neighbours."""
    power = abs(np.fft.rfft((frame - frame.mean()) * _WINDOW)) ** 2 * _WEIGHT
    for ours, beside in _BANDS:
        power[ours] = power[beside].mean()
    return 10 * math.log10(power.sum() + 1e-20)


class Noise:
    def __init__(self) -> None:
        self.level: float | None = None  # dB of full scale; None unless the microphone works
        self._silent = 0.0  # seconds

    @property
    def dead(self) -> bool:
        return self._silent >= DEAD_AFTER

    def forget(self) -> None:
        self.level, self._silent = None, 0.0

    def hear(self, frame: Floats, speech: bool) -> None:
        """Speech cannot be filtered out, so the level stands still while we speak."""
        level = street_level(frame)
        self._silent = self._silent + FRAME / RATE if level < SILENT else 0.0
        if self.dead:
            self.level = None
        elif self._silent or speech:
            return
        elif self.level is None:
            self.level = level
        else:
            self.level += (level - self.level) * FRAME / RATE / (RISE if level > self.level else FALL)
