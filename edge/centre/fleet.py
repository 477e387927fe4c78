"""How each unit stands now. Walkers are held only here: in memory, for seconds, and for a page that looks."""

import threading
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from edge.centre.news import News, Position, Status, Summary
from edge.centre.run import TOLERANCE
from edge.profiles.site import Site

STATES = ("offline", "silent", "faulty", "unheard", "ok")  # the worst first
MOST_SITES = 50_000
MOST_WATCHED = 100  # junctions
MOST_WALKERS = 256  # at each
LINGER = 4.0  # seconds for which a walker's last place is held
_WATCH = 10.0  # seconds for which positions still come after a page last asked


@dataclass(slots=True)
class Unit:
    name: str
    version: str = ""
    plan: dict[str, Any] | None = None
    status: Status | None = None
    summary: Summary | None = None
    heard: float = 0.0
    clock_error: float = 0.0

    def state(self, now: float) -> str:
        if not self.status:
            return "unheard"
        if not self.status.online:
            return "offline"
        if now - self.heard > 2 * self.status.summary_every + 30:  # no will comes when a bridge is cut
            return "silent"
        return "faulty" if self.faults else "ok"

    @property
    def faults(self) -> dict[str, str]:
        faults = self.status.faults if self.status else {}
        if abs(self.clock_error) > TOLERANCE:
            way = "ahead of" if self.clock_error > 0 else "behind"
            return faults | {"clock": f"{abs(self.clock_error):,.0f} s {way} the centre's, which dates its events"}
        return faults

    @property
    def site(self) -> Site | None:
        try:
            return Site.model_validate(self.plan) if self.plan else None
        except ValidationError:
            return None


@dataclass
class _Watch:
    until: float
    walkers: dict[str, tuple[float, Position]] = field(default_factory=dict)


class Fleet:
    """One thread notes news, and any may look. Times are monotonic."""

    def __init__(self, share: Collection[str] | None) -> None:
        """With no `share` it takes every site."""
        self.share = share
        self._units = {name: Unit(name) for name in share or ()}
        self._watches: dict[str, _Watch] = {}
        self._lock = threading.Lock()

    def admit(self, name: str) -> Unit | None:
        """None for a site outside the share, or one too many."""
        with self._lock:
            if name not in self._units and self.share is None and len(self._units) < MOST_SITES:
                self._units[name] = Unit(name)
            return self._units.get(name)

    def unit(self, name: str) -> Unit | None:
        return self._units.get(name)

    def units(self) -> list[Unit]:
        with self._lock:
            return list(self._units.values())

    def note(self, unit: Unit, news: News, now: float) -> bool:
        """True if its version or plan has changed."""
        unit.heard = now
        if isinstance(news, Summary):
            unit.summary = news
        elif isinstance(news, Position):
            with self._lock:
                watch = self._watches.get(unit.name)
                if watch and (news.tag in watch.walkers or len(watch.walkers) < MOST_WALKERS):
                    watch.walkers[news.tag] = now, news
        elif isinstance(news, Status):
            unit.status = news.model_copy(update={"plan": None})
            if not news.online:
                unit.summary, unit.clock_error = None, 0.0
            elif (news.version, news.plan) != (unit.version, unit.plan):
                unit.version, unit.plan = news.version, news.plan
                return True
        return False

    def walkers(self, name: str, now: float) -> list[Position] | None:
        """Asking is what makes positions come. None if too many junctions are watched."""
        with self._lock:
            if name not in self._watches and len(self._watches) >= MOST_WATCHED:
                return None
            watch = self._watches.setdefault(name, _Watch(now))
            watch.until = now + _WATCH
            return [position for time, position in watch.walkers.values() if now - time < LINGER]

    def watched(self, now: float) -> set[str]:
        """Also forgets the walkers whose time is up."""
        with self._lock:
            self._watches = {name: watch for name, watch in self._watches.items() if watch.until > now}
            for watch in self._watches.values():
                watch.walkers = {tag: last for tag, last in watch.walkers.items() if now - last[0] < LINGER}
            return set(self._watches)
