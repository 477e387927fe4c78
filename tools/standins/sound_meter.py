"""Measures sound as a listener with a stopwatch, a tuning fork and a level meter would."""

import numpy as np

from edge.devices.aids.sounds import RATE, a_weight
from edge.readings import Floats


def bursts(sound: Floats) -> list[tuple[float, float]]:
    """When each burst begins and how long it lasts, in seconds. Bursts are parted by 20 ms of silence."""
    loud = np.flatnonzero(abs(sound) > 1e-5)
    runs = np.split(loud, np.flatnonzero(np.diff(loud) > 0.02 * RATE) + 1)
    return [(run[0] / RATE, (run[-1] - run[0]) / RATE) for run in runs if len(run)]


def rate(sound: Floats) -> float:
    """Bursts a second; 0 for fewer than two."""
    periods = np.diff([start for start, _ in bursts(sound)])
    return float(1 / np.median(periods)) if len(periods) else 0.0


def pitch(sound: Floats) -> float:
    """The middle of the strongest partial."""
    power, hertz = abs(np.fft.rfft(sound)) ** 2, np.fft.rfftfreq(len(sound), 1 / RATE)
    return float(np.average(hertz, weights=power * (abs(hertz - hertz[np.argmax(power)]) < 200)))


def level(sound: Floats) -> float:
    """Of the loudest eighth of a second, in A-weighted dB of full scale."""
    weighted = np.fft.irfft(np.fft.rfft(sound) * a_weight(np.fft.rfftfreq(len(sound), 1 / RATE)))
    energy, span = np.cumsum(weighted**2), RATE // 8
    return float(10 * np.log10(np.max(energy[span:] - energy[:-span]) / span))


def likeness(sound: Floats, wanted: Floats) -> float:
    """1 if `wanted` is somewhere in the sound, at any level; near 0 if nothing like it is."""
    size = 1 << (len(sound) + len(wanted)).bit_length()
    match = np.fft.irfft(np.fft.rfft(sound, size) * np.fft.rfft(wanted, size).conj())[: len(sound)]
    start = int(np.argmax(match))
    return float(match[start] / (np.linalg.norm(sound[start : start + len(wanted)]) * np.linalg.norm(wanted) + 1e-12))
