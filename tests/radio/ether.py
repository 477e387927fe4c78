"""A stretch of air for the receiver's tests. It shares no waveform code with the receiver or the simulator."""

import numpy as np

from edge.core.hearing import hear
from edge.readings import Packet, Samples
from fw_dash7 import coding

NOISE = 2 / 127.5  # of full scale, in each of I and Q
_STEPS = 32  # in a bit


def gfsk(data, times, deviation=4800.0):
    """The phase in radians at `times`, which are counted in bits."""
    keyed = np.repeat(2.0 * np.unpackbits(np.frombuffer(data, np.uint8)) - 1, _STEPS)
    bell = np.exp(-((np.arange(-2 * _STEPS, 2 * _STEPS + 1) / _STEPS * np.pi) ** 2) / (2 * np.log(2)))
    turned = np.cumsum(np.convolve(keyed, bell / bell.sum(), "same")) * 2 * np.pi * deviation / 9600 / _STEPS
    return np.interp(times * _STEPS, np.arange(len(turned) + 1), np.append(0, turned))


class Ether:
    """Levels are Eb/N0 in decibels at one antenna, and `tuning` is the channel's frequency above the receivers'."""

    def __init__(self, seconds, seed=0, rate=250e3, antennas=6, tuning=50e3, channel=0, noise=NOISE):
        self.rng = np.random.default_rng(seed)
        self.rate, self.tuning, self.channel, self._noise = rate, tuning, channel, noise
        self.times = np.arange(round(seconds * rate)) / rate
        self.iq = (self.rng.standard_normal((len(self.times), 2 * antennas), np.float32) * noise).view(np.complex64)
        self.sent = []  # time and frame
        self.responses = []

    def gains(self, level):
        amplitude = np.sqrt(10 ** (level / 10) * 2 * self._noise**2 * 9600 / self.rate)
        return amplitude * np.exp(2j * np.pi * self.rng.random(self.iq.shape[1]))

    def key(self, time, data, gains, offset=0.0, ppm=0.0, deviation=4800.0):
        """Put any bytes on the air, and return when they end. A crystal's `ppm` moves carrier and bit clock."""
        bit_rate = 9600 * (1 + ppm * 1e-6)
        end = time + 8 * len(data) / bit_rate
        span = slice(*np.searchsorted(self.times, [time, end]))
        since = self.times[span] - time
        hertz = self.tuning + offset + ppm * 1e-6 * coding.carrier(self.channel)
        self.iq[span] += np.outer(
            np.exp(1j * (gfsk(data, since * bit_rate, deviation) + 2 * np.pi * hertz * since)), gains
        )
        return end

    def frame(self, size=24):
        return coding.with_crc(bytes([size - 1]) + self.rng.bytes(size - 3))

    def send(self, time, level=20, fec=False, size=24, preamble=5, frame=None, **errors):
        """Send a frame that is to be heard, and return when it ends."""
        frame, gains = frame or self.frame(size), self.gains(level)
        self.sent.append((time, frame))
        self.responses.append(gains)
        return self.key(time, b"\xaa" * preamble + coding.sync_word(fec) + coding.encode(frame, fec), gains, **errors)

    def fill(self, level=20, gap=0.01, start=0.01, spread=8000, **how):
        """Frames of both codings in turn until the air ends, with carriers up to `spread` hertz off."""
        longest = (10 + coding.sent_size(how.get("size", 24), True)) * 8 / 9600
        while start + longest < self.times[-1]:
            offset = self.rng.uniform(-spread, spread)
            start = self.send(start, level, **{"fec": len(self.sent) % 2 == 1, "offset": offset} | how) + gap
        return self

    def tone(self, level, offset):
        self.iq += np.outer(np.exp(2j * np.pi * (self.tuning + offset) * self.times), self.gains(level))

    def samples(self, datatype="cf32"):
        parts = self.iq.view(np.float32).reshape(*self.iq.shape, 2)
        if datatype == "cu8":
            return np.clip(np.rint(parts * 127.5 + 127.5), 0, 255).astype(np.uint8)
        if datatype == "ci16":
            return np.clip(np.rint(parts * 32768), -32768, 32767).astype(np.int16)
        return parts

    def blocks(self, datatype="cf32", size=20_000):
        iq, centre = self.samples(datatype), coding.carrier(self.channel) - self.tuning
        return [
            Samples(at / self.rate, iq[at : at + size], self.rate, centre, at > 0) for at in range(0, len(iq), size)
        ]

    def packets(self, datatype="cf32", size=20_000):
        return [reading for reading in hear(self.blocks(datatype, size), self.channel) if isinstance(reading, Packet)]

    def score(self, datatype="cf32", within=0.002):
        """How many frames were missed, and how many were invented, doubled or given the wrong time."""
        packets = self.packets(datatype)
        found = sum(any(p.frame == frame and abs(p.time - time) < within for p in packets) for time, frame in self.sent)
        return len(self.sent) - found, len(packets) - found
