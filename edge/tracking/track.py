"""One tag: its filter, its presence at each crossing, and the names that it goes by."""

import math
from dataclasses import dataclass
from typing import Literal

from edge.events import Passage, Position
from edge.profiles.site import Crossing
from edge.tracking.claim import pseudonym
from edge.tracking.filter import Filter, Heard
from edge.tracking.layout import DONT_WALK, Table
from edge.tracking.presence import Presence
from edge.tracking.tally import AT_KERB, ETA, HERE, MEAN_ACROSS, MIDDLE, ON_ROAD, SPEED, SPREAD

Stage = Literal["waiting", "crossing", "across", "away"]

_NEW_NAME_AFTER = 5.0  # seconds of silence
_FORGOTTEN_AFTER = 15.0


@dataclass(frozen=True, slots=True)
class Sighting:
    position: Position
    stage: Stage

    @property
    def on_road(self) -> bool:
        return self.position.eta is not None


class Track:
    def __init__(self, particles: Filter, crossings: tuple[Crossing, ...], raw_name: str | None) -> None:
        self.filter = particles
        self.presences = [Presence(crossing) for crossing in crossings]
        self.heard = -math.inf
        self.wants: frozenset[str] = frozenset()
        self._raw_name = raw_name
        self._names: dict[str, str] = {}
        self._done: str | None = None  # the crossing that was just left

    def update(self, heard: Heard, table: Table) -> Sighting:
        time, sums = heard.time, self.filter.update(heard).round(9).tolist()  # alike on any processor
        red_for = (table["shown_for"] * (table["signal"] == DONT_WALK)).tolist()
        for presence, row, seconds in zip(self.presences, sums, red_for, strict=True):
            presence.update(time, row, seconds)
        presence, row = max(zip(self.presences, sums, strict=True), key=lambda pair: pair[1][HERE])
        crossing, holding = presence.crossing, any(other.until > time for other in self.presences)
        again = self._done is not None and (presence.waiting(time) or row[ON_ROAD] > 0.9)
        if again or time - self.heard > _NEW_NAME_AFTER:
            self._names, self._done = {}, None
        self.heard = max(self.heard, time)
        stage: Stage = "away"
        if not holding and crossing.name == self._done:
            stage = "across"
        elif row[AT_KERB] > row[HERE] / 2 and not (presence.stay and presence.stay.real):
            stage = "waiting"
        elif holding:
            stage = "crossing"
        x, y = crossing.point(row[MIDDLE], row[MEAN_ACROSS])
        eta = row[ETA] if row[ON_ROAD] > row[HERE] / 2 else None
        place = row[MIDDLE], x, y, row[SPEED], row[SPREAD], row[HERE], eta
        return Sighting(Position(time, self._name(crossing), crossing.name, *place), stage)

    def passages(self, time: float) -> list[Passage]:
        """Close the stays whose holds have run out."""
        passages = []
        for presence in self.presences:
            if presence.stay and presence.until <= time:
                stay, presence.stay = presence.stay, None
                if stay.real:
                    passages.append(stay.passage(time, self._name(stay.crossing)))
                    if passages[-1].outcome != "lost":
                        presence.finished, self._done = time, stay.crossing.name
        return passages

    def holding(self, time: float) -> bool:
        return any(presence.until > time or presence.stay for presence in self.presences)

    def forgotten(self, time: float) -> bool:
        return time - self.heard > _FORGOTTEN_AFTER and not self.holding(time)

    def _name(self, crossing: Crossing) -> str:
        if crossing.name not in self._names:
            self._names[crossing.name] = self._raw_name or pseudonym()
        return self._names[crossing.name]
