"""Those who take part in the demo's story: people who keep out of each other's way, one who veers, and traffic."""

import numpy as np

from edge.events import Help
from edge.profiles.site import Crossing, Point
from edge.sim.actors import Leg, Walker
from edge.sim.pictures_things import Actor, Shape

WARNINGS = ("left", "right", "astray")

_STRAIGHT = 1.5  # seconds on the road before someone begins to veer
_DRIFT = 0.4  # metres a second, sideways
_WIDEST = 1.3  # metres outside the stripes, where the camber tells them what no warning did
_REACTION = 1.5  # seconds from the start of a warning
_ROAD = 32.0  # metres that traffic covers on each side of a crossing


class Pedestrian(Walker):
    """Keeps `lane` metres to the left of the centre line, as seen from the first kerb."""

    def __init__(
        self, name: str, shape: Shape, leg: Leg, lane: float, pace: float, arrives: float, rng: np.random.Generator
    ) -> None:
        super().__init__(name, [leg], pace, arrives, rng)
        self.shape, self.lane = shape, lane
        self.way, self.reverse = leg

    def where(self, time: float) -> Point:
        return self.way.point(self.way.locate(*super().where(time))[0], self.across(time))

    def across(self, time: float) -> float:
        return self.lane


class Veering(Pedestrian):
    """Cannot see the stripes: drifts off them on their lane's side, and comes back on hearing a warning."""

    warned: float | None = None

    def heeds(self, given: Help) -> bool:
        """Whether this is the warning that turns them."""
        if turns := self.warned is None and given.crossing == self.way.name and given.cue in WARNINGS:
            self.warned = given.time
        return turns

    def across(self, time: float) -> float:
        if not self.stays:
            return self.lane
        begins = self.stays[0][1] + _STRAIGHT
        turns = begins + (self.way.width / 2 + _WIDEST - abs(self.lane)) / _DRIFT
        if self.warned is not None:
            turns = min(turns, self.warned + _REACTION)
        return self.lane + float(np.sign(self.lane)) * _DRIFT * max(turns - begins - abs(time - turns), 0)


def passing(shape: Shape, crossing: Crossing, along: float, speed: float, time: float) -> Actor:
    """Traffic that sets off at `time` and goes over the crossing at `along`, keeping to the right."""
    side = _ROAD if along < crossing.length / 2 else -_ROAD
    (x0, y0), (x1, y1) = crossing.point(along, side), crossing.point(along, -side)
    return Actor(shape, (time, time + 2 * _ROAD / speed), (x0, x1), (y0, y1))
