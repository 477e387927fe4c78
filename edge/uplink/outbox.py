"""What waits in memory for the broker. Any thread may call; no call does I/O or waits for any."""

import threading
from collections import Counter, deque
from itertools import islice

from edge.uplink.wire import Message

STALE = 2.0  # seconds that a perishable message may wait
MOST_PERISHABLE = 2000
UNSAVED = 60.0  # seconds before a link is found dead in which the broker may not have saved what it acknowledged
MOST_RECENT = 256
OVERHEAD = 16  # bytes that a message takes on disk besides its topic and payload, at most


def _size(message: Message) -> int:
    return len(message.topic.encode()) + len(message.payload) + OVERHEAD


class Backlog:
    """Messages that must arrive, oldest first. Each has a place, which counts up from 0 and never changes.

    When it is full the oldest go, so that what does arrive ends with the present state of things.
    """

    def __init__(self, most_bytes: int) -> None:
        self.first = 0  # the place of the oldest
        self.end = 0  # the place that the next will get
        self.dropped = 0
        self.full = False  # from the first drop until half the room is free again
        self._most, self._bytes = most_bytes, 0
        self._messages: deque[Message] = deque()
        self._lock = threading.Lock()

    def add(self, message: Message) -> None:
        with self._lock:
            self._messages.append(message)
            self._bytes += _size(message)
            self.end += 1
            while self._bytes > self._most:
                self._pop()
                self.dropped += 1
                self.full = True

    def read(self, start: int, count: int) -> list[tuple[int, Message]]:
        """Up to `count` messages with their places, from `start` or the oldest after it."""
        with self._lock:
            start = max(start, self.first)
            if start >= self.end:
                return []
            return list(enumerate(islice(self._messages, start - self.first, start - self.first + count), start))

    def release(self, place: int) -> None:
        """The broker has everything up to and including this place."""
        with self._lock:
            while self.first <= place:
                self._pop()
            self.full &= self._bytes > self._most // 2

    def _pop(self) -> None:
        self._bytes -= _size(self._messages.popleft())
        self.first += 1


class Recent:
    """What a broker acknowledged lately. One that crashes forgets it, so the next connection begins with it again.

    For the courier's thread only. Times are monotonic.
    """

    def __init__(self) -> None:
        self._messages: deque[tuple[float, Message]] = deque(maxlen=MOST_RECENT)

    def add(self, message: Message, now: float) -> None:
        self._messages.append((now, message))

    def lost(self, now: float) -> None:
        """The link has failed."""
        while self._messages and self._messages[0][0] < now - UNSAVED:
            self._messages.popleft()

    def again(self, now: float) -> list[Message]:
        messages = [message for _, message in self._messages]
        self._messages.clear()
        self._messages.extend((now, message) for message in messages)
        return messages


class Perishables:
    """Messages that are worth sending only while they are fresh. Times are monotonic."""

    def __init__(self) -> None:
        self._messages: deque[tuple[float, Message]] = deque()
        self._dropped: Counter[str] = Counter()
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._messages)

    @property
    def dropped(self) -> dict[str, int]:
        """By the type of event."""
        with self._lock:
            return dict(self._dropped)

    def add(self, message: Message, now: float) -> None:
        with self._lock:
            self._messages.append((now, message))
            self._expire(now)

    def take(self, count: int, now: float) -> list[Message]:
        with self._lock:
            self._expire(now)
            return [self._messages.popleft()[1] for _ in range(min(count, len(self._messages)))]

    def lose(self, message: Message) -> None:
        """It was taken, but the broker never acknowledged it."""
        with self._lock:
            self._count(message)

    def _expire(self, now: float) -> None:
        while self._messages and (now - self._messages[0][0] > STALE or len(self._messages) > MOST_PERISHABLE):
            self._count(self._messages.popleft()[1])

    def _count(self, message: Message) -> None:
        self._dropped[message.topic.rpartition("/")[2]] += 1
