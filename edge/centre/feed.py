"""Takes the broker's messages into the fleet and the history, and acknowledges each only once it is on disk."""

import logging
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Collection, Iterable
from contextlib import suppress

from paho.mqtt.client import MQTTMessage

from edge.centre.fleet import MOST_SITES, Fleet
from edge.centre.ledger import Ledger
from edge.centre.metrics import Counts
from edge.centre.news import News, Position, read
from edge.errors import DeviceError
from edge.uplink.broker import Broker
from edge.uplink.connection import Connection, RefusedError
from edge.uplink.wire import ROOT, level

log = logging.getLogger(__name__)

# The broker queues QoS 1 while we are away. The present needs no queue, since subscribing brings what is retained.
_SPOOLED = ("+/request", "+/passage", "+/signal", "health")
_PRESENT = ("status", "summary")
_POSITIONS = ("+/position",)
_FILTERS_AT_ONCE = 100
_MOST_BATCH = 2000  # messages in one transaction
_GATHER, _LULL = 0.1, 0.01  # seconds: a batch ends after the first, or after a silence as long as the second
_PAUSE = 1.0  # seconds between attempts
_PRUNE_EVERY, _PRUNE_SITES = 2.0, 50
_WARNINGS = 10  # of skipped messages, in a minute


def _filters(sites: Iterable[str] | None, ends: Collection[str]) -> list[str]:
    return [f"{ROOT}/{site}/{end}" for site in (["+"] if sites is None else map(level, sites)) for end in ends]


class Feed:
    def __init__(self, broker: Broker, ledger: Ledger, fleet: Fleet, counts: Counts) -> None:
        self._broker, self._ledger, self._fleet, self._counts = broker, ledger, fleet, counts
        self._watched: set[str] = set()
        self._undescribed: dict[str, tuple[str, str, object]] = {}
        self._warned: deque[float] = deque(maxlen=_WARNINGS)
        self._prune_due = 0.0

    def run(self, stop: threading.Event) -> None:
        """Only a refusal at the very first attempt ends it. After any failure the broker sends the batch again."""
        first = True
        while not stop.is_set():
            try:
                with Connection(self._broker, f"centre{self._ledger.session}", persistent=True) as connection:
                    self._subscribe(connection)
                    self._counts.trouble = ""
                    log.info("%s: subscribed", self._broker)
                    while not stop.is_set():
                        self._take(connection)
                    connection.leave()
            except (DeviceError, sqlite3.Error) as error:
                if first and isinstance(error, RefusedError):
                    raise
                trouble = str(error) if isinstance(error, DeviceError) else f"the history cannot be written: {error}"
                if trouble != self._counts.trouble:
                    log.warning("%s; trying again", trouble)
                self._counts.trouble = trouble
                self._fleet.watched(time.monotonic())
                with suppress(sqlite3.Error):  # deleting may be what cures a full disk
                    self._prune()
                stop.wait(_PAUSE)
            first = False

    def _subscribe(self, connection: Connection) -> None:
        share, self._watched = self._fleet.share, set()
        for ends, qos in ((_SPOOLED, 1), (_PRESENT, 0)):
            filters = _filters(share, ends)
            for start in range(0, len(filters), _FILTERS_AT_ONCE):
                connection.subscribe(filters[start : start + _FILTERS_AT_ONCE], qos)
        if share is not None:  # the session may date from a start with no share
            connection.unsubscribe(_filters(None, _SPOOLED + _PRESENT))

    def _take(self, connection: Connection) -> None:
        received, count = connection.received, 0
        connection.poll(0 if received else _GATHER)
        deadline = time.monotonic() + _GATHER
        while count < len(received) < _MOST_BATCH and time.monotonic() < deadline:
            count = len(received)
            connection.poll(_LULL)
        messages = [received.popleft() for _ in range(min(len(received), _MOST_BATCH))]
        batch = [(news, not message.retain) for message in messages if (news := self._note(connection, message))]
        receipt = self._ledger.enter(batch, time.time())
        self._ledger.describe(self._undescribed.values(), time.time())
        self._undescribed.clear()
        for message in messages:
            connection.acknowledge(message)
        for name, error in receipt.clock_errors.items():
            if (unit := self._fleet.unit(name)) and unit.status and unit.status.online:
                unit.clock_error = error
        self._counts.add(len(messages), receipt, time.time())
        self._follow_pages(connection)
        self._prune()

    def _note(self, connection: Connection, message: MQTTMessage) -> News | None:
        if not message.payload:  # how a retained message is deleted
            return None
        topic = "a topic that is not text"
        try:
            topic = message.topic
            news = read(topic, bytes(message.payload))
        except ValueError as error:
            self._skip(topic, str(error))
            return None
        # A session outlives the process, so it may hold subscriptions that nobody wants any more.
        if not (unit := self._fleet.admit(news.site)):
            if self._fleet.share is None:
                self._skip(topic, f"a centre takes at most {MOST_SITES:,} sites")
            connection.unsubscribe(_filters([news.site], _SPOOLED + _PRESENT + _POSITIONS))
            return None
        if isinstance(news, Position) and news.site not in self._watched:
            connection.unsubscribe(_filters([news.site], _POSITIONS))
        if self._fleet.note(unit, news, time.monotonic()):
            self._undescribed[unit.name] = unit.name, unit.version, unit.plan
        return news

    def _skip(self, topic: str, cause: str) -> None:
        self._counts.skipped += 1
        if len(self._warned) < _WARNINGS or time.monotonic() - self._warned[0] > 60:
            self._warned.append(time.monotonic())
            log.warning("%.200s: message skipped: %.200s", topic, cause)

    def _follow_pages(self, connection: Connection) -> None:
        before, self._watched = self._watched, self._fleet.watched(time.monotonic())
        if gone := before - self._watched:
            connection.unsubscribe(_filters(gone, _POSITIONS))
        if new := self._watched - before:
            connection.subscribe(_filters(new, _POSITIONS), 0)

    def _prune(self) -> None:
        if time.monotonic() >= self._prune_due:
            self._prune_due = time.monotonic() + _PRUNE_EVERY
            self._ledger.prune(time.time(), _PRUNE_SITES)
