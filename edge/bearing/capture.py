"""The response to whatever a stretch of samples holds, of any modulation, from its covariance."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from edge.readings import Complexes, Floats, Samples, full_scale

_LEAST_SHARE = 0.01  # of a working channel's power is the common signal
_DC_SPIKE = 3 / 127.5  # of full scale: the most that an 8-bit receiver's own offset is taken to be
_NOISY = 4.0  # times the usual channel's noise: one with more is turned down to this


@dataclass(frozen=True)
class Common:
    """The signal that the channels share."""

    response: Complexes
    noise: float  # the variance of each entry of the response
    strangers: list[int]  # channels that do not have it: dead, or out of step


def common_signal(blocks: Iterable[Samples], channels: int) -> Common:
    covariance, count = _covariance(blocks, channels)
    shares = _shares(covariance, count)
    # Over few samples, a channel of pure noise shares more than the least with the others by chance.
    if strangers := np.flatnonzero(shares < min(max(_LEAST_SHARE, 5 / max(count, 1)), 0.1)).tolist():
        return Common(np.zeros(channels, complex), 0.0, strangers)
    # The principal component would follow a noisy channel's noise, so such a channel is turned down, then up again.
    own = covariance.diagonal().real * np.maximum(1 - shares, 1e-6)
    excess = np.maximum(own / (_NOISY * np.quantile(own, 0.5, method="lower")), 1)
    levels, vectors = np.linalg.eigh(covariance / np.sqrt(np.outer(excess, excess)))
    floor = max(float(np.mean(levels[:-1])), 0.0)
    signal = max(levels[-1] - floor, 1e-9 * levels[-1])
    noise = floor * levels[-1] / signal**2 / count * float(np.mean(np.where(excess > 1, _NOISY * excess, 1)))
    return Common(vectors[:, -1] * np.sqrt(excess), noise, [])


def _covariance(blocks: Iterable[Samples], channels: int) -> tuple[Complexes, int]:
    """Without the receivers' DC, and zero for a channel that is stuck. Also the number of instants behind it."""
    sums, products = np.zeros(channels, complex), np.zeros((channels, channels), complex)
    count, spike, broken = 0, 0.0, np.zeros(channels, bool)
    for block in blocks:
        zero, scale = full_scale(block.iq)
        finite = np.isfinite(block.iq).all(axis=2)
        lost = ~finite.any(axis=0)
        # A power cut can leave zero bytes, which unsigned would be a loud signal on every channel.
        usable = block.iq.any(axis=(1, 2)) if zero else finite[:, ~lost].all(axis=1)
        iq = ((np.where(finite[:, :, None], block.iq, 0)[usable].astype(float) - zero) * scale).view(complex)[:, :, 0]
        sums, products, count = sums + iq.sum(axis=0), products + iq.T @ iq.conj(), count + len(iq)
        spike, broken = _DC_SPIKE if zero else 0.0, broken | (lost & ~lost.all())
    mean, covariance = sums / max(count, 1), np.asarray(products / max(count, 1), complex)
    varying = covariance - np.outer(mean, mean.conj())
    still = varying.diagonal().real <= 1e-10 * covariance.diagonal().real
    stuck = broken if still.all() else broken | still
    # A steady offset is the receivers' own, unless it is louder than all else: then it is a carrier, exactly on tune.
    levels, steady = np.linalg.eigvalsh(varying), float(np.sum(np.abs(mean[~stuck]) ** 2))
    if steady <= max(levels[-1] - np.median(levels[:-1]), channels * spike**2):
        covariance, stuck = varying, broken | still
    covariance[stuck] = covariance[:, stuck] = 0
    return covariance, count


def _shares(covariance: Complexes, count: int) -> Floats:
    """How much of each channel's power is the common signal: one-factor analysis, blind to each channel's gain."""
    powers = np.maximum(covariance.diagonal().real, 1e-150)
    coherence = covariance / np.sqrt(np.outer(powers, powers))
    np.fill_diagonal(coherence, 0)
    squares, live = np.abs(coherence) ** 2, np.flatnonzero(powers > 1e-150)
    pairs = len(live) * (len(live) - 1) / 2
    # In pure noise the sum over pairs, times the count, is a gamma variate; this is about its 99.9th percentile.
    if squares.sum() / 2 <= min((pairs + 3.1 * np.sqrt(pairs) + 3) / max(count, 1), 0.25 * pairs):
        return np.zeros(len(powers))
    if len(live) == 2:  # two channels fix only the product of their shares, so take their noise to be equal
        levels, vectors = np.linalg.eigh(covariance)
        return np.asarray(np.minimum((levels[-1] - levels[-2]) * np.abs(vectors[:, -1]) ** 2 / powers, 1))
    # Start from one channel's friends, or two equal groups that are out of step would each count as half common.
    anchor = squares.sum(axis=1).argmax()
    shares = np.sqrt(squares[anchor])
    shares[anchor] = shares.max()
    for _ in range(12):
        levels, vectors = np.linalg.eigh(coherence + np.diag(shares))
        shares = np.minimum(levels[-1] * np.abs(vectors[:, -1]) ** 2, 1)
    # Channels that slipped together lend each other a share, so weak ones are judged against the strong alone.
    strong = shares > 0.1 * shares.max()
    loadings = np.sqrt(levels[-1]) * vectors[:, -1] * strong
    return np.asarray(np.where(strong, shares, (np.abs(coherence @ loadings) / np.sum(np.abs(loadings) ** 2)) ** 2))
