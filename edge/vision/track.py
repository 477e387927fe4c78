"""One object: a constant-velocity Kalman filter, what it looks like, and what kind of thing it is."""

import math

import numpy as np

from edge.readings import Floats, Kind
from edge.vision.blobs import Blob
from edge.vision.bodies import bulky
from edge.vision.view import View

_AGILITY = {"pedestrian": 0.5, "cyclist": 1.5, "vehicle": 6.0}  # m²/s³ of random acceleration
_RIDING, _SPRINT = 2.4, 5.0  # m/s: brisk for something as long as a bicycle, and for anyone on foot
_DRIVEN = 0.45  # seconds at that speed, which a crowd's shifting middle does not keep up
_BICYCLE, _CAR = 1.15, 2.4  # metres long, at least


def scatter(view: View, blob: Blob) -> Floats:
    """The covariance of a blob's place. One that is mostly hidden, or is a vehicle, has no sharp middle."""
    distance = max(float(np.hypot(*blob.place)), 1e-6)
    spread = 0.6 if bulky(blob) else 0.08 + 0.12 * max(1 - blob.area / 0.4, 0) + 0.15 * max(blob.length - 0.8, 0)
    along = blob.place / distance * (0.04 + 0.7 * view.blur(np.asarray(distance)))
    return np.asarray(spread**2 * np.eye(2) + np.outer(along, along))


class Track:
    def __init__(self, time: float, blob: Blob, noise: Floats) -> None:
        self.name: str | None = None  # until it is believed
        self.born = self.seen = self.moved = time
        self.hits, self.missed, self.hidden = 1, 0.0, False  # `missed`: seconds unseen while in plain sight
        self.blob, self.top, self.looks, self.length = blob, blob.top, blob.looks, blob.length
        self.state = np.r_[blob.place, 0.0, 0.0]
        self.covariance = np.diag([0.0, 0.0, 1.0, 1.0]) * (64 if bulky(blob) else 9)
        self.covariance[:2, :2] = noise
        self._bulk, self._riding = float(bulky(blob)), 0.0
        self._rest, self._fast, self._driven = blob.place, 0.0, False  # `_fast`: seconds on end

    @property
    def place(self) -> Floats:
        return np.asarray(self.state[:2])

    @property
    def speed(self) -> float:
        return math.hypot(self.state[2], self.state[3])

    @property
    def heavy(self) -> bool:
        """The size of a vehicle."""
        return self._bulk > 0.5

    @property
    def kind(self) -> Kind:
        """In doubt, a pedestrian: a runner, someone who wheels a bicycle, and a bulk that has never outrun a crowd."""
        if self.heavy:
            return "vehicle" if self._driven else "pedestrian"
        return "cyclist" if self._riding > 0.5 else "pedestrian"

    def predict(self, seconds: float) -> None:
        if self.hidden and self.speed < 0.35:  # they stood when last seen: hold the place, and the doubt
            self.state[2:] = 0
            if self.covariance[0, 0] + self.covariance[1, 1] > 0.5:
                return
        move, noise = np.eye(4), np.diag([seconds**3 / 3] * 2 + [seconds] * 2)
        move[0, 2] = move[1, 3] = seconds
        noise[0, 2] = noise[2, 0] = noise[1, 3] = noise[3, 1] = seconds**2 / 2
        self.state = move @ self.state
        self.covariance = move @ self.covariance @ move.T + _AGILITY["vehicle" if self.heavy else self.kind] * noise

    def update(self, time: float, blob: Blob, noise: Floats) -> None:
        gain = self.covariance[:, :2] @ np.linalg.inv(self.covariance[:2, :2] + noise)
        self.state = self.state + gain @ (blob.place - self.place)
        self.covariance = self.covariance - gain @ self.covariance[:2]
        self.hits += 1
        rate = max(1 / self.hits, min(time - self.seen, 0.2) / 0.8)
        self.top += rate * (blob.top - self.top)
        self.length += rate * (blob.length - self.length)
        self.looks = self.looks + rate * (blob.looks - self.looks)
        self._fast = self._fast + min(time - self.seen, 0.1) if self.speed > _RIDING else 0.0
        self._classify(blob, rate)
        self._driven = self.heavy and (self._driven or self._fast > _DRIVEN)
        if math.dist(self.place, self._rest) > 0.5:
            self._rest, self.moved = self.place, time
        self.blob, self.seen, self.missed, self.hidden = blob, time, 0.0, False

    def _classify(self, blob: Blob, rate: float) -> None:
        sure = self.speed - math.sqrt(max(self.covariance[2, 2], self.covariance[3, 3]))
        if bulky(blob) or (sure > _RIDING and blob.length > _CAR):
            self._bulk += (rate if self.name else max(rate, 0.4)) * (1 - self._bulk)
        elif not self._driven or self.speed < _RIDING:
            self._bulk -= rate * self._bulk
        if sure > _SPRINT or (sure > _RIDING and self.length > _BICYCLE):
            self._riding += max(rate, 0.3) * (1 - self._riding)
        elif self.speed < _RIDING:
            self._riding -= rate / (10 if self.length > _BICYCLE else 2) * self._riding
