"""The people in view: where each is now, and which of them may be one and the same."""

import math
from dataclasses import dataclass

import numpy as np

from edge.readings import Flags, Floats, Seen

MOST_TRACKS = 128
NEAR = 1.5  # metres; help that is given to someone this close reaches the carrier too
LOST_AFTER = 3.0  # seconds for which a track that is not seen is carried on

_SMOOTHING = 0.7  # seconds, of the velocity
_TOGETHER_AFTER = 1.5  # metres of walking side by side
_JITTER = 0.25  # metres a second that a tracker's noise gives to someone who stands
_FASTEST = 12.0  # metres a second
_SWAP_RATE, _SWAP_REACH = 0.005, 0.5  # a second and metres: a tracker may confuse people who brush past each other
_HANDOVER_RATE, _HANDOVER_REACH = 8.0, 0.7  # from a track that broke off to one that began since


@dataclass(slots=True)
class _Track:
    serial: int
    born: float
    seen: float
    place: complex
    velocity: complex = 0j
    interval: float = 0.0  # between sightings

    def move(self, time: float, place: complex) -> None:
        if (step := time - self.seen) > 1e-3:
            pull = max(1 - math.exp(-step / _SMOOTHING), step / (time - self.born))
            self.velocity += pull * ((place - self.place) / step - self.velocity)
            self.velocity *= _FASTEST / max(abs(self.velocity), _FASTEST)
            self.interval = min(step, 1.5 * self.interval or step)
        self.seen, self.place = time, place


@dataclass(frozen=True, slots=True)
class Moment:
    """Parallel over the tracks."""

    names: list[str]
    serials: list[int]  # a name may come again for someone else; a serial does not
    motion: Floats  # x, y and velocity
    together: Flags  # for each two, whether they walk as companions, or one may be the other's sequel
    rates: Floats  # how often a second the person of a row's track turns out to be that of a column's


class View:
    def __init__(self) -> None:
        self.dropped = 0  # sightings beyond `MOST_TRACKS`
        self._tracks: dict[str, _Track] = {}
        self._count = 0
        self._last: tuple[float, list[int], Floats] = (0.0, [], np.empty((0, 0)))

    def see(self, seen: Seen) -> None:
        for figure in seen.figures:
            track, place = self._tracks.get(figure.track), complex(figure.x, figure.y)
            if figure.kind == "vehicle":
                self._tracks.pop(figure.track, None)
            elif track and seen.time - track.seen <= LOST_AFTER:
                track.move(seen.time, place)
            else:
                self._forget(seen.time)
                if len(self._tracks) < MOST_TRACKS:
                    self._count += 1
                    self._tracks[figure.track] = _Track(self._count, seen.time, seen.time, place)
                else:
                    self.dropped += 1

    def at(self, time: float) -> Moment:
        self._forget(time)
        tracks = list(self._tracks.values())
        born, seen, interval = np.array([(t.born, t.seen, t.interval) for t in tracks]).reshape(-1, 3).T
        velocity = np.array([track.velocity for track in tracks], complex)
        place = np.array([track.place for track in tracks], complex) + velocity * (time - seen)
        apart = abs(place[:, None] - place)
        rates = _SWAP_RATE * np.exp(-0.5 * (apart / _SWAP_REACH) ** 2)
        follows = (time - seen > 1.5 * interval)[:, None] & (born > seen[:, None])
        if follows.any():
            reach = _HANDOVER_REACH + 0.3 * (time - seen[:, None])
            rates += follows * _HANDOVER_RATE * np.exp(-0.5 * (apart / reach) ** 2)
        np.fill_diagonal(rates, 0)
        motion = np.column_stack([place.real, place.imag, velocity.real, velocity.imag])
        serials = [track.serial for track in tracks]
        together = self._abreast(time, serials, apart, abs(velocity)) >= _TOGETHER_AFTER
        together |= rates + rates.T > 2 * _SWAP_RATE + _HANDOVER_RATE / 20
        return Moment(list(self._tracks), serials, motion, together | np.eye(len(tracks), dtype=bool), rates)

    def _abreast(self, time: float, serials: list[int], apart: Floats, speed: Floats) -> Floats:
        """The metres that each two have walked since they were last further apart than `NEAR`."""
        then, before, was = self._last
        if before != serials:  # tracks keep their order, and new ones come last
            kept = np.isin(before, serials)
            was = np.pad(was[np.ix_(kept, kept)], (0, len(serials) - int(kept.sum())))
        step = np.maximum(speed - _JITTER, 0) * min(max(time - then, 0), 1)
        self._last = time, serials, (was + np.minimum.outer(step, step)) * (apart < NEAR)
        return self._last[2]

    def _forget(self, time: float) -> None:
        for name in [name for name, track in self._tracks.items() if time - track.seen > LOST_AFTER]:
            del self._tracks[name]
