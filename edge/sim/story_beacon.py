"""A BLE beacon on someone whose path is not yet settled, as the site's antennas hear it."""

from collections.abc import Sequence

import numpy as np

from edge.association.calibration import learn, trace
from edge.association.model import RssiModel
from edge.profiles.site import Site
from edge.readings import Strength
from edge.sim.people import Person
from edge.sim.story_cast import Pedestrian
from edge.sim.strengths import Field

_TIMES = np.arange(0, 150, 0.5).tolist()  # seconds; no story is longer


class Beacon:
    def __init__(self, site: Site, carrier: Pedestrian, others: Sequence[Pedestrian], wants: str, seed: int) -> None:
        self._field, self._seed, self._wants = Field(site, seed), seed, frozenset([wants])
        self._antennas, self._people = site.antennas, [carrier, *others]
        self.replan()

    def calibrate(self) -> RssiModel:
        """As `crosswalk calibrate rssi` does, from an installer who walks up and down the carrier's crossing."""
        crossing, time = self._people[0].way, np.array(_TIMES)
        along = (crossing.length + 6) * abs(time % 30 / 15 - 1) - 3
        x, y = np.array([crossing.point(*place) for place in zip(along, np.linspace(-3, 3, len(time)), strict=True)]).T
        installer = Person(b"installer", "brisk", 0.0, _TIMES, x.tolist(), y.tolist())
        heard = self._field.strengths(installer, "ble", np.random.default_rng([self._seed, 4]))
        traces = [trace(antenna, heard, np.column_stack([time, x, y])) for antenna in self._antennas]
        return RssiModel(version=1, kind="rssi", antenna=tuple(learn(traces)))

    def replan(self) -> None:
        """After anyone's path has changed. The same draws are made again, so the beacon and the past stay the same."""
        carrier, *others = map(_path, self._people)
        self._heard = self._field.strengths(carrier, "ble", np.random.default_rng([self._seed, 3]), self._wants, others)

    def between(self, start: float, stop: float) -> list[Strength]:
        return [reading for reading in self._heard if start <= reading.time < stop]


def _path(walker: Pedestrian) -> Person:
    x, y = np.array([walker.where(time) for time in _TIMES]).T.tolist()
    return Person(walker.name.encode(), "brisk", 0.0, _TIMES, x, y)
