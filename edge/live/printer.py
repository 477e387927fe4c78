"""Prints from a thread of its own, so that a reader who stops reading cannot stop the unit, or keep it from ending."""

import logging
import os
import queue
import select
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Self

from edge.events import Event

_MOST = 4096
_OUTPUTS = (1, 2)
_LAST_WORDS = 1.0  # seconds that the reader gets at the end


class Printer(logging.Handler):
    """While it is entered, the package's log messages wait in the same queue as the events."""

    def __init__(self, show: Callable[[Event], None]) -> None:
        super().__init__()
        self.dropped = 0
        self._show, self._log = show, logging.getLogger("edge")
        self._handlers: list[logging.Handler] = []
        self._lines: queue.Queue[Callable[[], object] | None] = queue.Queue()
        self._given_up = self._failed = False
        self._thread = threading.Thread(target=self._run, name="printer", daemon=True)

    def __enter__(self) -> Self:
        self._handlers, self._log.handlers = self._log.handlers, [self]
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._lines.put(None)
        self._thread.join(_LAST_WORDS)
        self._given_up = True
        self._thread.join(_LAST_WORDS)
        self._log.handlers = self._handlers
        if self._failed:  # Python would try what is left in its buffers once more, and end with status 120
            with open(os.devnull, "wb") as nowhere:
                for output in _OUTPUTS:
                    os.dup2(nowhere.fileno(), output)

    def publish(self, event: Event) -> None:
        self._put(partial(self._show, event))

    def emit(self, record: logging.LogRecord) -> None:
        for handler in self._handlers:
            self._put(partial(handler.handle, record))

    def _put(self, line: Callable[[], object]) -> None:
        if self._lines.qsize() < _MOST:
            self._lines.put(line)
        else:
            self.dropped += 1

    def _run(self) -> None:
        while (line := self._lines.get()) and self._await_room():
            try:
                line()
            except OSError:  # a closed pipe or a full disk
                self.dropped, self._failed = self.dropped + 1, True

    def _await_room(self) -> bool:
        """A thread that blocks inside `print` holds a lock without which Python cannot exit."""
        watch = select.poll()
        for output in _OUTPUTS:
            watch.register(output, select.POLLOUT)
        while not self._given_up and len(watch.poll(0)) < len(_OUTPUTS):
            time.sleep(0.01)
        return not self._given_up
