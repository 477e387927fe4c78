"""The method of Llorca and others (stereo and signal strength, with the directional model), in numpy.

The papers leave four things open. Here each Gaussian is scaled to a peak of 1, or their threshold of 0.5 could not be
met; a link is fixed after 3 s of wins; an antenna has lost a tag after 1 s; the filter's noise suits a walker.
"""

import itertools
from collections import Counter, defaultdict

import numpy as np

from edge.association.calibration import Trace
from edge.profiles.antenna import Antenna
from edge.readings import Floats, Seen, Strength

_LEAST, _FIXED_AFTER, _LOST_AFTER = 0.5, 30, 1.0  # the second in frames, at ten a second
_AGILITY = 2.0  # decibels a second, each second
_BINS = (3.0, 6.0, 9.0, 12.0)  # metres


def _polar(antenna: Antenna, place: Floats) -> tuple[Floats, Floats]:
    east, north = (place - antenna.position[:2]).T
    angle = (np.degrees(np.arctan2(east, north)) - (antenna.heading or 0) + 180) % 360 - 180
    return np.sqrt(east**2 + north**2 + (antenna.position[2] - 1) ** 2), abs(angle)


class Curve:
    """Strength = P + K1 log10(distance) + K2 angle, and the spread of the distance that it gives."""

    def __init__(self, heard: Trace) -> None:
        self.antenna = heard.antenna
        distance, angle = _polar(heard.antenna, heard.place)
        terms = np.column_stack([np.ones(len(angle)), np.log10(distance), angle])
        self._values = np.linalg.lstsq(terms, heard.rssi)[0]
        self.variance = float(np.var(heard.rssi - terms @ self._values))
        ranged = self._range(heard.rssi, angle)
        squares, bins = (ranged - distance) ** 2, np.digitize(ranged, _BINS)
        self._variances = (np.bincount(bins, squares, 5) + squares.mean()) / (np.bincount(bins, minlength=5) + 1)

    def _range(self, rssi: Floats | float, angle: Floats) -> Floats:
        return np.asarray(10 ** ((rssi - self._values[0] - self._values[2] * angle) / self._values[1]))

    def fit(self, rssi: float, places: Floats) -> Floats:
        distance, angle = _polar(self.antenna, places)
        ranged = self._range(rssi, angle)
        return np.asarray(np.exp(-0.5 * (distance - ranged) ** 2 / self._variances[np.digitize(ranged, _BINS)]))


class Paper:
    """It has the associator's methods, so that one loop drives both."""

    def __init__(self, curves: list[Curve]) -> None:
        self._curves = {curve.antenna.name: curve for curve in curves}
        self._filters: dict[str, dict[str, tuple[float, Floats, Floats]]] = defaultdict(dict)
        self._wins: dict[str, Counter[str]] = defaultdict(Counter)

    def hear(self, heard: Strength) -> None:
        noise = self._curves[heard.antenna].variance
        start = heard.time, np.array([heard.rssi, 0.0]), np.diag([1e3, 4.0])
        then, state, doubt = self._filters[heard.tag].get(heard.antenna, start)
        step = heard.time - then
        move = np.array([[1, step], [0, 1]])
        doubt = move @ doubt @ move.T + _AGILITY**2 * np.array([[step**3 / 3, step**2 / 2], [step**2 / 2, step]])
        state, gain = move @ state, doubt[0] / (doubt[0, 0] + noise)
        after = state + gain * (heard.rssi - state[0]), doubt - np.outer(gain, doubt[0])
        self._filters[heard.tag][heard.antenna] = heard.time, *after

    def see(self, seen: Seen) -> None:
        tracks, places = [f.track for f in seen.figures], np.array([(f.x, f.y) for f in seen.figures]).reshape(-1, 2)
        tags = list(self._filters)
        fits = np.zeros((len(tags), len(tracks) + len(tags)))  # the last columns are for nobody
        for row, tag in enumerate(tags):
            self._wins[tag] = Counter({track: wins for track, wins in self._wins[tag].items() if track in tracks})
            fresh = {name: x[0] for name, (then, x, _) in self._filters[tag].items() if seen.time - then < _LOST_AFTER}
            if len(fresh) == len(self._curves):
                fits[row, : len(tracks)] = np.prod([self._curves[a].fit(fresh[a], places) for a in fresh], axis=0)
        choices = itertools.permutations(range(fits.shape[1]), len(tags))
        best = max(choices, key=lambda columns: sum(fits[row, column] for row, column in enumerate(columns)))
        for tag, fit, column in zip(tags, fits, best, strict=True):
            if fit[column] > _LEAST and max(self._wins[tag].values(), default=0) < _FIXED_AFTER:
                self._wins[tag][tracks[column]] += 1

    def track_of(self, tag: str) -> str | None:
        return next((track for track, _ in self._wins[tag].most_common(1)), None)
