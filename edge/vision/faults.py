"""Tells a camera that cannot see from a street with nobody in it."""

import numpy as np

from edge.profiles.site import Crossing
from edge.readings import Flags, Floats
from edge.vision.depth import Picture
from edge.vision.opencv import opencv
from edge.vision.view import View

_SMALL, _TILES = (128, 96), (16, 12)
_BLACK = 16.0  # the grey level that the brightest twentieth of a picture must reach
_DETAIL = 0.6  # grey levels of fine contrast that make a tile worth matching
_FROZEN = 1.0  # seconds without a single pixel changing; a live sensor has noise
_MEMORY = 30.0  # seconds over which the usual view follows the light
_OFF_ROAD = 2.0  # seconds for which the road may be out of sight


class Faults:
    """Each test returns what is wrong, or None. What is usual is learnt only from frames that pass."""

    def __init__(self, view: View, crossings: tuple[Crossing, ...]) -> None:
        self.brightness = 0.0
        self._view, self._watched = view, _tiles_of(view, crossings)
        self._last: list[tuple[Picture, float]] = []
        self._edges: Floats = np.zeros(0)
        self._detail: Floats = np.zeros(0)
        self._usual: tuple[Floats, Floats] | None = None
        self._road_seen: float | None = None

    def in_pictures(self, time: float, left: Picture, right: Picture, claimed: Flags) -> str | None:
        cv2 = opencv()
        small = [_reduce(eye) for eye in (left, right)]
        edges = [eye - cv2.blur(eye, (5, 5)) for eye in small]
        details = [cv2.resize(np.abs(eye), _TILES, interpolation=cv2.INTER_AREA) for eye in edges]
        self.brightness, self._edges, self._detail = max(float(eye.mean()) for eye in small), edges[0], details[0]
        frozen = self._frozen(time, left, right)
        if self.brightness < _BLACK and all(np.mean(eye > _BLACK) < 0.05 for eye in small):
            return "dark: too little light to see by"
        for side, own, other in zip(("left", "right"), details, details[::-1], strict=True):
            if np.mean(own > _DETAIL) < 0.08 or np.mean((other > _DETAIL) & (own < 0.25 * other)) > 0.3:
                return f"blinded: the {side} lens is covered, fogged or dazzled"
        return frozen or self._unusual(claimed)

    def in_depth(self, time: float, disparity: Floats) -> str | None:
        """Catches a camera that was moved while the unit was off, and lenses that no longer line up."""
        road, found = self._view.road[::4, ::4], disparity[::4, ::4]
        near = road > self._view.power / self._view.reach
        agrees = np.abs(found - road) < 0.3 + road * 0.3 / max(self._view.height, 1.0)
        if self._road_seen is None:
            self._road_seen = time - _OFF_ROAD
        if (agrees & near).sum() > 0.15 * near.sum():
            self._road_seen = time
        if time - self._road_seen >= _OFF_ROAD:
            return "out of pose: the road is not where the profiles put it; run `crosswalk calibrate camera`"
        return None

    def learn(self, seconds: float) -> None:
        if self._usual is None:
            self._usual = self._edges.copy(), self._detail / self.brightness
        for usual, now in zip(self._usual, (self._edges, self._detail / self.brightness), strict=True):
            usual += min(seconds / _MEMORY, 0.1) * (now - usual)

    def relearn(self) -> None:
        """The lamp was switched, and the street looks different."""
        self._usual = None

    def _frozen(self, time: float, *eyes: Picture) -> str | None:
        rows = [eye[::5] for eye in eyes]
        last = self._last or [(eye.copy(), time) for eye in rows]
        self._last = [
            old if np.array_equal(old[0], eye) else (eye.copy(), time) for old, eye in zip(last, rows, strict=True)
        ]
        for side, (_, since) in zip(("left", "right"), self._last, strict=True):
            if time - since >= _FROZEN:
                return f"frozen: the {side} picture does not change"
        return None

    def _unusual(self, claimed: Flags) -> str | None:
        if self._usual is None:
            return None
        cv2, (edges, detail) = opencv(), self._usual
        clear = cv2.resize(claimed.view(np.uint8), _SMALL, interpolation=cv2.INTER_NEAREST) == 0
        had = (detail * self.brightness > _DETAIL) & clear[4::8, 4::8]
        lost = had & (self._detail < 0.25 * detail * self.brightness)
        for part in (had, had & self._watched):
            if part.sum() >= 6 and lost[part].mean() > 0.55:
                return "blinded: much of the view is covered, fogged or dazzled"
        strong = (np.abs(edges) > 1.5) & clear
        if strong.sum() > 200 and np.mean(edges[strong] * self._edges[strong] > 0) < 0.63:  # 0.5 is chance
            return "out of pose: the view has moved; put the camera back, or calibrate it and restart"
        return None


def _reduce(picture: Picture) -> Floats:
    cv2, (width, height) = opencv(), _SMALL
    double = cv2.resize(picture, (2 * width, 2 * height), interpolation=cv2.INTER_LINEAR)
    return np.asarray(cv2.resize(double, _SMALL, interpolation=cv2.INTER_AREA), np.float32)


def _tiles_of(view: View, crossings: tuple[Crossing, ...]) -> Flags:
    tiles = np.zeros(_TILES[::-1], np.bool_)
    for crossing in crossings:
        spots = [
            (along, side * crossing.width) for along in np.linspace(0, crossing.length, 40) for side in (-0.4, 0, 0.4)
        ]
        u, v, disparity = view.project(np.array([[*(crossing.point(*spot) - view.foot), 0.0] for spot in spots]))
        shown = view.shows(u, v, disparity)
        tiles[(v[shown] * _TILES[1] / view.rows).astype(int), (u[shown] * _TILES[0] / view.columns).astype(int)] = True
    return tiles
