"""Carries the outbox to the broker, and connects again for as long as it takes."""

import threading
import time
from collections import deque
from collections.abc import Callable

from edge.errors import DeviceError
from edge.uplink.broker import Broker
from edge.uplink.connection import WINDOW, Connection
from edge.uplink.outbox import Backlog, Perishables, Recent
from edge.uplink.status import Status
from edge.uplink.wire import Message

Report = Callable[[bool, str], None]

FAREWELL = 1.0  # seconds for the last messages, once told to stop
_POLL = 0.05  # seconds; the outbox is polled so that adding to it needs no system call
_STATUS_EVERY = 1.0  # seconds, at most
_PAUSES = (0.25, 10.0)  # seconds between attempts: the first, and the longest


class Courier:
    def __init__(self, broker: Broker, name: str, backlog: Backlog, perishables: Perishables, status: Status) -> None:
        """`name` stays the same over restarts, so that the broker ends a dead connection before it takes the next.

        Otherwise the old one's will would later overwrite the new one's status.
        """
        self.connected = False
        self._broker, self._name = broker, name
        self._backlog, self._perishables, self._status = backlog, perishables, status
        self._kept: deque[tuple[int, int, Message]] = deque()  # in flight from the backlog, with ticket and place
        self._recent = Recent()
        self._fresh: deque[tuple[int, Message]] = deque()
        self._next = 0  # the place to send from

    def run(self, stop: threading.Event, report: Report) -> None:
        pause = _PAUSES[0]
        while not stop.is_set():
            began = time.monotonic()
            try:
                with Connection(self._broker, self._name, self._status.offline(None)) as connection:
                    told = self._status.changes
                    connection.deliver(self._status.online(time.time()))
                    self._repeat(connection)
                    began, self.connected = time.monotonic(), True
                    report(True, f"connected to {self._broker}")
                    self._carry(connection, stop, told)
            except Exception as error:  # whatever it was, an unattended unit must try again
                report(False, str(error) if isinstance(error, DeviceError) else f"{self._broker}: {error!r}")
            lasted = self.connected and time.monotonic() - began > _PAUSES[1]
            self._abandon()
            pause = _PAUSES[0] if lasted else min(2 * pause, _PAUSES[1])
            stop.wait(pause)

    def _repeat(self, connection: Connection) -> None:
        for message in self._recent.again(time.monotonic()):
            while not connection.room:
                connection.poll(_POLL)
            connection.send(message)

    def _carry(self, connection: Connection, stop: threading.Event, told: int) -> None:
        due = 0.0
        while not stop.is_set():
            if told != self._status.changes and time.monotonic() >= due and connection.room:
                told, due = self._status.changes, time.monotonic() + _STATUS_EVERY
                connection.send(self._status.online(time.time()))
            self._exchange(connection)
        deadline = time.monotonic() + FAREWELL
        while (self._backlog.first < self._backlog.end or self._perishables) and time.monotonic() < deadline - 0.3:
            self._exchange(connection)
        ticket = connection.send(self._status.offline(time.time()))
        while not connection.delivered(ticket) and time.monotonic() < deadline:
            self._collect(connection)
        if connection.delivered(ticket):  # if not, the will says it
            connection.leave()

    def _exchange(self, connection: Connection) -> None:
        # The backlog gets half the window, so that the present is still heard while it drains.
        for place, message in self._backlog.read(self._next, min(connection.room, WINDOW // 2 - len(self._kept))):
            self._kept.append((connection.send(message), place, message))
            self._next = place + 1
        for message in self._perishables.take(connection.room, time.monotonic()):
            self._fresh.append((connection.send(message), message))
        self._collect(connection)

    def _collect(self, connection: Connection) -> None:
        connection.poll(_POLL)
        while self._kept and connection.delivered(self._kept[0][0]):
            _, place, message = self._kept.popleft()
            self._backlog.release(place)
            self._recent.add(message, time.monotonic())
        while self._fresh and connection.delivered(self._fresh[0][0]):
            self._fresh.popleft()

    def _abandon(self) -> None:
        if self.connected:
            self._recent.lost(time.monotonic())
        self.connected, self._next = False, 0
        self._kept.clear()
        while self._fresh:
            self._perishables.lose(self._fresh.popleft()[1])
