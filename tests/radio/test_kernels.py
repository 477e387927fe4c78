"""The receiver's kernels beside their plain numpy twins, or beside the waveform that they must recover."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from edge.radio import beam, canceller, decoder, demodulator, preamble, sync
from edge.radio.gfsk import bits_of, patterns
from edge.radio.tuner import Tuner
from fw_dash7 import coding
from tests.radio.ether import gfsk


def noise(rows, width=8):
    return np.random.default_rng(0).standard_normal((rows, 2 * width), np.float32).view(np.complex64)


def test_tuner():
    iq, tuner, rows = noise(900, 3), Tuner(250e3, 40e3, 3), np.empty((400, 8), np.complex64)
    count = tuner.push(iq.view(np.float32).reshape(-1, 3, 2), rows)
    plain = (np.lib.stride_tricks.sliding_window_view(iq, 18, axis=0)[::3] @ tuner._taps)[:count].reshape(-1, 4, 3)
    dc = np.cumsum(plain.mean(axis=1), axis=0) / np.arange(1, len(plain) + 1)[:, None]
    plain[1:] -= dc[:-1, None]
    assert_allclose(rows[:count, :3], plain.reshape(-1, 3), atol=1e-4)


def test_spectrum_and_null():
    rows, work, power = noise(256), np.empty((256, 8), np.complex64), np.zeros(256, np.float32)
    preamble._transform(rows, 0, work)
    preamble._add_power(work, 0, power)
    plain = np.fft.fft(rows * np.hanning(258)[1:-1, None], axis=0)
    plain /= np.linalg.norm(plain, axis=0)
    assert_allclose(power, np.sum(np.abs(plain) ** 2, axis=1), atol=1e-5)
    preamble._null(work, 0, 7, power)
    unit = plain[7] / np.linalg.norm(plain[7])
    assert_allclose(power, np.sum(np.abs(plain - np.outer(plain @ unit.conj(), unit)) ** 2, axis=1), atol=1e-5)


def test_cut_out():
    rows, taps = noise(200), beam.channel_filter(0.12)
    mixed = rows * np.exp(-2j * np.pi * 0.3 * (np.arange(200) - 20.2))[:, None]
    places = 20.2 + (np.arange(50) + 0.5) * 2.17
    plain = [taps[int(at % 1 * 32)] @ mixed[int(at) - 7 : int(at) + 9] for at in places]
    assert_allclose(beam.cut_out(rows, 20.2, 2.17, 50, 0.3, taps), plain, atol=1e-4)


def test_whitening_and_steering():
    samples = noise(300, 16) + 3 * noise(300, 1)
    covariance = samples.T @ samples.conj() / 300
    covariance += np.diag(1e-4 * covariance.diagonal())
    covariance += np.diag(3 / np.linalg.inv(covariance).diagonal())
    plain = np.linalg.inv(np.linalg.cholesky(covariance))
    assert_allclose(beam.whiten(samples, beam.whitener(samples, 16)), samples @ plain.T, atol=2e-3)
    weights = np.linalg.solve(covariance, samples[0])
    assert_allclose(beam.steer(samples, samples[0].copy(), 16), samples @ weights.conj(), atol=1e-2)


def test_smooth():
    values, box = noise(50, 1)[:, 0].astype(complex), np.abs(np.arange(50) - np.arange(50)[:, None]) <= 5
    mean = box / box.sum(axis=1, keepdims=True)
    assert_allclose(demodulator.smooth(values, 5), mean @ mean @ values, atol=1e-9)


@pytest.mark.parametrize("fec", [False, True])
def test_sync_demodulator_and_canceller_recover_the_waveform(fec):
    data = b"\xaa" * 8 + coding.sync_word(fec) + bytes(range(20))
    stream = np.exp(1j * gfsk(data, (np.arange(32 * len(data)) + 0.5) / 4)).astype(np.complex64)
    rows = np.outer(stream, np.eye(8, dtype=np.float32)[0])
    assert sync.find(rows) == pytest.approx((1, 128, 0, fec), abs=0.1)
    bits, late = demodulator.retime(stream)
    assert ((demodulator.soft_bits(bits) > 0) == bits_of(data))[2:-2].all()
    skip, gain = canceller.gains(bits, patterns(bits_of(data)))
    first, wave = canceller.rebuild(patterns(bits_of(data))[skip:], gain, late[skip:], 0.0, 8.0, 0.0)
    wave = wave[8:-8]
    rows = np.outer(np.exp(1j * gfsk(data, (first + 8 + np.arange(len(wave))) / 8)), np.ones(8)).astype(np.complex64)
    response = beam.correlate(rows, wave)
    plain = rows - np.outer(wave, wave.conj() @ rows / len(wave))
    assert canceller.subtract(rows, wave, response).max() < 0.01
    assert_allclose(rows, plain, atol=1e-4)


def test_viterbi_mends_what_the_plain_codec_mends():
    bits = bits_of(coding.encode(bytes(range(20)), True)).copy()
    bits[5:300:41] ^= 1
    plain = coding.decode(np.packbits(bits).tobytes(), True)
    assert decoder.decode(2.0 * bits - 1, True)[:20] == plain[:20] == bytes(range(20))
