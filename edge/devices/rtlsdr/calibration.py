"""Measures each dongle's delay, phase and gain against the first, from a burst of the common noise source."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.errors import DeviceError
from edge.readings import Complexes, Flags, Floats

BURST = 1 << 15  # samples that are compared
REACH = 3 << 14  # samples searched on each side, for a burst that is not where the arrival times put it
_BINS = 512
_FREQUENCIES = np.fft.fftfreq(_BINS)  # cycles a sample
_FLAT = (abs(_FREQUENCIES) < 0.35) & (abs(_FREQUENCIES) > 2.5 / _BINS)  # inside the filter, and off the DC spike
_NEAR = 0.1  # cycles a sample around the channel; no two tuners' filters are alike, so phase and gain come from here
_LEAST_RISE = 2.0  # in power, when the noise source is on
_MOST_CLIPPED = 0.1
_MOST_IMBALANCE = 10.0  # decibels from the median dongle
_MOST_DRIFT = np.radians(6)  # between the halves of a burst: about a hertz

_fft = partial(np.fft.fft, norm="ortho")  # with the default norm, numpy works in double precision


class CalibrationError(DeviceError):
    """The dongles give samples, but this burst does not calibrate them."""


@dataclass(frozen=True)
class Calibration:
    """Instant n of the calibrated channel c is `weights[c]` times its dongle's stream at `n + delays[c]`."""

    delays: Floats
    weights: Complexes


def measure(
    noisy: Sequence[NDArray[Any]], quiet: Sequence[NDArray[Any]], channel: float, serials: Sequence[str]
) -> Calibration:
    """`noisy` holds for each dongle the bytes of a burst with `REACH` more on each side, and `quiet` some without it.

    `channel` is the frequency that matters, in cycles a sample. Delays count from the start of each of `noisy`.
    """
    streams = [_complex(raw) for raw in noisy]
    wanted = _fft(_whitened(streams[0][REACH:-REACH]), len(streams[0])).conj()
    starts = [REACH, *(_best_match(stream, wanted) for stream in streams[1:])]
    spectra = np.array([_spectra(stream[at : at + BURST]) for stream, at in zip(streams, starts, strict=True)])
    power = (abs(spectra) ** 2).mean(axis=1)
    floor = np.array([np.median((abs(_spectra(_complex(raw))) ** 2).mean(axis=0)[_FLAT]) for raw in quiet]) + 1e-9

    # Power is judged where the burst should be, since a dongle that matches nothing has its best match anywhere.
    level = np.array([np.median((abs(_spectra(one[REACH:-REACH])) ** 2).mean(axis=0)[_FLAT]) for one in streams])
    _check_levels(np.maximum(level, np.median(power[:, _FLAT], axis=1)), floor, serials)
    clipped = [np.mean(raw[at : at + BURST] % 255 == 0) for raw, at in zip(noisy, starts, strict=True)]
    if max(clipped) > _MOST_CLIPPED:
        raise CalibrationError(f"the noise source overloads dongle {serials[int(np.argmax(clipped))]}; attenuate it")

    # Antennas may stay connected, so a sender can stand out of the noise. Its bins are left out.
    clean = _FLAT & (power < 1.6 * np.median(power[:, _FLAT], axis=1, keepdims=True)).all(axis=0)
    cross = spectra * spectra[0].conj()
    _check_coherence(cross, power, floor, clean, serials)
    near = clean & (abs(_FREQUENCIES - channel) < _NEAR)
    if near.sum() < _NEAR * _BINS / 2:
        raise CalibrationError(
            "another signal covers the noise source; find it, or switch the antennas off with the noise"
        )
    fractions, phases = np.transpose([_fit_line(row, clean, near) for row in cross.mean(axis=1)])
    gains = np.sqrt(np.maximum(power[:, near].mean(axis=1) - floor, 1e-9))
    return Calibration(np.array(starts) - REACH + fractions, np.median(gains) / gains * np.exp(-1j * phases))


def _complex(raw: NDArray[Any]) -> Complexes:
    values = raw.astype(np.float32).view(np.complex64)[:, 0]
    return np.asarray(values - values.mean())


def _spectra(values: Complexes) -> Complexes:
    return _fft(values.reshape(-1, _BINS) * np.hanning(_BINS).astype(np.float32))


def _whitened(values: Complexes) -> Complexes:
    """With all frequencies equally loud, no narrow signal can outweigh the noise."""
    spectrum = _fft(values)
    return np.fft.ifft(spectrum / (abs(spectrum) + np.float32(1e-9)))


def _best_match(stream: Complexes, wanted: Complexes) -> int:
    return int(abs(np.fft.ifft(_fft(stream) * wanted)[: 2 * REACH + 1]).argmax())


def _check_levels(level: Floats, floor: Floats, serials: Sequence[str]) -> None:
    deaf = level < _LEAST_RISE * floor
    if deaf.all():
        raise CalibrationError(
            "no dongle hears the noise source switch; check its power, and noise_serial, noise_gpio and gain"
        )
    if deaf.any():
        raise CalibrationError(
            f"dongle {serials[int(deaf.argmax())]} does not hear the noise source; check its coupler"
        )
    decibels = 10 * np.log10((level - floor) / np.median(level - floor))
    if abs(decibels[worst := int(abs(decibels).argmax())]) > _MOST_IMBALANCE:
        raise CalibrationError(
            f"dongle {serials[worst]} hears the noise source {decibels[worst]:+.0f} dB off the others; "
            "check its coupler, or replace it"
        )


def _check_coherence(cross: Complexes, power: Floats, floor: Floats, clean: Flags, serials: Sequence[str]) -> None:
    level = power[:, clean].sum(axis=1)
    common = np.maximum(level - floor * clean.sum(), floor * clean.sum() / 2)
    early, late = (half.mean(axis=1)[:, clean] for half in np.split(cross, 2, axis=1))
    # A fraction of a sample takes up to a fifth off a sum across the band.
    unlike = abs((early + late).sum(axis=1) / 2) < 0.5 * np.sqrt(common * common[0])
    drifting = abs(np.angle((late * early.conj()).sum(axis=1))) > _MOST_DRIFT
    odd = np.flatnonzero(unlike | drifting)
    if len(odd) == len(serials) - 1 > 1:
        raise CalibrationError(f"no dongle keeps in step with {serials[0]}; check that all are fed by the common clock")
    if len(odd):
        raise CalibrationError(f"dongle {serials[odd[-1]]} does not keep in step; check that the common clock feeds it")


def _fit_line(cross: Complexes, clean: Flags, near: Flags) -> tuple[float, float]:
    """The delay in samples and the phase that explain a cross-spectrum, whose delay is under one sample."""
    phases = np.angle(cross * cross[clean].sum().conj())
    kept = clean
    for _ in range(2):  # a faint sender bends the line without standing out of the noise
        slope, middle = np.polyfit(_FREQUENCIES[kept], phases[kept], 1)
        misfit = abs(phases - middle - slope * _FREQUENCIES)
        kept = clean & (misfit <= 4 * np.median(misfit[clean]))
    level = np.exp(-1j * slope * _FREQUENCIES) * cross
    bent = abs(np.angle(level * level[near].sum().conj()))
    return -slope / (2 * np.pi), float(np.angle(level[near & (bent <= 4 * np.median(bent[near]))].sum()))
