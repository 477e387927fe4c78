"""The places that the simulator knows, and the fixed-time plan that their signals follow."""

import math
from dataclasses import dataclass

from edge.profiles.board import Board
from edge.profiles.site import Point, Site
from edge.readings import Signal

WALK = 7.0  # seconds
_DESIGN_PACE = 1.2  # metres a second; clearance is the longest crossing at this pace
_TRAFFIC = 16.0  # seconds between one phase's dont_walk and the next phase's walk
_FIRST_WALK = 12.0

Wall = tuple[Point, Point]


@dataclass(frozen=True)
class Junction:
    board: Board
    site: Site
    walls: tuple[Wall, ...] = ()

    @property
    def phases(self) -> list[list[str]]:
        """Crossings that run roughly the same way show walk together."""
        east, north = self.site.crossings[0].direction
        phases: list[list[str]] = [[], []]
        for crossing in self.site.crossings:
            phases[abs(crossing.direction[0] * east + crossing.direction[1] * north) < 0.7].append(crossing.name)
        return [phase for phase in phases if phase]

    @property
    def clearance(self) -> float:
        return math.ceil(max(crossing.length for crossing in self.site.crossings) / _DESIGN_PACE)

    @property
    def turn(self) -> float:
        """Seconds from one walk to the next, of any phase."""
        return WALK + self.clearance + _TRAFFIC * (3 - len(self.phases))

    def walk_begins(self, turn: int) -> float:
        return _FIRST_WALK + turn * self.turn

    def signals(self, turns: int) -> list[Signal]:
        signals = [Signal(0.0, crossing.name, "dont_walk") for crossing in self.site.crossings]
        for turn in range(turns):
            start, phase = self.walk_begins(turn), self.phases[turn % len(self.phases)]
            signals += [Signal(start, name, "walk") for name in phase]
            signals += [Signal(start + WALK, name, "clear") for name in phase]
            signals += [Signal(start + WALK + self.clearance, name, "dont_walk") for name in phase]
        return signals


def _junction(
    name: str, mount: tuple[float, float, float, float], crossings: dict[str, Wall], *walls: Wall, ring: bool = False
) -> Junction:
    if ring:
        elements = [[round(0.16 * f(k * math.pi / 3), 4) for f in (math.sin, math.cos)] for k in range(6)]
    else:
        elements = [[round(0.17 * (k - 2.5), 4), 0.0] for k in range(6)]
    site = {
        "name": name,
        "array": {"position": mount[:3], "heading": mount[3]},
        "dash7": {"channel": 0, "accept": "any"},
        "crossing": [{"name": key, "kerbs": kerbs, "width": 4.0} for key, kerbs in crossings.items()],
    }
    return Junction(Board.model_validate({"array": {"elements": elements}}), Site.model_validate(site), walls)


JUNCTIONS = {
    # Four arms, from a mast set back on one corner.
    "crossroads": _junction(
        "crossroads",
        (19.0, -17.0, 8.0, -47.0),
        {
            "north": ((-6.0, 9.5), (6.0, 9.5)),
            "east": ((9.5, -5.5), (9.5, 5.5)),
            "south": ((-6.0, -9.5), (6.0, -9.5)),
            "west": ((-9.5, -5.5), (-9.5, 5.5)),
        },
        ((-13.0, 14.0), (-13.0, 45.0)),
        ((-45.0, 14.0), (-13.0, 14.0)),
        ((13.0, 14.0), (45.0, 14.0)),
        ((-13.0, -45.0), (-13.0, -14.0)),
    ),
    # Three crossings of a square, from a roof. The near one hides part of both others in bearing.
    "square": _junction(
        "square",
        (0.0, 0.0, 14.0, 0.0),
        {
            "station": ((-6.0, 30.0), (6.0, 29.0)),
            "library": ((-19.0, 47.0), (-8.0, 50.0)),
            "market": ((7.0, 52.0), (18.0, 48.0)),
        },
        ((-27.0, 8.0), (-26.0, 44.0)),
        ((26.0, 5.0), (27.0, 42.0)),
        ((-6.0, 63.0), (5.0, 63.0)),
    ),
    # One wide crossing of a high street, from a ring of antennas on a lamp post.
    "high-street": _junction(
        "high-street",
        (-17.0, -1.0, 7.0, 90.0),
        {"main": ((0.0, -7.0), (0.0, 7.0))},
        ((-40.0, 12.0), (40.0, 12.0)),
        ((-40.0, -12.0), (40.0, -12.0)),
        ring=True,
    ),
}
