"""One person's stay on one roadway, from stepping off the kerb to the `passage` event."""

from dataclasses import dataclass
from typing import Literal

from edge.events import Passage
from edge.profiles.site import Crossing

_AT_KERB = 2.5  # metres; someone last placed this near a kerb has reached it


@dataclass
class Stay:
    crossing: Crossing
    entered: float
    waited: float
    from_second: bool  # the kerb that they set off from
    start: float  # metres from that kerb when first placed on the road
    last: float  # when last placed on the road
    gone: float = 0.0  # metres from that kerb now
    deepest: float = 0.0
    overrun: float = 0.0
    confidence: float = 0.0  # that it is this crossing, when last placed on the road

    @classmethod
    def begin(cls, crossing: Crossing, time: float, waited: float, along: float, speed: float) -> "Stay":
        length = crossing.length
        from_second = along > length / 2 if min(along, length - along) < length / 4 else speed < 0
        return cls(crossing, time, waited, from_second, length - along if from_second else along, time)

    def note(self, time: float, along: float, confidence: float, red_for: float) -> None:
        """`red_for` is how long the signal has shown dont_walk, or 0."""
        self.gone = self.crossing.length - along if self.from_second else along
        if 0 <= self.gone <= self.crossing.length:
            self.overrun += min(time - self.last, red_for)
            self.last, self.deepest, self.confidence = time, max(self.deepest, self.gone), confidence

    @property
    def real(self) -> bool:
        """False for a waiter whom noise put on the road, a glimpse, or a walker who was on another crossing."""
        deep = self.deepest > min(_AT_KERB, self.crossing.length / 3)
        return deep and self.confidence > 0.5 and self.last - self.entered >= 1

    def passage(self, time: float, tag: str) -> Passage:
        margin, duration = min(_AT_KERB, self.crossing.length / 3), self.last - self.entered
        outcome: Literal["across", "turned_back", "lost"] = "lost"
        pace = None
        if self.gone > self.crossing.length - margin:
            outcome, pace = "across", (self.deepest - self.start) / duration if duration > 1 else None
        elif self.gone < margin:
            outcome = "turned_back"
        return Passage(time, tag, self.crossing.name, outcome, self.waited, duration, pace, self.overrun)
