"""A thread that keeps one sensor's device open, through any fault, and says when it has stopped giving."""

import math
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

from edge.errors import DeviceError
from edge.readings import Condition

_FIRST_RETRY, _LAST_RETRY = 0.5, 8.0  # seconds
_SILENT_AFTER = 2.0  # seconds; the array's routine calibration takes less


class Source(Protocol):
    dropped: int

    def close(self) -> None: ...


S = TypeVar("S", bound=Source)


class Sensor(ABC, Generic[S]):
    def __init__(self, part: str, gives: str, open_source: Callable[[], S]) -> None:
        self.part = part
        self.source: S | None = None
        self.sensed_until = -math.inf
        self._gives, self._open_source = gives, open_source
        self._trouble: str | None = None
        self._dropped = 0
        self._crash: Exception | None = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name=part, daemon=True)

    @property
    def dropped(self) -> int:
        return self._dropped + (source.dropped if (source := self.source) else 0)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stop.set()
        self._thread.join(3)

    def condition(self, now: float) -> Condition:
        """Asked from outside, so that a thread which hangs counts as a failure too."""
        if self._crash:
            raise self._crash
        trouble = self._trouble
        if trouble is None and now - self.sensed_until > _SILENT_AFTER:
            trouble = f"no {self._gives}" + " yet" * (self.sensed_until < 0)
        return Condition(now, self.part, trouble is None, trouble or "receiving")

    @abstractmethod
    def _take(self, source: S) -> float | None:
        """Read once and pass on what came. Returns the time up to which the street has been sensed, if it moved."""

    def _run(self) -> None:
        retry = _FIRST_RETRY
        while not self._stop.is_set():
            opened = time.monotonic()
            try:
                self._serve()
            except DeviceError as error:
                self._trouble = str(error)
            except Exception as error:
                self._crash = error
                return
            retry = _FIRST_RETRY if self.sensed_until > opened else min(2 * retry, _LAST_RETRY)
            self._stop.wait(retry)

    def _serve(self) -> None:
        self.source = source = self._open_source()
        try:
            while not self._stop.is_set():
                if (until := self._take(source)) is not None:
                    self.sensed_until, self._trouble = until, None
        finally:
            self.source, self._dropped = None, self._dropped + source.dropped
            source.close()
