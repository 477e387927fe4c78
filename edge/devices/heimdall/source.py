"""A Heimdall server as a source: keeps it tuned, and gives the frames that it calls calibrated."""

import math
import time
from collections.abc import Iterator

import numpy as np

from edge.devices.heimdall.header import Header
from edge.devices.heimdall.link import Frame, Link
from edge.devices.sample_clock import SampleClock, Timeline
from edge.devices.slips import SlipWatch
from edge.errors import InputError
from edge.profiles.board import Board
from edge.radio.receiver import cannot_hear
from edge.readings import Condition, Samples
from fw_dash7.coding import carrier

PATIENCE = 120.0  # seconds for the server to tune and calibrate
_WAIT = 0.15  # seconds that `read` waits for a frame
_BLOCK = 1 << 15  # instants; a frame is given in pieces that stay in the cache
_CLOCK_MEMORY = 5.0
_STALE = 0.02  # seconds; a frame that corrects the clock by more shows that those before it had been lying in wait
_CLEAR_OF_DC = 25e3  # hertz; the server takes each frame's mean away
_NUDGE = 1000  # hertz; the server has no order to calibrate, but does so when its frequency changes
_PAUSE = 60.0  # seconds between nudges, since each blinds the unit for a whole calibration


class Heimdall:
    """An `ArraySource`."""

    def __init__(self, url: str, board: Board, channel: int) -> None:
        if board.array is None:
            raise InputError("the board has no [array] table, which a Heimdall server needs")
        self.calibrated: float | None = None
        self.dropped = 0
        self.idle = False  # unused: the server keeps its own timetable
        self._channel, self._offset = channel, board.receivers.offset
        self._block = np.empty((_BLOCK, len(board.array.elements), 2), np.float32)
        self._timeline, self._watch = Timeline(), SlipWatch()
        self._clock = SampleClock(1, _CLOCK_MEMORY)
        self._last: Header | None = None  # of the frame before, if that was usable
        self._count = 0  # instants that the clock knows of
        self._settled = False
        self._leaving: int | None = None  # the frequency that the server has been told to leave
        self._doubt: str | None = None
        self._nudged = -math.inf
        self._link = Link(url)
        self._work: Iterator[Samples | Condition | None] = self._run()

    def read(self) -> Samples | Condition | None:
        for item in self._work:
            return item
        raise self._link.failure("the link is closed")

    def recalibrate(self) -> None:
        self._doubt = "packets show a channel out of step"

    def close(self) -> None:
        self._work, self.calibrated = iter(()), None
        self._link.close()

    def _run(self) -> Iterator[Samples | Condition | None]:
        reported: bool | None = None
        usable = time.monotonic()
        while True:
            if (frame := self._link.receive(_WAIT)) is None:
                yield None
                continue
            fault, now = self._vet(frame.header), time.monotonic()
            if fault:
                self.calibrated = self._last = None
            elif self.calibrated is None:
                self.calibrated, self._doubt, self._watch = now, None, SlipWatch()
            changed, reported = reported != (not fault), not fault
            yield Condition(now, "calibration", not fault, fault or "calibrated") if changed else None
            if not fault:
                yield from self._blocks(frame)
            if not fault and self._settled:
                usable = now
            elif now > usable + PATIENCE:
                cause = fault or "its frames still cannot be dated"
                raise self._link.failure(f"after {PATIENCE:.0f} s {cause}; check its noise source and its log")

    def _vet(self, header: Header) -> str | None:
        """Why this frame cannot be used, if it cannot. Tunes the server if that would help."""
        elements = self._block.shape[1]
        if header.length and header.channels != elements:
            raise self._link.failure(f"it has {header.channels} channels, but the board has {elements} elements")
        if header.centre == self._leaving:
            return "the server is not yet tuned"
        self._leaving = None
        self._link.release_control()
        if not header.data:
            return "the server is calibrating"
        if reason := cannot_hear(self._channel, header.rate, carrier(self._channel)):
            raise self._link.failure(f"{reason}; change its sample_rate or decimation_ratio")
        offset = carrier(self._channel) - header.centre
        if not min(_CLEAR_OF_DC, header.rate / 8) <= abs(offset) <= 0.35 * header.rate:
            return self._tune(header, max(-header.rate / 4, min(self._offset, header.rate / 4)), "tuning the server")
        if not header.aligned:
            return "the server is calibrating"
        if self._doubt and self.calibrated is not None and time.monotonic() > self._nudged + _PAUSE:
            self._nudged = time.monotonic()
            return self._tune(
                header, offset + math.copysign(_NUDGE, offset * (header.rate / 4 - abs(offset))), self._doubt
            )
        return None

    def _tune(self, header: Header, offset: float, why: str) -> str:
        self._link.tune(round(carrier(self._channel) - offset))
        self._leaving = header.centre
        return why

    def _date(self, frame: Frame) -> None:
        """Move the count on to the end of this frame, and tell the clock."""
        header, last, self._last = frame.header, self._last, frame.header
        step = (header.index - last.index) % 2**32 if last else 0
        alike = last and (last.rate, last.centre, last.length) == (header.rate, header.centre, header.length)
        if not (alike and 0 < step < 2**31):
            self._clock, self._count, self._settled, step = SampleClock(header.rate, _CLOCK_MEMORY), 0, False, 0
        if step != 1:
            self._timeline.cut()
        if self._settled:
            self.dropped += (step - 1) * math.ceil(header.length / _BLOCK)
        self._count += step * header.length
        expected = self._clock.time_of(self._count)
        # If the unit came late for a frame, that says nothing against the clock.
        self._clock.arrived(self._count, frame.began if frame.awaited else min(frame.began, expected))
        self._settled |= frame.began > expected - _STALE

    def _blocks(self, frame: Frame) -> Iterator[Samples]:
        self._date(frame)
        if not self._settled:
            return
        header = frame.header
        with np.errstate(all="ignore"):
            if not np.isfinite(frame.iq.sum()):
                raise self._link.failure("its samples are not finite numbers; restart it")
        for first in range(0, header.length, _BLOCK):
            piece = frame.iq[:, first : first + _BLOCK]
            block = self._block[: piece.shape[1]]
            estimate = self._clock.time_of(self._count - header.length + first)
            if placed := self._timeline.place(estimate, len(block) / header.rate):
                np.copyto(block.view(np.complex64), piece.view(np.complex64).swapaxes(0, 1))
                samples = Samples(placed[0], block, float(header.rate), float(header.centre), placed[1])
                if slip := self._watch.check(samples):
                    self._doubt = slip
                yield samples
