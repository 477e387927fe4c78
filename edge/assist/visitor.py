"""What is remembered of one person who wants help, so that a noisy place does not make the help stutter."""

import math

from edge.assist.walker import Walker
from edge.profiles.site import Crossing

LIKELY = 0.25  # a cue is true of the crossing that it names, so it is given wherever they may well be
SURE = 0.7  # for steering someone
LINGER = 2.0  # seconds for which help outlasts a doubt
ARRIVED = 8.0  # seconds at the far kerb before they are taken to want to cross back
STEP = 0.5  # metres from a kerb at which someone has left it
STEP_HELD = 1.5  # the same while traffic may be moving, when a beacon or lights could draw them into it
TURN = 1.5  # metres walked back that make a change of direction
BLURRED = 0.6  # metres of spread beyond which nobody is steered
VEERING = 0.5  # seconds at the edge before a warning
INSIDE = 0.3  # metres back inside the edge that end it


class Visitor:
    """Kerbs are numbered 0 and 1."""

    def __init__(self, crossing: Crossing, time: float, walker: Walker) -> None:
        self.walker = walker
        self.seen = time
        self.began = time  # to wait
        self.along = walker.along  # steadied
        self.goal: int | None = None  # the kerb that they are heading for
        self._crossing = crossing
        self._at = [-math.inf, -math.inf]  # when they were last waiting at each kerb
        self._on_road = self._waiting = -math.inf
        self._furthest = walker.along  # towards the goal
        self._strayed: float | None = None  # since when

    @property
    def kerbs(self) -> list[int]:
        """Where they wait: at both, if the sensors cannot tell."""
        return [kerb for kerb in (0, 1) if self.seen - self._at[kerb] < LINGER]

    @property
    def waited(self) -> bool:
        """Of late, and not just "may be on the road" near a kerb."""
        return self.seen - self._waiting < LINGER

    @property
    def crossing(self) -> bool:
        return self.seen - self._on_road < LINGER

    @property
    def veering(self) -> bool:
        return self._strayed is not None and self.seen - self._strayed >= VEERING

    @property
    def way_back(self) -> str:
        """`left` or `right` as they face, or `astray` unless they are plainly walking towards their goal."""
        forward = self.walker.speed if self.goal else -self.walker.speed
        if not self.veering or self.goal is None or self.walker.across is None or forward < 0.2:
            return "astray"
        return "right" if (self.walker.across > 0) == (self.goal == 1) else "left"

    def see(self, time: float, walker: Walker, held: bool) -> None:
        """`held` unless the signal is known to show walk or clear."""
        kerbs = self.kerbs
        self.walker, self.seen = walker, time
        if abs(walker.along - self.along) > STEP:
            self.along = walker.along
        if walker.confidence >= LIKELY:
            self._place(kerbs, min(STEP_HELD, self._crossing.length / 4) if held else STEP)
        self._watch_edge()

    def _place(self, kerbs: list[int], step: float) -> None:
        walker, length = self.walker, self._crossing.length
        nearer = int(walker.along > length / 2)
        out = min(walker.along, length - walker.along)
        # `on_road` includes "may be": until they are plainly off the kerb, they still need its cue.
        hesitant = walker.on_road and not self.crossing and out < step + walker.spread
        if walker.waiting or hesitant:
            if self.goal == nearer and self.seen - self._on_road < ARRIVED:
                self._on_road = min(self._on_road, self.seen - LINGER)
                return
            self.began = self.began if kerbs else self.seen
            self.goal, self._on_road = None, -math.inf
            self._at[nearer] = self.seen
            self._waiting = self.seen if walker.waiting else self._waiting
            if abs(walker.along - length / 2) < walker.spread:
                self._at[1 - nearer] = self.seen
        elif walker.on_road:
            if not self.crossing and len(kerbs) == 1:
                self.goal, self._furthest = 1 - kerbs[0], walker.along
            self._on_road, self._at = self.seen, [-math.inf, -math.inf]
            self._follow()
        else:
            self._on_road = min(self._on_road, self.seen - LINGER)

    def _follow(self) -> None:
        walker = self.walker
        gained = walker.along - self._furthest
        if self.goal is None:
            if abs(walker.speed) > 0.3:
                self.goal, self._furthest = int(walker.speed > 0), walker.along
        elif (gained > 0) == (self.goal == 1):
            self._furthest = walker.along
        elif abs(gained) > TURN + walker.spread:
            self.goal, self._furthest = 1 - self.goal, walker.along

    def _watch_edge(self) -> None:
        walker = self.walker
        edge = self._crossing.width / 2 - (0 if self._strayed is None else INSIDE)
        sharp = self.crossing and walker.confidence >= SURE and walker.spread <= BLURRED
        if not sharp or walker.across is None or abs(walker.across) <= edge:
            self._strayed = None
        elif self._strayed is None:
            self._strayed = self.seen
