"""Gives each frame's bodies to tracks by optimal assignment, and decides when a track begins and ends."""

import math
from dataclasses import replace

import numpy as np

from edge.readings import Flags, Floats
from edge.vision.blobs import Blob
from edge.vision.bodies import bulky
from edge.vision.opencv import from_extra
from edge.vision.track import Track, scatter
from edge.vision.view import View

_GATE = 14.0  # squared standard errors
_NO_MATCH = 16.0  # the cost of leaving a track without a body
_BELIEF, _BELIEF_IN_DOUBT = 0.19, 0.45  # seconds; what is fast, or comes in at the edge, may be the nose of a car
_BELIEF_OF_BULK = 0.9  # time for a vehicle to show its speed
_BRISK = 2.5  # m/s
_SHOWN, _KEPT = 0.3, 1.5  # seconds unseen in plain sight: still reported, and still remembered
_HIDDEN_MOVING, _HIDDEN_STILL = 4.0, 120.0  # seconds behind something else
_FURNITURE = 3600.0  # seconds on one spot, after which it is a bin or a parked car
_LEAST_AREA, _LEAST_TOP = 0.09, 0.6  # to begin a track: a toddler
_MOST = 128


class Tracks:
    def __init__(self, view: View) -> None:
        self._view, self._assign = view, from_extra("scipy.optimize").linear_sum_assignment
        self._tracks: list[Track] = []
        self.named = 0

    def predict(self, seconds: float) -> tuple[Floats, list[Blob]]:
        """Returns where the people who are believed in should be, and each vehicle's body where it should be."""
        for track in self._tracks:
            track.predict(seconds)
        people = np.array([track.place for track in self.shown() if track.kind == "pedestrian"]).reshape(-1, 2)
        heavy = (track for track in self.shown() if track.kind == "vehicle" and not track.hidden)
        return people, [replace(track.blob, place=track.place) for track in heavy]

    def update(self, time: float, seconds: float, blobs: list[Blob], disparity: Floats) -> None:
        noises = [scatter(self._view, blob) for blob in blobs]
        free = set(range(len(blobs)))
        for believed in (True, False):
            tracks, offered = [track for track in self._tracks if bool(track.name) == believed], sorted(free)
            if tracks and offered:
                costs = _costs(tracks, [blobs[index] for index in offered], np.array(noises)[offered])
                for row, column in zip(*self._assign(costs), strict=True):
                    if costs[row, column] < _NO_MATCH:
                        free.remove(index := offered[column])
                        tracks[row].update(time, blobs[index], noises[index])
        for track in self._tracks:
            if track.seen < time:
                self._miss(track, seconds, disparity)
            elif not track.name and self._believable(track, time):
                self.named += 1
                track.name = f"c{self.named}"
        self._tracks = [track for track in self._tracks if _alive(track, time)]
        for index in sorted(free):
            if blobs[index].area >= _LEAST_AREA and len(self._tracks) < _MOST:
                self._tracks.append(Track(time, blobs[index], noises[index]))

    def shown(self) -> list[Track]:
        return [track for track in self._tracks if track.name and track.missed <= _SHOWN]

    def forget(self) -> None:
        self._tracks = []

    def claimed(self, time: float) -> Flags:
        """The samples that the background must not learn."""
        mask = np.zeros(self._view.road.shape, np.bool_)
        for track in self._tracks:
            if track.name and time - track.moved < _FURNITURE:
                top, bottom, left, right = track.blob.box
                mask[max(top - 3, 0) : bottom + 6, max(left - 3, 0) : right + 4] = True
        return mask

    def _believable(self, track: Track, time: float) -> bool:
        if track.hits < 3 or track.top < _LEAST_TOP or self._belongs_to_another(track):
            return False
        view, (_, bottom, left, right) = self._view, track.blob.box
        rows, columns = view.road.shape
        blind = float(view.project(np.r_[track.place, 1.0])[2]) / view.step
        at_edge = left < blind + 4 or right > columns - 4 or bottom > rows - 4
        if track.heavy:
            return track.kind == "vehicle" or time - track.born >= _BELIEF_OF_BULK
        return time - track.born >= (_BELIEF_IN_DOUBT if at_edge or track.speed > _BRISK else _BELIEF)

    def _belongs_to_another(self, track: Track) -> bool:
        """An arm, a bag or a bonnet that came apart from the rest."""
        for other in self._tracks:
            if (
                other is track
                or not (other.name or other.heavy)
                or other.missed > _SHOWN
                or (track.heavy and not other.name)
            ):
                continue
            gap = math.dist(track.place, other.place)
            if other.kind == "pedestrian" and other.name:
                if gap < 0.35 or (gap < 0.8 and track.blob.area < 0.3 * other.blob.area and track.top < other.top / 2):
                    return True
            elif gap < other.length / 2 + (2.0 if other.heavy else 0.4) and track.top < other.top + 0.2:
                in_step = math.dist(track.state[2:], other.state[2:]) < 0.6 * other.speed
                if (in_step and other.speed > 1.5) or gap < 0.9:
                    return True
        return False

    def _miss(self, track: Track, seconds: float, disparity: Floats) -> None:
        """Unseen is not gone, if something nearer is in the way."""
        view = self._view
        u, v, own = view.project(np.array([[*track.place, share * track.top] for share in (0.35, 0.5, 0.65, 0.8, 0.9)]))
        inside = view.shows(u, v, own) & (own > view.power / view.reach)
        found = disparity[(v[inside] / view.step).astype(np.intp), (u[inside] / view.step).astype(np.intp)]
        # A match that failed may be on something that hides them from the other lens.
        covered = (found > own[inside] * 1.02) | (found < 0)
        track.hidden = bool(inside.any() and covered.mean() > 0.5) and not self._taken_over(track)
        if not inside.any():
            track.missed = max(track.missed, _SHOWN) + seconds
        elif not track.hidden:
            track.missed += seconds

    def _taken_over(self, track: Track) -> bool:
        """Another track stands on its very spot, so this one is that one's double."""
        room = 2.5 if track.kind == "vehicle" else 0.25
        seen = (other for other in self.shown() if other.seen > track.seen and other.kind == track.kind)
        return any(math.dist(track.place, other.place) < room for other in seen)


def _alive(track: Track, time: float) -> bool:
    if not track.name:
        return time - track.seen < 0.15
    patience = _HIDDEN_STILL if track.speed < 0.35 else _HIDDEN_MOVING
    return track.missed <= _KEPT and time - track.seen <= patience


def _costs(tracks: list[Track], blobs: list[Blob], noises: Floats) -> Floats:
    """Twice the negative log-likelihood of each pairing, by place, height and looks."""
    steps = np.array([blob.place for blob in blobs]) - np.array([track.place for track in tracks])[:, None]
    spread = np.array([track.covariance[:2, :2] for track in tracks])[:, None] + noises
    heavy, big = np.array([track.heavy for track in tracks]), np.array([bulky(blob) for blob in blobs])
    spread = spread + 0.3 * np.eye(2) * (heavy[:, None] & big)[..., None, None]
    a, b, c, x, y = spread[..., 0, 0], spread[..., 0, 1], spread[..., 1, 1], steps[..., 0], steps[..., 1]
    motion = (c * x * x - 2 * b * x * y + a * y * y) / (a * c - b * b)
    taller = np.array([blob.top for blob in blobs]) - np.array([track.top for track in tracks])[:, None]
    alike = np.sqrt([track.looks for track in tracks]) @ np.sqrt([blob.looks for blob in blobs]).T
    costs = motion + 0.7 * np.log((a * c - b * b) / 0.02**2) + np.minimum((taller / 0.15) ** 2, 4) + 8 * (1 - alike)
    settled = np.array([track.hits > 15 for track in tracks])
    costs += 6 * ((heavy[:, None] != big) & settled[:, None])
    return np.where(motion < _GATE, np.minimum(costs, _NO_MATCH), _NO_MATCH)
