"""Those who react to the unit: a signal controller that serves calls, and people who wait for its walk."""

import math
from collections.abc import Sequence

import numpy as np

from edge.events import Request
from edge.profiles.site import Crossing, Point
from edge.readings import Signal, SignalState
from edge.sim.junctions import WALK, Junction
from edge.sim.people import Person, Route

_LEAST_TRAFFIC = 10.0  # seconds between two phases
_STOPPING = 12.0  # seconds from a call to its walk
_FIRST_WALK = 30.0
_AFAR = 90.0  # metres from the kerb, where people come from and go to

Leg = tuple[Crossing, bool]  # and whether it is walked from its second kerb


class Controller:
    """Gives a phase its walk only when it is called, and holds the traffic after it for as long as it is asked to.

    On `recall` it serves the phases in turn, called or not.
    """

    def __init__(self, junction: Junction) -> None:
        self.states: dict[str, SignalState] = {crossing.name: "dont_walk" for crossing in junction.site.crossings}
        self.asked: dict[tuple[str, str], float] = {}  # since when, by crossing and kind of request
        self.recall = False
        self._junction = junction
        self._turns = 0
        self._planned: list[Signal] = []
        self._free = _FIRST_WALK

    def ask(self, request: Request) -> None:
        if request.on:
            self.asked[request.crossing, request.what] = request.time
        else:
            self.asked.pop((request.crossing, request.what), None)

    def advance(self, time: float) -> list[Signal]:
        if self._planned or any(what == "extend" for _, what in self.asked):
            self._free = time + _LEAST_TRAFFIC
        elif time >= self._free and (phase := self._next_phase(time)):
            plan: dict[SignalState, float] = {"walk": 0, "clear": WALK, "dont_walk": WALK + self._junction.clearance}
            self._planned = [Signal(time + after, name, state) for state, after in plan.items() for name in phase]
            self._turns += 1
        due = [signal for signal in self._planned if signal.time <= time]
        del self._planned[: len(due)]
        self.states |= {signal.crossing: signal.state for signal in due}
        return due

    def _next_phase(self, time: float) -> list[str]:
        phases = self._junction.phases
        if self.recall:
            return phases[self._turns % len(phases)]
        called = [name for (name, what), since in self.asked.items() if what == "call" and time >= since + _STOPPING]
        return next((phase for crossing in called for phase in phases if crossing in phase), [])


class Walker:
    """Comes from afar in line with the first crossing, waits at each kerb for a walk to begin, and goes on."""

    def __init__(self, name: str, legs: Sequence[Leg], pace: float, arrives: float, rng: np.random.Generator) -> None:
        self.name = name
        self.stays: list[tuple[str, float, float]] = []  # on the roadway: which, from and until
        self._legs, self._rng = list(legs), rng
        self._person = Person(name.encode(), "brisk", pace)
        self._route = Route(self._person, *self._legs[0], rng)
        self._route.begin(0.0, -_AFAR, 0.0)
        self._person.pace = max(pace, 1.2)  # out of reach, a slow approach would only make the story long
        self._route.walk(-8.0, 0.0)
        self._person.pace = pace
        self._to_kerb()
        self._person.time = [time + arrives - self._person.time[-1] for time in self._person.time]

    @property
    def ends(self) -> float:
        """When they are gone for good."""
        return math.inf if self._legs else self._person.time[-1]

    def where(self, time: float) -> Point:
        return self._person.at(time)[1:]

    def crossing(self, time: float) -> str:
        """The one that they are on, at, or making for."""
        return self._person.at(time)[0].name

    def see(self, signal: Signal) -> None:
        route, times = self._route, self._person.time
        if self._legs and (signal.crossing, signal.state) == (route.crossing.name, "walk") and signal.time >= times[-1]:
            route.wait(signal.time + 1.5 + self._rng.gamma(2, 0.4))
            route.walk(0.0, side := route.side())
            steps_off = times[-1]
            route.walk(route.crossing.length, side)
            self.stays.append((route.crossing.name, steps_off, times[-1]))
            route.walk(route.crossing.length + 1.5, side)
            del self._legs[0]
            if self._legs:
                route.crossing, route.reverse = self._legs[0]
                self._to_kerb()
            else:
                route.walk(route.crossing.length + 8.0, side)
                self._person.pace = max(self._person.pace, 1.2)
                route.walk(route.crossing.length + _AFAR, side)

    def _to_kerb(self) -> None:
        self._route.walk(-1.5, side := self._route.side())
        self._route.walk(-self._rng.uniform(0.3, 1.0), side)
