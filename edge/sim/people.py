"""People at a junction: where each walks, and while their tag sends."""

import math
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from edge.profiles.site import Crossing, Site

Habit = Literal["brisk", "slow", "stops", "turns_back", "early", "fades", "onward", "leaves", "passes", "drops"]
HABITS: tuple[Habit, ...] = get_args(Habit)
# Of a crowd. Nobody drops a tag unless asked to, since it would lie there for the rest of the scene.
SHARES = (0.34, 0.22, 0.1, 0.05, 0.06, 0.04, 0.06, 0.05, 0.08, 0.0)

_STEP = 0.25  # seconds
_BEYOND = 3.0  # metres past the far kerb at which a tag falls silent


@dataclass
class Person:
    """A path, as parallel lists with an entry every quarter of a second."""

    tag: bytes
    habit: Habit
    pace: float
    time: list[float] = field(default_factory=list)
    x: list[float] = field(default_factory=list)
    y: list[float] = field(default_factory=list)
    crossing: list[Crossing] = field(default_factory=list)  # the one in use, or the nearest
    sends: tuple[float, float] = (-math.inf, math.inf)

    def at(self, time: float) -> tuple[Crossing, float, float]:
        step = min(max(int((time - self.time[0]) / _STEP), 0), len(self.time) - 1)
        x, y = (float(np.interp(time, self.time, values)) for values in (self.x, self.y))
        return self.crossing[step], x, y


class Route:
    """Builds a person's path. Places are metres from the kerb that they start at, and from the centre line."""

    def __init__(self, person: Person, crossing: Crossing, reverse: bool, rng: np.random.Generator) -> None:
        self.person, self.crossing, self.reverse = person, crossing, reverse
        self._rng = rng
        self._hurry = 0.0

    def begin(self, time: float, gone: float, across: float) -> None:
        self._add(time, *self._point(gone, across))

    def wait(self, until: float) -> None:
        while self.person.time[-1] < until:
            self._add(self.person.time[-1] + _STEP, self.person.x[-1], self.person.y[-1])

    def walk(self, gone: float, across: float) -> None:
        person, (x, y) = self.person, self._point(gone, across)
        while (left := math.hypot(x - person.x[-1], y - person.y[-1])) > 1e-6:
            self._hurry = 0.95 * self._hurry + self._rng.normal(0, 0.03)
            share = min(person.pace * math.exp(self._hurry) * _STEP / left, 1)
            last_x, last_y = person.x[-1], person.y[-1]
            self._add(person.time[-1] + _STEP, last_x + share * (x - last_x), last_y + share * (y - last_y))

    def side(self) -> float:
        return float(self._rng.triangular(-0.5, 0, 0.5)) * self.crossing.width

    def _point(self, gone: float, across: float) -> tuple[float, float]:
        return self.crossing.point(self.crossing.length - gone if self.reverse else gone, across)

    def _add(self, time: float, x: float, y: float) -> None:
        self.person.time.append(time)
        self.person.x.append(x)
        self.person.y.append(y)
        self.person.crossing.append(self.crossing)


def draw_person(
    habit: Habit, site: Site, crossing: Crossing, walk: float, next_walk: float, rng: np.random.Generator
) -> Person:
    """Someone who means to use the walk signal that begins at `walk`, or not to wait for it."""
    slow = habit == "slow" or (habit != "brisk" and rng.random() < 0.25)
    person = Person(rng.bytes(8), habit, rng.uniform(0.4, 0.85) if slow else float(rng.triangular(0.9, 1.35, 1.9)))
    route, length = Route(person, crossing, bool(rng.integers(2)), rng), crossing.length
    if habit == "passes":
        back, way = -rng.uniform(1.0, 3.0), rng.choice([-7.0, 7.0])
        route.begin(max(walk + rng.uniform(-12, 12), 0.2), back, way)
        route.walk(back, -way)
        return person
    side = route.side()
    route.begin(max(walk - rng.uniform(8, 16) - 4 * (habit == "leaves"), 0.2), -rng.uniform(1, 3), route.side())
    route.walk(-rng.uniform(0.2, 1.2), side)
    if habit == "leaves":
        route.wait(walk - rng.uniform(2, 5))
        route.walk(-4.0, rng.choice([-6.0, 6.0]))
        return person
    route.wait(walk - rng.uniform(3, 7) if habit == "early" else walk + rng.gamma(3, 0.5))
    if rng.random() < 0.4:  # a tag that wakes only on walk
        person.sends = (min(walk, person.time[-1]), math.inf)
    if habit in ("stops", "turns_back", "fades", "drops"):
        route.walk(rng.uniform(0.25, 0.6) * length, side)
        if habit == "fades":
            person.sends = (person.sends[0], person.time[-1])
        else:
            route.wait(person.time[-1] + {"stops": rng.uniform(2, 10), "turns_back": 1.5, "drops": 150}[habit])
    if habit == "turns_back":
        route.walk(-_BEYOND, route.side())
    elif habit != "drops":
        route.walk(length + 0.5, side := route.side())
        if not (habit == "onward" and _go_on(route, site, next_walk, rng)):
            route.walk(length + _BEYOND, side + rng.normal(0, 1.5))
    return person


def from_afar(person: Person, rng: np.random.Generator) -> Person:
    """The same walk with up to 25 m of pavement before and after it, and a tag that sends all the way."""
    longer = Person(person.tag, person.habit, person.pace)
    for end in (0, -1):
        crossing = person.crossing[end]
        second = crossing.locate(person.x[end], person.y[end])[0] > crossing.length / 2
        route = Route(Person(person.tag, person.habit, person.pace), crossing, second, rng)
        along, across = crossing.locate(person.x[end], person.y[end])
        route.begin(0.0, crossing.length - along if second else along, across)
        turn, metres = rng.uniform(-1.45, 1.45), rng.uniform(8, 25)
        route.walk(-1 - metres * math.cos(turn), metres * math.sin(turn))
        leg = list(zip(route.person.time, route.person.x, route.person.y, route.person.crossing, strict=True))[1:]
        if end == 0:
            rows = [(person.time[0] - time, *rest) for time, *rest in reversed(leg) if time < person.time[0]]
            rows += zip(person.time, person.x, person.y, person.crossing, strict=True)
        else:
            rows += [(person.time[-1] + time, *rest) for time, *rest in leg]
    longer.time, longer.x, longer.y, longer.crossing = map(list, zip(*rows, strict=True))
    return longer


def _go_on(route: Route, site: Site, walk: float, rng: np.random.Generator) -> bool:
    """Round the corner and over the next crossing, if one starts near."""
    here = route.person.x[-1], route.person.y[-1]
    for crossing in site.crossings:
        for reverse, kerb in enumerate(crossing.kerbs):
            if crossing is not route.crossing and math.dist(kerb, here) < 8:
                route.walk(route.crossing.length + 1.5, 0.0)
                route.crossing, route.reverse = crossing, bool(reverse)
                route.walk(-1.5, side := route.side())
                route.walk(-0.6, side)
                route.wait(walk + rng.gamma(3, 0.5))
                route.walk(crossing.length + _BEYOND, route.side())
                return True
    return False
