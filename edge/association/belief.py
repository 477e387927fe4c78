"""Where one tag is: with one of the people in view, or with someone unseen.

The hypotheses are `STRAYS` particles and then one for each track. All are weighed alike, so "nobody in view" competes
on equal terms, and weight flows between them as tracks begin, break and end.
"""

import math

import numpy as np

from edge.association import strays
from edge.association.likelihood import age, favour, weigh
from edge.association.strays import STRAYS
from edge.association.view import Moment
from edge.readings import Floats, Integers

MOST_ANTENNAS = 16  # whose shadows are remembered for one tag

_STRANGERS = 0.01  # unseen people to the square metre who may step into view in the carrier's place
_ENTRY_REACH = 1.2  # metres between a stray and a new track that may be the same person
_SLIP_RATE = 3e-4  # a second: the track goes on, but without the carrier
_DOUBT_RATE = 3e-5  # a second, for each track: all that was believed is wrong. It bounds the time to mend a mistake
_FRESH = 32  # strays that are scattered anew at each resampling, for the same reason
_RESAMPLE_EVERY = 2.0  # seconds at most
_FIX_TIME = 2.0  # seconds for which the array's error lasts


class Belief:
    def __init__(
        self,
        time: float,
        moment: Moment,
        around: tuple[float, float, float],
        loudness: tuple[float, float],
        unseen: float,
    ) -> None:
        """`around` is the x, y and radius of where the tag can be at all; `loudness` is a `Pattern.loudness`.

        Before any reading, an unseen carrier is as likely as `unseen` of those in view.
        """
        self.around, self._unseen = around, unseen
        self._dice = np.random.default_rng(0)
        self._time = self._resampled = time
        self._fixed = -math.inf
        self._serials = moment.serials
        self._gain_variance, self._alike = loudness[0] ** 2, loudness[1]
        self._motion = np.vstack([strays.scatter(*around, STRAYS, self._dice), moment.motion])
        self._weights = np.concatenate([np.full(STRAYS, unseen / STRAYS), np.ones(len(moment.serials))])
        self._weights /= self._weights.sum()
        self._gains = np.tile([0.0, self._gain_variance], (len(self._weights), 1))
        self._shadows = np.empty((0, len(self._weights), 3))
        self._lengths = np.empty(0)
        self._layers: dict[str, int] = {}  # by antenna; the one that heard longest ago comes first

    @property
    def shares(self) -> Floats:
        """The probability of each track; the rest is that of an unseen carrier."""
        return self._weights[STRAYS:]

    def whereabouts(self) -> tuple[float, float, float]:
        """The mean place, and the root mean square distance from it."""
        centre = self._weights @ self._motion[:, :2]
        spread = math.sqrt(self._weights @ ((self._motion[:, :2] - centre) ** 2).sum(axis=1))
        return float(centre[0]), float(centre[1]), spread

    def advance(self, time: float, moment: Moment) -> None:
        seconds, self._time = min(time - self._time, 10.0), time
        if seconds <= 0 and moment.serials == self._serials:
            return
        seconds = max(seconds, 0.0)
        unseen = self._weights[:STRAYS]
        if time - self._resampled >= _RESAMPLE_EVERY or unseen.sum() ** 2 < STRAYS / 2 * (unseen @ unseen):
            self._resample(_SLIP_RATE * min(time - self._resampled, 10.0) * self.shares, time - self._resampled)
        if moment.serials != self._serials:
            self._change_tracks(moment)
        strays.wander(self._motion[:STRAYS], seconds, strays.TURN_RATE * seconds, self._dice.random((STRAYS, 3)))
        self._motion[STRAYS:] = moment.motion
        flow = moment.rates * seconds
        flow *= self.shares[:, None] / (1 + flow.sum(axis=1, keepdims=True))
        # A track that was ruled out starts afresh: its filter has learnt only from readings that were not its own.
        afresh = STRAYS + np.flatnonzero(self.shares < _DOUBT_RATE * seconds)
        self._gains[afresh], self._shadows[:, afresh] = (0, self._gain_variance), (0, 0, 1)
        self._weights[STRAYS:] += flow.sum(axis=0) - flow.sum(axis=1) + _DOUBT_RATE * seconds
        self._weights /= self._weights.sum()
        walked = seconds * self._weights @ np.hypot(self._motion[:, 2], self._motion[:, 3])
        age(seconds, float(walked), self._lengths, self._gain_variance, self._gains, self._shadows)

    def hear(self, readings: list[tuple[str, Floats, float, float]]) -> None:
        """Each is an antenna, its `Pattern.row`, the strength, and how many seconds ago."""
        self._weights /= favour(self._gains, self._gain_variance, self._alike)
        for antenna, pattern, rssi, ago in readings:
            layer = self._layer(antenna, pattern[-1])
            weigh(pattern, rssi, ago, self._weights, self._motion, self._gains, self._shadows[layer])
            self._weights /= self._weights.sum()
        self._weights *= favour(self._gains, self._gain_variance, self._alike)
        self._weights /= self._weights.sum()

    def fix(self, x: float, y: float, spread: float, ago: float) -> None:
        """The array's position. Its tails are heavy, and positions close in time repeat one error."""
        news, self._fixed = min((self._time - self._fixed) / _FIX_TIME, 1.0), self._time
        squares = ((self._motion[:, :2] - ago * self._motion[:, 2:] - (x, y)) ** 2).sum(axis=1)
        self._weights *= ((1 + squares / (2 * spread**2)) ** -4 + 1e-6) ** news
        self._weights /= self._weights.sum()

    def _layer(self, antenna: str, length: float) -> int:
        if (layer := self._layers.pop(antenna, None)) is None:
            if (layer := len(self._layers)) < MOST_ANTENNAS:
                self._shadows = np.concatenate([self._shadows, np.empty((1, len(self._weights), 3))])
                self._lengths = np.append(self._lengths, length)
            else:
                layer = self._layers.pop(next(iter(self._layers)))
            self._shadows[layer], self._lengths[layer] = (0, 0, 1), length
        self._layers[antenna] = layer
        return layer

    def _resample(self, leaving: Floats, seconds: float) -> None:
        """Draw the strays anew: from themselves, and from the weight that is `leaving` each track."""
        sources = np.concatenate([self._weights[:STRAYS], leaving])
        drawn = strays.draw(sources, STRAYS - _FRESH, self._dice)
        self._weights[STRAYS:] -= leaving
        self._take(np.concatenate([drawn[:_FRESH], drawn, np.arange(STRAYS, len(sources))]))
        self._weights[_FRESH:STRAYS] = sources.sum() / len(drawn)
        self._weights[:_FRESH] = self._unseen * _DOUBT_RATE * seconds / _FRESH
        self._motion[:_FRESH] = strays.scatter(*self.around, _FRESH, self._dice)
        self._gains[:_FRESH], self._shadows[:, :_FRESH] = (0, self._gain_variance), (0, 0, 1)
        self._resampled = self._time

    def _change_tracks(self, moment: Moment) -> None:
        """A track that ends leaves its weight to strays at its place; a new one takes that of the strays about it."""
        ended = np.isin(self._serials, moment.serials, invert=True)
        if ended.any():
            self._resample(self.shares * ended, self._time - self._resampled)
        rows = {serial: row for row, serial in enumerate(self._serials, STRAYS)}
        unseen, sources, weights = self._weights[:STRAYS], [], []
        for serial, motion in zip(moment.serials, moment.motion, strict=True):
            if serial in rows:
                sources.append(rows[serial])
                weights.append(self._weights[rows[serial]])
                continue
            squares = ((self._motion[:STRAYS, :2] - motion[:2]) ** 2).sum(axis=1)
            density = unseen * np.exp(-0.5 * squares / _ENTRY_REACH**2) / (2 * np.pi * _ENTRY_REACH**2)
            chance = unseen.sum() * density.sum() / (density.sum() + _STRANGERS * unseen.sum() + 1e-300)
            unseen *= 1 - chance / max(unseen.sum(), 1e-300)
            sources.append(int(density.argmax() if density.any() else squares.argmin()))
            weights.append(chance)
        self._take(np.concatenate([np.arange(STRAYS), np.array(sources, int)]))
        self._weights[STRAYS:], self._serials = weights, moment.serials

    def _take(self, rows: Integers) -> None:
        self._weights, self._motion, self._gains = self._weights[rows], self._motion[rows], self._gains[rows]
        self._shadows = self._shadows.take(rows, axis=1)
