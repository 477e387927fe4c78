"""Calibration and its correction, on made-up noise with no device and no clock."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from edge.devices.rtlsdr import correction
from edge.devices.rtlsdr.calibration import BURST, REACH, Calibration, measure
from edge.devices.rtlsdr.correction import TAPS, Correction
from edge.devices.rtlsdr.settings import settings_for
from edge.errors import DeviceError
from edge.profiles.devices import Modem, Receivers
from tests.devices.reception import board

SIZE, CHANNEL, SERIALS = BURST + 2 * REACH, 0.15, ["a", "b", "c"]
GAINS = np.array([1, 0.7 * np.exp(2j), 1.3 * np.exp(-1j)])


def noise(rng, *shape):
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0]


def to_bytes(values):
    return np.clip(np.stack([values.real, values.imag], -1) + 128, 0, 255).astype(np.uint8)


def calibrate(delays=(0, 0, 0), level=20.0, hertz=(0, 0, 0), sender=0.0, gains=GAINS, stuck=False):
    """The source is on for little more than the burst. A sender on the channel has its own phase at each antenna."""
    rng, index, frequencies = np.random.default_rng(1), np.arange(SIZE), np.fft.fftfreq(SIZE)
    source = noise(rng, SIZE) * (abs(index - SIZE / 2) < BURST * 0.6) * np.reshape(level, (-1, 1))
    tag = np.fft.ifft(noise(rng, SIZE) * (abs(frequencies - CHANNEL) < 0.01))
    air = source + sender * tag / tag.std() * np.exp([[0], [1.5j], [-2j]])
    heard = np.fft.ifft(np.fft.fft(air) * np.exp(-2j * np.pi * np.outer(delays, frequencies)))
    heard = (heard * np.exp(2j * np.pi * np.outer(hertz, index) / 1e6) + 2 * noise(rng, 3, SIZE)) * gains[:, None]
    quiet = noise(rng, 3, BURST // 2) * (np.max(level) if stuck else 2) * gains[:, None]
    return measure(to_bytes(heard + 1.5), to_bytes(quiet + 1.5), CHANNEL, SERIALS)


def assert_found(found, delays):
    assert found.delays == pytest.approx(delays, abs=0.02)
    error = found.weights * GAINS
    assert np.abs(np.angle(error, deg=True)).max() < 1
    assert np.abs(20 * np.log10(np.abs(error / error[0]))).max() < 0.2


@settings(max_examples=8, deadline=None, derandomize=True, database=None)
@given(st.floats(-48_000, 48_000), st.sampled_from([0.5, -0.5, 30_000.49, -7.25]))
def test_delay_phase_and_gain_are_found(one, other):
    assert_found(calibrate((0, one, other)), (0, one, other))


@pytest.mark.parametrize("sender", [2, 4, 10, 40])
def test_a_tag_that_sends_meanwhile_does_not_bend_it(sender):
    assert_found(calibrate((0, 900.3, -12.6), sender=sender), (0, 900.3, -12.6))


@pytest.mark.parametrize(
    ("faults", "words"),
    [
        ({"level": 0}, "no dongle hears the noise source"),
        ({"level": 0, "sender": 40}, "no dongle hears the noise source"),
        ({"stuck": True}, "no dongle hears the noise source switch"),
        ({"level": (20, 0, 20)}, "dongle b does not hear"),
        ({"level": 100}, "overloads dongle c"),
        ({"gains": np.array([1, 0.2, 1])}, "dongle b hears the noise source -14 dB off"),
        ({"hertz": (0, 0, 2)}, "dongle c does not keep in step"),
        ({"hertz": (0, 9000, 0)}, "dongle b does not keep in step"),
        ({"hertz": (400, 0, 0)}, "no dongle keeps in step with a"),
    ],
)
def test_what_cannot_be_calibrated_is_named(faults, words):
    with pytest.raises(DeviceError, match=words):
        calibrate(**faults)


@pytest.mark.parametrize("count", [1, 1024, 2500])
def test_the_kernel_matches_numpy(count):
    raw = np.random.default_rng(count).integers(0, 256, (count + TAPS - 1, 2), np.uint8)
    block, weight = np.full((count, 3, 2), 7, np.int16), 2.5 * np.exp(1j)  # loud enough to saturate
    Correction(Calibration(np.array([0, 10.3, 0]), np.array([1, weight, 1]))).apply(1, raw, block)
    twin = np.correlate((raw - 127.5) @ [1, 1j], correction._interpolator(0.3)) * weight * 128
    assert np.abs(block[:, 1] - np.clip(np.stack([twin.real, twin.imag], 1), -32767, 32767)).max() < 1.1
    assert (block[:, ::2] == 7).all()


@pytest.mark.parametrize("delay", [-3.5, 0.0, 0.25, 8.99])
@pytest.mark.parametrize("frequency", [-0.29, 0.05, 0.15, 0.29])
def test_a_delay_is_undone_across_the_band(delay, frequency):
    fix, block = Correction(Calibration(np.array([delay]), np.array([1j]))), np.empty((4000, 1, 2), np.int16)
    index = np.arange(4000 + TAPS - 1) + fix.leads[0]
    fix.apply(0, to_bytes(100 * np.exp(2j * np.pi * frequency * (index - delay))), block)
    wanted = 12_800j * np.exp(2j * np.pi * frequency * np.arange(4000))
    assert abs(np.mean(block[:, 0] @ [1, 1j] / wanted) - 1) < 0.02


@pytest.mark.parametrize(("channels", "rate"), [(2, 900_001), (6, 2_400_000), (32, 2_400_000)])
def test_buffers_fit_the_limit_of_linux(channels, rate):
    found = settings_for(board(channels, rate=rate), 0)
    assert channels * found.buffers * 2 * found.buffer_samples < 16e6
    assert found.buffer_samples % 8192 == 0
    assert found.ring_samples > 2 * rate


@pytest.mark.parametrize(
    "keys",
    [{"offset": 0}, {"rate": 500_000}, {"serials": ["1", "1"]}, {"calibration_interval": 4000}, {"gain": "auto"}],
)
def test_settings_that_cannot_work_are_refused(keys):
    with pytest.raises(ValidationError):
        Receivers(**keys)


def test_the_baud_rate_is_bounded():
    assert Modem(port="p").baud == 115_200
    with pytest.raises(ValidationError):
        Modem(port="p", baud=0)
