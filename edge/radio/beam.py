"""Cuts a burst out of the band and combines the antennas for it."""

import numpy as np

from edge.compiled import kernel
from edge.radio.lanes import LANES, fill, load, store, total, turn
from edge.readings import Complexes, Floats

TAPS = 16
_PHASES = 32


def channel_filter(cutoff: float) -> Floats:
    """Low-pass taps for each fraction of a row; `cutoff` is in cycles a row."""
    lag = np.arange(TAPS) - (TAPS // 2 - 1) - (np.arange(_PHASES)[:, None] + 0.5) / _PHASES
    taps = np.sinc(2 * cutoff * lag) * np.cos(np.pi * lag / (TAPS + 1))
    return np.asarray(taps / taps.sum(axis=1, keepdims=True), np.float32)


@kernel
def cut_out(rows: Complexes, start: float, step: float, count: int, carrier: float, taps: Floats) -> Complexes:
    """`count` samples of every antenna, `step` rows apart, mixed down by `carrier` with phase zero at `start`.

    Sample n lies at `start + (n + 0.5) * step`. Outside `rows` all is silent.
    """
    width, first = rows.shape[1], int(np.floor(start)) - TAPS // 2
    mixed = np.empty((int(count * step) + TAPS + 3, LANES), np.complex64)
    out = np.empty((count, width), np.complex64)
    advance = np.exp(-2j * np.pi * carrier)
    for lane in range(0, width, LANES):
        phasor = np.exp(-2j * np.pi * carrier * (first - start))
        for i in range(len(mixed)):
            inside = 0 <= first + i < len(rows)
            store(mixed, i * LANES, load(rows, (first + i) * width + lane) * phasor if inside else fill(0))
            phasor *= advance
        for n in range(count):
            whole, phase = divmod(int((start - first + (n + 0.5) * step) * _PHASES), _PHASES)
            at, early, late = (whole - TAPS // 2 + 1) * LANES, fill(0), fill(0)
            for k in range(TAPS // 2):
                early = early + load(mixed, at + k * LANES) * taps[phase, k]
                late = late + load(mixed, at + (k + TAPS // 2) * LANES) * taps[phase, k + TAPS // 2]
            store(out, n * width + lane, early + late)
    return out


@kernel
def correlate(samples: Complexes, waveform: Complexes) -> Complexes:
    """Each antenna's mean product with the conjugate of `waveform`."""
    width = samples.shape[1]
    out = np.empty(width, np.complex64)
    for lane in range(0, width, LANES):
        real = imag = fill(0)
        for n in range(len(waveform)):
            row = load(samples, n * width + lane)
            real, imag = real + row * waveform[n].real, imag + row * waveform[n].imag
        store(out, lane, (real - turn(imag)) * np.float32(1 / len(waveform)))
    return out


@kernel
def combine(samples: Complexes, weights: Complexes) -> Complexes:
    """The sum over antennas of each sample times the conjugate of its weight."""
    width = samples.shape[1]
    out = np.zeros(len(samples), np.complex64)
    for lane in range(0, width, LANES):
        real = load(weights, lane)
        imag = turn(real)
        for n in range(len(samples)):
            row = load(samples, n * width + lane)
            out[n] += complex(total(row * real), total(row * imag))
    return out


@kernel
def whitener(samples: Complexes, channels: int) -> Complexes:
    """W such that W x is spatially white: it turns down whatever is loud, from wherever it comes.

    Steering by a response with W^H W nulls other senders. It would null the wanted one too wherever the response is
    a little off, so each antenna's own noise is counted four times over.
    """
    covariance = np.empty((channels, channels), np.complex128)
    column = np.empty(len(samples), np.complex64)
    for j in range(channels):
        for n in range(len(samples)):
            column[n] = samples[n, j]
        products = correlate(samples, column)
        for i in range(channels):
            covariance[i, j] = products[i]
    loudest = 1e-22
    for i in range(channels):
        loudest = max(loudest, covariance[i, i].real)
    for i in range(channels):
        # Above float32's rounding, yet by each antenna's own power, so that a roaring one does not mute the rest.
        covariance[i, i] += 1e-4 * covariance[i, i].real + 1e-14 * loudest
    plain = _inverse_root(covariance)
    for i in range(channels):
        precision = 0.0  # the inverse of the power that no other antenna shares
        for j in range(channels):
            precision += plain[j, i].real ** 2 + plain[j, i].imag ** 2
        covariance[i, i] += 3 / precision
    return _inverse_root(covariance)


@kernel
def _inverse_root(matrix: Complexes) -> Complexes:
    """The inverse of Cholesky's lower triangle."""
    size = len(matrix)
    root, inverse = np.zeros((size, size), np.complex128), np.zeros((size, size), np.complex128)
    for i in range(size):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= root[i, k] * np.conj(root[j, k])
            root[i, j] = np.sqrt(max(rest.real, 1e-36)) if i == j else rest * (1 / root[j, j].real)
        for j in range(i + 1):
            rest = 1 + 0j if i == j else 0j
            for k in range(j, i):
                rest -= root[i, k] * inverse[k, j]
            inverse[i, j] = rest * (1 / root[i, i].real)
    return inverse


@kernel
def whiten(samples: Complexes, matrix: Complexes) -> Complexes:
    width, channels = samples.shape[1], len(matrix)
    columns = np.zeros((channels, width), np.complex64)
    for i in range(channels):
        for j in range(channels):
            columns[j, i] = matrix[i, j]
    out = np.empty_like(samples)
    for lane in range(0, width, LANES):
        for n in range(len(samples)):
            row = fill(0)
            for j in range(channels):
                row = row + load(columns, j * width + lane) * samples[n, j]
            store(out, n * width + lane, row)
    return out


@kernel
def steer(samples: Complexes, response: Complexes, channels: int) -> Complexes:
    """The one stream that hears best a sender with this response, among all else in `samples`."""
    matrix, weights = whitener(samples, channels), np.zeros(samples.shape[1], np.complex64)
    for i in range(channels):
        white = 0j
        for j in range(channels):
            white += matrix[i, j] * response[j]
        for j in range(channels):
            weights[j] += np.conj(matrix[i, j]) * white
    return combine(samples, weights)
