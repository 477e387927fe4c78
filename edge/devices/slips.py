"""Notices a channel that has slipped against the others, from whatever bursts are in the band.

Every antenna hears a burst at the same instant, give or take its echoes. A channel that lost samples hears it early.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.readings import Complexes, Flags, Floats, Samples

_BINS = 512  # of the coarse spectrum, which finds bursts
_PROBES = 4  # coarse spectra taken from each block
_LOOK = 1 << 14  # instants in a close look
_RISE = 4.0  # over the usual power of its bin, for a burst
_CLIMB, _FALL = 0.03, 0.3  # how fast the usual power follows each block; it takes in spurs and carriers
_WIDTH = 20e3  # hertz on each side of a burst's peak
_REST = 0.25  # seconds between close looks while all is well, to bound their cost
_ECHO = 0.6e-6  # seconds that echoes may put between two antennas
_FADE = 0.25  # of the median power; in a deeper fade echoes shift a burst by microseconds
_ALIKE, _CLEAR = 0.5, 0.9  # correlations: enough to be timed, and enough that a channel under the first is wrong
# A cumulative sum of standard errors: what one look can count, what chance explains of each, and what is enough.
_SURE, _CHANCE, _PROOF = 5.0, 2.0, 5.5


class SlipWatch:
    def __init__(self) -> None:
        self._usual: Floats | None = None
        self._rest_until = -np.inf
        self._evidence: Floats = np.zeros(1)  # against each channel

    def check(self, samples: Samples) -> str | None:
        """What is wrong, once two looks or more have found the same channel out of step."""
        if len(samples.iq) < _LOOK or samples.time < self._rest_until:
            return None
        iq = samples.iq[(len(samples.iq) - _LOOK) // 2 :][:_LOOK]
        burst = self._find_burst(iq, samples.rate)
        if not burst.any():
            return None
        sigmas = _judge(_spectra(iq), np.repeat(burst, _LOOK // _BINS), samples.rate)
        if sigmas is not None:
            self._evidence = np.maximum(self._evidence + np.minimum(sigmas, _SURE) - _CHANCE, 0)
        self._rest_until = samples.time + (_REST / 4 if sigmas is None else 0 if self._evidence.any() else _REST)
        if self._evidence.max() < _PROOF:
            return None
        channel, self._evidence = self._evidence.argmax(), np.zeros(1)
        return f"live signals show channel {channel} out of step"

    def _find_burst(self, iq: NDArray[Any], rate: float) -> Flags:
        """The coarse bins of the loudest burst that lasts through most of these instants, if there is one."""
        probes = iq.reshape(_PROBES, -1, *iq.shape[1:])[:, :_BINS]
        power = (np.abs(_spectra(probes)) ** 2).mean(axis=1) + 1e-20
        mean = power.mean(axis=0)
        if self._usual is None:
            self._usual = mean
        rise = mean / self._usual
        # Quick to fall and slow to rise, so that a busy channel never becomes the usual.
        share = np.where(rise < 1, _FALL, _CLIMB)
        self._usual = self._usual * (1 + (np.minimum(rise, _RISE) - 1) * share)
        risen = rise > _RISE * max(float(np.median(rise)), 1)  # the median allows for a step in the noise floor
        burst: Flags = risen & (abs(np.arange(_BINS) - np.argmax(mean * risen)) * rate / _BINS < _WIDTH)
        levels = power[:, burst].sum(axis=1)
        return burst & bool(np.sort(levels)[1] > levels.max() / 4)


@cache
def _window(size: int) -> Floats:
    """Hann's, with every other sign turned, which puts a spectrum in rising order of frequency."""
    return (np.hanning(size) * (-1) ** np.arange(size)).astype(np.float32)


def _spectra(iq: NDArray[Any]) -> Complexes:
    """From (..., instants, channels, 2) to (..., channels, bins)."""
    values = iq.astype(np.float32).view(np.complex64)[..., 0].swapaxes(-1, -2).copy()
    values *= _window(values.shape[-1])
    return np.fft.fft(values, norm="ortho")  # with the default norm, numpy works in double precision


def _judge(spectra: Complexes, burst: Flags, rate: float) -> Floats | None:
    """By how many standard errors each channel is out of step. None if this burst cannot tell."""
    low, high = np.flatnonzero(burst)[[0, -1]]
    spectra = (spectra[:, low : high + 1] * burst[low : high + 1]).astype(np.complex128)
    covariance = spectra @ spectra.conj().T
    power = covariance.diagonal().real + 1e-20
    spectra /= np.sqrt(power)[:, None]
    reference = int((abs(covariance) / np.sqrt(np.outer(power, power))).sum(axis=1).argmax())
    delays, errors, likeness = _delays(spectra * spectra[reference].conj())
    heard = power > _FADE * np.median(power)
    timed = heard & (likeness > _ALIKE)
    if not timed.any():
        return None
    apart = abs(delays - np.sort(delays[timed])[timed.sum() // 2])
    # The reference seems exact against itself, but is no surer than the others.
    errors = np.maximum(errors, np.median(errors[timed]))
    allowed = max(_ECHO * rate, 0.6)
    steady = timed & (apart < allowed / 2 + 2 * errors)
    if 2 * steady.sum() < len(steady) + (len(steady) > 2) or _collision(covariance[steady][:, steady]):
        return None
    unlike = heard & ~timed & (steady.sum() > 1) & (np.median(likeness[steady]) > _CLEAR)
    return np.where(unlike, _SURE, (timed & (apart > allowed)) * apart / np.maximum(errors, 1e-9))


def _collision(covariance: Complexes) -> bool:
    """Two senders on different carriers tilt the phase across the band, just as a delay does."""
    strengths = np.linalg.eigvalsh(covariance)
    return len(strengths) > 2 and bool(strengths[-2] > 4 * strengths[0] + 1e-3 * strengths[-1])


def _delays(cross: Complexes) -> tuple[Floats, Floats, Floats]:
    """For each row of cross-spectra: the delay in samples, its standard error, and the correlation there."""
    size = 2 * (1 << cross.shape[1].bit_length())
    delays = np.fft.fftfreq(size, 1 / _LOOK)[np.abs(np.fft.ifft(cross, size)).argmax(axis=1)]
    turns = 2 * np.pi / _LOOK * np.arange(cross.shape[1])  # radians for each sample of delay
    turns = turns - np.average(turns, weights=np.abs(cross).sum(axis=0) + 1e-30)
    for _ in range(3):  # Newton's steps to the top of the peak
        aligned = cross * np.exp(1j * delays[:, None] * turns)
        total = aligned.sum(axis=1)
        aligned *= np.exp(-1j * np.angle(total))[:, None]
        curvature = np.maximum(aligned.real @ turns**2, 1e-30)
        delays = delays - np.clip(aligned.imag @ turns / curvature, -_LOOK / size, _LOOK / size)
    # The window makes about two bins share their noise.
    return delays, np.sqrt(2 * aligned.imag**2 @ turns**2) / curvature, np.abs(total)
