"""The demo's story at the crossroads: a slow walker at one crossing, and at another a blind walker in a crowd."""

import math
from dataclasses import replace

from edge.core.core import BEAT, Core
from edge.events import Event, Help, Request, SignalChange
from edge.profiles.antenna import Antenna
from edge.profiles.camera import Camera
from edge.profiles.help import Help as HelpTable
from edge.profiles.site import CameraMount
from edge.readings import Reading
from edge.sim.junctions import JUNCTIONS, Junction
from edge.sim.lifecycle import Lifecycle
from edge.sim.pictures_things import Actor, Shape, Thing, moments
from edge.sim.story_beacon import Beacon
from edge.sim.story_camera import Stereo, TrueTracks
from edge.sim.story_cast import Pedestrian, Veering, passing

USUAL_LENGTH = 63.0  # seconds

_CAMERA = Camera(focal=270.0, centre=(199.5, 149.5), baseline=0.4, size=(400, 300), rate=2 / BEAT)
_MOUNT = CameraMount(position=(17.5, -7.5, 6.0), heading=-56.0, pitch=26.0)
_ANTENNAS = tuple(Antenna(name=f"{x} {y}", position=(x, y, 2.5)) for x in (7.0, 12.0) for y in (-6.0, 6.0))
_HELP = HelpTable.model_validate(
    {"crossing": [{"name": name, "street": f"{name.title()} Street"} for name in ("north", "east", "south", "west")]}
)
_SLOW_ARRIVES, _CROWD_ARRIVES = 10.0, 14.0  # seconds
# Shape, whether they start from the second kerb, and lane.
_CROWD: tuple[tuple[Shape, bool, float], ...] = (
    ("adult", False, -0.7),
    ("child", False, -0.1),
    ("adult", False, 0.5),
    ("wheelchair", True, 1.25),
    ("adult", True, 1.95),
)


class _OneStage(Junction):
    """All crossings show walk together. From this mast each kerb lies in line with one of the other street's, and a
    tag is given its walk cue only when every crossing that it may be at shows walk.
    """

    @property
    def phases(self) -> list[list[str]]:
        return [[crossing.name for crossing in self.site.crossings]]


class Story(Lifecycle):
    """The slow walker carries a DASH7 tag, and the blind walker a BLE beacon.

    Without `pictures` it needs no OpenCV, and the camera's tracks come straight from the simulator.
    """

    longest = 115.0

    def __init__(self, seed: int, pictures: bool = True) -> None:
        place = JUNCTIONS["crossroads"]
        site = place.site.model_copy(update={"camera": _MOUNT, "antennas": _ANTENNAS, "help": _HELP})
        super().__init__(_OneStage(place.board, site, place.walls), (), seed)
        self.site, rng = self.street.junction.site, self.street.rng
        _, east, _, west = site.crossings
        self.slow = Pedestrian("slow walker", "adult", (west, True), 0.3, rng.uniform(0.48, 0.58), _SLOW_ARRIVES, rng)
        self.blind = Veering("blind walker", "adult", (east, False), -1.4, rng.uniform(0.85, 1.0), _CROWD_ARRIVES, rng)
        self.crowd = [
            Pedestrian(f"walker {n}", shape, (east, back), lane, rng.uniform(1.1, 1.5), arrives, rng)
            for n, (shape, back, lane) in enumerate(_CROWD)
            for arrives in [_CROWD_ARRIVES + rng.uniform(-2, 8)]
        ]
        self.people = [self.slow, self.blind, *self.crowd]
        self.add(self.slow, ["time", "light"])
        for walker in self.people[1:]:
            self.add(walker)
        self._beacon = Beacon(self.site, self.blind, self.crowd, "sound", seed)
        self.street.core = Core(place.board, self.site, gate=self.street.core.gate, rssi_model=self._beacon.calibrate())
        self._traffic: list[Actor] = [
            passing("car", east, 3.5, 7.0, 2.0),
            passing("cyclist", east, 1.2, 4.0, 8.0),
            passing("car", east, 7.5, 7.0, 17.0),
        ]
        self._camera = Stereo(_CAMERA, _MOUNT, (east,), seed) if pictures else TrueTracks(_CAMERA, _MOUNT)
        self._walked = [0.0] * len(self.people)

    def beat(self) -> list[Event]:
        street = self.street
        events, now = street.beat(), street.time
        readings: list[Reading] = [*self._beacon.between(now - BEAT, now)]
        for time in (now - BEAT / 2, now):
            readings += self._camera.look(time, self._things(time))
        for event in (event for one in sorted(readings, key=lambda one: one.time) for event in street.core.feed(one)):
            events.append(event)
            if isinstance(event, Request):
                street.controller.ask(event)
        turns = any(self.blind.heeds(event) for event in events if isinstance(event, Help))
        if turns or any(isinstance(event, SignalChange) and event.state == "walk" for event in events):
            self._beacon.replan()
        return events

    def _things(self, time: float) -> list[Thing]:
        things = []
        for look, one in enumerate(self.people):
            place = one.where(time)
            self._walked[look] += math.dist(place, one.where(time - BEAT / 2))
            east, north = one.way.direction
            heading = math.degrees(math.atan2(east, north)) + 180 * one.reverse
            things.append(Thing(one.shape, *place, heading, look, self._walked[look]))
        _, traffic = next(moments(self._traffic, [time]))
        return things + [replace(thing, look=len(things) + thing.look) for thing in traffic]
