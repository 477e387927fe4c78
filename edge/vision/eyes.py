"""Stereo pairs in; who is where, and whether the camera works, out."""

from edge.profiles.camera import SMALLEST, Camera
from edge.profiles.site import CameraMount, Crossing
from edge.readings import Condition, Figure, Pair, Seen
from edge.vision.background import Background
from edge.vision.bodies import find_bodies
from edge.vision.depth import Depth, Picture, disparities_for
from edge.vision.dusk import Dusk
from edge.vision.faults import Faults
from edge.vision.opencv import from_extra, opencv
from edge.vision.points import lift
from edge.vision.tracks import Tracks
from edge.vision.view import View

PART = "camera"
_RECOVERY = 1.0  # seconds of good frames that end a fault
_GAP = 3.0  # seconds without a usable frame, after which nobody can be recognised
_SURVEY = 0.5  # seconds between frames that are matched all over
_LAMP_SETTLES = 2.0  # seconds


class Eyes:
    """No I/O and no clock. A pair that is no later than the one before is ignored."""

    def __init__(self, camera: Camera, mount: CameraMount, crossings: tuple[Crossing, ...] = ()) -> None:
        opencv(), from_extra("scipy.optimize")
        self._profiles = camera, mount, crossings
        self._sight: _Sight | None = None
        self._dusk = Dusk()
        self._fault: str | None = None
        self._time = self._failed = float("-inf")

    @property
    def dark(self) -> bool:
        """Whether the infrared lamp should be on."""
        return self._dusk.dark

    def feed(self, pair: Pair) -> list[Seen | Condition]:
        if pair.time <= self._time:
            return []
        if self._sight and pair.time - self._time > _GAP:  # until all are found again, the street would look empty
            self._failed = pair.time
        self._time = pair.time
        outcome = self._look(pair)
        if isinstance(outcome, str):
            known, self._failed = (self._fault or "").partition(":")[0], pair.time
            self._fault = outcome
            return [] if known == outcome.partition(":")[0] else [Condition(pair.time, PART, False, outcome)]
        if pair.time - self._failed < _RECOVERY:
            return []
        if not self._fault:
            return [outcome]
        self._fault = None
        return [Condition(pair.time, PART, True, "sees again"), outcome]

    def _look(self, pair: Pair) -> Seen | str:
        shape = self._sight.shape if self._sight else pair.left.shape
        if not pair.left.shape == pair.right.shape == shape or min(shape) < SMALLEST:
            return "wrong size: the pictures are too small, or differ from each other or from the first"
        sight = self._sight = self._sight or _Sight(*self._profiles, shape)
        outcome = sight.look(pair)
        self._dusk.update(pair.time, sight.faults.brightness, isinstance(outcome, Seen) and bool(outcome.figures))
        if pair.time - self._dusk.switched < _LAMP_SETTLES:
            sight.faults.relearn()
        return outcome


class _Sight:
    """All that depends on the size of the pictures."""

    def __init__(
        self, camera: Camera, mount: CameraMount, crossings: tuple[Crossing, ...], shape: tuple[int, ...]
    ) -> None:
        self.shape = shape
        self._view = view = View(camera, mount, shape)
        self.faults, self._tracks = Faults(view, crossings), Tracks(view)
        self._depth = Depth(disparities_for(view), view.step)
        self._background: Background | None = None
        self._claimed = self._tracks.claimed(0.0)
        self._time = self._surveyed = float("-inf")

    def look(self, pair: Pair) -> Seen | str:
        view, time, left, right = self._view, pair.time, self._fit(pair.left), self._fit(pair.right)
        if fault := self.faults.in_pictures(time, left, right, self._claimed):
            return fault
        changed = self._background.changed(left, self._claimed) if self._background else None
        if self._background and changed is not None and time - self._surveyed < _SURVEY:
            disparity = self._depth.measure_where(left, right, changed | self._claimed, self._background.disparity)
        else:
            disparity = self._depth.measure(left, right)
            if fault := self.faults.in_depth(time, disparity):
                return fault
            self._surveyed = time
        if time - self._time > _GAP:
            self._tracks.forget()
        seconds, self._time = min(time - self._time, _GAP), time
        background = self._background = self._background or Background(view, left, disparity)
        points = lift(view, left, right, disparity, background.disparity, background.raised(disparity))
        people, vehicles = self._tracks.predict(seconds)
        self._tracks.update(time, seconds, find_bodies(view, points, people, vehicles), disparity)
        self._claimed = self._tracks.claimed(time)
        background.learn(disparity, self._claimed, seconds)
        self.faults.learn(seconds)
        shown = ((track, (track.place + view.foot).round(3).tolist()) for track in self._tracks.shown())
        return Seen(time, tuple(Figure(str(track.name), track.kind, x, y) for track, (x, y) in shown))

    def _fit(self, picture: Picture) -> Picture:
        view, cv2 = self._view, opencv()
        if view.shrink > 1:
            whole = picture[: view.rows * view.shrink, : view.columns * view.shrink]
            picture = cv2.resize(whole, (view.columns, view.rows), interpolation=cv2.INTER_AREA)
        return picture
