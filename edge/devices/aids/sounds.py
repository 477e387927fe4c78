"""The tones, and how loud a sound is."""

import numpy as np

from edge.readings import Floats

RATE = 22050  # espeak-ng's own
BLOCK = 512  # samples that move at a time: 23 ms
PITCH = 880.0  # hertz; every tone is made of its multiples
REFERENCE = 0.1  # the A-weighted RMS of every sound's loudest eighth of a second; leaves 20 dB for peaks
TICKS = 9  # a second; the MUTCD asks for 8 to 10


def a_weight(hertz: Floats) -> Floats:
    """IEC 61672's weighting, as a factor on amplitude."""
    square = hertz**2
    poles = (square + 20.6**2) * np.sqrt((square + 107.7**2) * (square + 737.9**2)) * (square + 12194.0**2)
    weight: Floats = 1.2589 * 12194.0**2 * square**2 / poles
    return weight


def levelled(sound: Floats, loops: bool = False) -> Floats:
    """At the reference level, much as a sound level meter on "fast" would show it."""
    heard = np.tile(sound, 3) if loops else np.pad(sound, RATE // 8)
    heard = np.fft.irfft(np.fft.rfft(heard) * a_weight(np.fft.rfftfreq(len(heard), 1 / RATE)), len(heard))
    energy, span = np.cumsum(heard**2), RATE // 8
    loudest = np.sqrt(np.max(energy[span:] - energy[:-span]) / span)
    return np.asarray(sound * REFERENCE / loudest, np.float32)


def _tone(length: float, period: float) -> Floats:
    """One period. The smooth envelope keeps its power close to the multiples of PITCH, where microphones are deaf."""
    time = np.arange(round(length * RATE)) / RATE
    wave = sum(share * np.sin(2 * np.pi * PITCH * multiple * time) for multiple, share in ((1, 1), (2, 0.4), (3, 0.25)))
    return levelled(np.pad(wave * np.hanning(len(time)), (0, round(period * RATE) - len(time))), loops=True)


LOCATOR = _tone(0.12, 1.0)  # once a second, for at most 0.15 s
TICK = _tone(0.03, 1 / TICKS)
