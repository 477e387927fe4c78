"""The response to whatever a stretch of samples holds, of any modulation, from its covariance."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from edge.readings import Complexes, Floats, Samples, full_scale

_LEAST_SHARE = 0.01  # of a working channel's power is the common signal
_DC_SPIKE = 3 / 127.5  # of full scale: the most that an 8-bit receiver's own offset is taken to be


@dataclass(frozen=True)
class Common:
    """The signal that the channels share."""

    response: Complexes
    noise: float  # the variance of each entry of the response
    strangers: list[int]  # channels that do not have it: dead, or out of step


def common_signal(blocks: Iterable[Samples], channels: int) -> Common:
    sums, products = np.zeros(channels, complex), np.zeros((channels, channels), complex)
    count, spike, broken = 0, 0.0, np.zeros(channels, bool)
    for block in blocks:
        zero, scale = full_scale(block.iq)
        iq = ((block.iq.astype(float) - zero) * scale).view(complex)[:, :, 0]
        finite = np.isfinite(iq)
        lost = ~finite.any(axis=0)
        iq = np.where(finite, iq, 0)[finite[:, ~lost].all(axis=1)]
        sums, products, count = sums + iq.sum(axis=0), products + iq.T @ iq.conj(), count + len(iq)
        spike, broken = _DC_SPIKE if zero else 0.0, broken | lost
    if not count:
        return Common(np.zeros(channels, complex), 0.0, list(range(channels)))
    mean, covariance = sums / count, np.asarray(products / count, complex)
    varying = covariance - np.outer(mean, mean.conj())
    variances = varying.diagonal().real
    stuck = broken | (variances < 1e-9 * np.median(variances))
    # A steady offset is the receivers' own, unless it is louder than all else: then it is a carrier, exactly on tune.
    levels, steady = np.linalg.eigvalsh(varying), float(np.sum(np.abs(mean[~stuck]) ** 2))
    if steady <= max(levels[-1] - np.median(levels[:-1]), channels * spike**2):
        covariance = varying
    covariance[stuck] = covariance[:, stuck] = 0
    levels, vectors = np.linalg.eigh(covariance)
    floor = max(float(np.mean(levels[:-1])), 0.0)
    signal = max(levels[-1] - floor, 1e-300)
    # Over few samples, a channel of pure noise shares more than the least with the others by chance.
    least = min(max(_LEAST_SHARE, 5 / count), 0.1)
    strangers = np.flatnonzero(_shares(covariance) < least).tolist()
    return Common(vectors[:, -1], floor * levels[-1] / signal / signal / count, strangers)


def _shares(covariance: Complexes) -> Floats:
    """How much of each channel's power is the common signal: one-factor analysis, blind to each channel's gain."""
    level = np.sqrt(np.maximum(covariance.diagonal().real, 1e-300))
    coherence = covariance / level[:, None] / level
    np.fill_diagonal(coherence, 0)
    shares = np.abs(coherence).max(axis=1)
    for _ in range(12):
        levels, vectors = np.linalg.eigh(coherence + np.diag(shares))
        shares = np.minimum(levels[-1] * np.abs(vectors[:, -1]) ** 2, 1)
    return np.asarray(shares)
