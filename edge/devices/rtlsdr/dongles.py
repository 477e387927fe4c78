"""The array as a source: calibrates the dongles, gives their samples, and decides when to calibrate again."""

import time
from collections.abc import Generator, Iterator, Sequence

import numpy as np

from edge.devices.rtlsdr.calibration import BURST, REACH, Calibration, CalibrationError, measure
from edge.devices.rtlsdr.correction import TAPS, Correction
from edge.devices.rtlsdr.settings import settings_for
from edge.devices.rtlsdr.streams import Streams
from edge.devices.sample_clock import Timeline
from edge.devices.slips import SlipWatch
from edge.errors import DeviceError
from edge.profiles.board import Board
from edge.readings import Condition, Floats, Samples
from fw_dash7.coding import carrier

_WAIT = 0.05  # seconds; `read` returns after a few of these
_NAP = 0.002  # seconds; buffers seldom come as promptly as the clocks expect
_SETTLE = 0.02  # seconds for the noise source to switch, and for the error in dating a sample
_RETRIES = (0.3, 1.0)  # seconds before each further try; after the last, the clocks have forgotten any loss
_BACKLOG = 1.0  # seconds that the unit may fall behind; the rings hold twice as much
_LATE = 0.006  # seconds by which one dongle's buffers may come later than they did: less than half a buffer
_LEAST_PAUSE, _MOST_PAUSE = 1.0, 30.0  # seconds from a calibration to one that a doubt asks for
_MOVED = 0.3  # samples


class Dongles:
    """An `ArraySource`. All its work is one generator, which yields None whenever it has waited a moment."""

    def __init__(self, board: Board, channel: int) -> None:
        self.calibrated: float | None = None
        self.dropped = 0
        self.idle = False
        self._receivers = board.receivers
        self._settings = settings = settings_for(board, channel)
        fast = 1 + board.receivers.ppm / 1e6
        self._rate, self._centre = settings.rate * fast, settings.frequency * fast
        self._channel = (carrier(channel) - self._centre) / self._rate
        self._block = np.empty((2 * settings.buffer_samples, len(settings.serials), 2), np.int16)
        self._timeline = Timeline()
        self._doubt: str | None = None
        self._streams = Streams(settings)
        self._work: Iterator[Samples | Condition | None] = self._run()

    def read(self) -> Samples | Condition | None:
        due = time.monotonic() + _WAIT
        for item in self._work:
            if item is not None or time.monotonic() > due:
                return item
        raise DeviceError("the dongles are closed")

    def recalibrate(self) -> None:
        self._doubt = "packets show a channel out of step"

    def close(self) -> None:
        self._work, self.calibrated = iter(()), None
        self._streams.close()

    def _run(self) -> Iterator[Samples | Condition | None]:
        calibration, start = yield from self._calibrate()
        yield _news(True, "calibrated")
        pause = _LEAST_PAUSE
        while True:
            doubt = yield from self._stream(calibration, start, pause)
            self.calibrated, before = None, calibration
            if doubt:
                yield _news(False, doubt)
            calibration, start = yield from self._calibrate()
            slip = self._describe_slip(calibration.delays - before.delays)
            if slip and not doubt:
                yield _news(False, "a routine calibration found a slip")
            if slip or doubt:
                yield _news(True, f"calibrated; {slip or 'no dongle had slipped'}")
            # A bad antenna can raise doubts for ever, and each calibration blinds the unit for a moment.
            pause = min(2 * pause, _MOST_PAUSE) if doubt and not slip else _LEAST_PAUSE

    def _describe_slip(self, change: Floats) -> str:
        change = np.sort(change)[len(change) // 2] - change  # against the majority, since the first may be the one
        moved = zip(self._settings.serials, change, strict=True)
        return ", ".join(f"dongle {serial} had slipped {by:.1f} samples" for serial, by in moved if abs(by) > _MOVED)

    def _stream(
        self, calibration: Calibration, first: int, pause: float
    ) -> Generator[Samples | None, None, str | None]:
        """Gives blocks until a calibration is due, and returns the doubt that asks for it, if there is one."""
        streams, correction, watch, size = self._streams, Correction(calibration), SlipWatch(), len(self._block)
        since, usual = time.monotonic(), np.full(len(correction.leads), np.inf)
        self._timeline.cut()
        while True:
            yield from self._wait_for([first + size + TAPS + lead for lead in correction.leads])
            for channel, lead in enumerate(correction.leads):
                correction.apply(channel, streams.samples(channel, first + lead, size + TAPS - 1), self._block)
            streams.listen(0)
            times = np.array(
                [one.time_of(first + by) for one, by in zip(streams.clocks, calibration.delays, strict=True)]
            )
            usual = np.minimum(usual, late := times - times.min())
            if streams.overflowed:
                return "the USB buffers overflowed"
            if (late - usual).max() > _LATE:
                return f"the samples of dongle {self._settings.serials[(late - usual).argmax()]} come late"
            behind = min(count - lead for count, lead in zip(streams.counts, correction.leads, strict=True)) - first
            if behind > _BACKLOG * self._rate:
                self.dropped += behind // size
                first += behind // size * size
                self._timeline.cut()
                continue
            first += size
            if placed := self._timeline.place(float(np.median(times)), size / self._rate):
                samples = Samples(placed[0], self._block, self._rate, self._centre, placed[1])
                if slip := watch.check(samples):
                    self._doubt = slip
                if self._doubt and time.monotonic() > since + pause:
                    return self._doubt
                yield samples
            receivers = self._receivers
            if time.monotonic() > since + (
                receivers.calibration_interval if self.idle else receivers.calibration_limit
            ):
                return None

    def _calibrate(self) -> Generator[None, None, tuple[Calibration, int]]:
        """Returns also the first instant that is free of the noise."""
        for rest in _RETRIES:
            try:
                return (yield from self._try_calibration())
            except CalibrationError:
                yield from self._wait_for([count + round(rest * self._rate) for count in self._streams.counts])
        return (yield from self._try_calibration())

    def _try_calibration(self) -> Generator[None, None, tuple[Calibration, int]]:
        streams = self._streams
        yield from self._wait_for([REACH + len(self._block)] * len(streams.counts))
        streams.overflowed = False
        on = yield from self._switch_noise(True)
        yield from self._wait_for([on[0] + BURST])
        off = yield from self._switch_noise(False)
        yield from self._wait_for([max(a + BURST + REACH, b + BURST // 2) for a, b in zip(on, off, strict=True)])
        noisy = [streams.samples(channel, at - REACH, BURST + 2 * REACH) for channel, at in enumerate(on)]
        quiet = [streams.samples(channel, at, BURST // 2) for channel, at in enumerate(off)]
        found = measure(noisy, quiet, self._channel, self._settings.serials)
        self.calibrated, self._doubt = time.monotonic(), None
        return Calibration(found.delays + on - on[0], found.weights), off[0]

    def _switch_noise(self, on: bool) -> Generator[None, None, list[int]]:
        """Returns for each dongle the first sample that surely shows the change."""
        streams = self._streams
        streams.switch_noise(on)
        while streams.switched is None:
            streams.listen(_WAIT)
            yield None
        return [max(clock.index_at(streams.switched + _SETTLE), REACH) for clock in streams.clocks]

    def _wait_for(self, counts: Sequence[int]) -> Iterator[None]:
        """Until the first dongles have given this many samples each."""
        streams = self._streams
        size = self._settings.buffer_samples
        while any(have < want for have, want in zip(streams.counts, counts, strict=False)):
            # Sleeping until they can be there saves waking for each buffer of each dongle.
            due = max(clock.time_of(want + -want % size) for clock, want in zip(streams.clocks, counts, strict=False))
            time.sleep(min(max(due - time.monotonic(), 0) + _NAP, _WAIT))
            streams.listen(_WAIT)
            yield None


def _news(ok: bool, detail: str) -> Condition:
    return Condition(time.monotonic(), "calibration", ok, detail)
