"""What a site's antennas hear of a person's beacon or card.

It is built from physics that the associator's model does not have: a beam, the road's echo, a fixed field of shadows,
bodies in the way, Rician fading and a floor under which nothing is read.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edge.profiles.antenna import Antenna, Radio
from edge.profiles.site import Site
from edge.readings import Complexes, Floats, Strength
from edge.sim.people import Person


@dataclass(frozen=True)
class _Physics:
    level: float  # dBm at 1 m on the beam's axis
    trips: int  # a card's signal goes there and back
    wavelength: float
    beam: float  # degrees between the half-power points of a panel
    rice: float  # the direct path's power over the scattered
    interval: float  # seconds between packets
    heard: float  # the share of them that a receiver catches
    floor: float  # dBm


_PHYSICS: dict[Radio, _Physics] = {
    "ble": _Physics(-56, 1, 0.123, 90, 3, 0.1, 0.7, -98),
    "rfid": _Physics(-30, 2, 0.346, 70, 12, 0.05, 0.9, -82),
    "dash7": _Physics(-25, 1, 0.345, 90, 5, 1.0, 0.9, -110),
}
_SHADOW, _SHADOW_LENGTH, _WAVES = 2.0, 3.0, 24  # decibels each trip, metres, and waves that make up the field
_OWN_BODY, _OTHER_BODY = 4.0, 3.0  # decibels each trip
_ROAD = -0.35  # the echo's amplitude
_BACK = 20.0  # decibels by which a panel hears less from behind


def places(person: Person, time: Floats) -> Complexes:
    return np.asarray(np.interp(time, person.time, person.x) + 1j * np.interp(time, person.time, person.y))


class Field:
    """One street. Use the same `seed` for a calibration walk and for what follows it."""

    def __init__(self, site: Site, seed: int = 0) -> None:
        rng, shape = np.random.default_rng(seed), (len(site.antennas), _WAVES)
        self._antennas = site.antennas
        self._waves = (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / _SHADOW_LENGTH
        self._phases = rng.uniform(0, 2 * np.pi, shape)

    def strengths(
        self,
        person: Person,
        radio: Radio,
        rng: np.random.Generator,
        wants: frozenset[str] | None = None,
        others: Sequence[Person] = (),
    ) -> list[Strength]:
        """In order of time, for as long as the person's path lasts. An antenna that names no device hears any radio."""
        physics, tag = _PHYSICS[radio], person.tag.hex() if radio == "dash7" else f"{radio}-{person.tag[:4].hex()}"
        time = np.arange(person.time[0], person.time[-1] - physics.interval, physics.interval)
        time += rng.uniform(0, physics.interval / 2, len(time))
        gain, height, readings = rng.normal(0, 2), rng.uniform(0.9, 1.3), []
        for number, antenna in enumerate(self._antennas):
            if antenna.radio not in (radio, None):
                continue
            here = places(person, time)
            trip = _path(antenna, physics, here, height) - _bodies(antenna, person, others, time)
            shadows = np.cos((here[:, None] * self._waves[number].conj()).real + self._phases[number]).sum(axis=1)
            scatter = (rng.normal(size=len(time)) + 1j * rng.normal(size=len(time))) / np.sqrt(2 * physics.rice)
            trip += _SHADOW * np.sqrt(2 / _WAVES) * shadows + 20 * np.log10(abs(1 + scatter))
            rssi = np.round(physics.level + gain + physics.trips * trip)
            caught = (rssi >= physics.floor) & (rng.random(len(time)) < physics.heard)
            rows = zip(time[caught].tolist(), rssi[caught].tolist(), strict=True)
            readings += [Strength(moment, tag, antenna.name, level, wants) for moment, level in rows]
        return sorted(readings, key=lambda reading: reading.time)


def _path(antenna: Antenna, physics: _Physics, here: Complexes, height: float) -> Floats:
    """Decibels over one trip, against 1 m on the beam's axis."""
    x, y, z = antenna.position
    offset = here - complex(x, y)
    direct, echo = np.hypot(abs(offset), z - height).clip(0.3), np.hypot(abs(offset), z + height).clip(0.3)
    field = 1 / direct + _ROAD / echo * np.exp(2j * np.pi * (echo - direct) / physics.wavelength)
    gain = 20 * np.log10(abs(field))
    if antenna.heading is not None:
        off_axis = np.angle(offset * np.exp(1j * np.radians(antenna.heading - 90)), deg=True)
        gain -= np.minimum(12 * (off_axis / physics.beam) ** 2, _BACK)
    return np.asarray(gain)


def _bodies(antenna: Antenna, person: Person, others: Sequence[Person], time: Floats) -> Floats:
    """Decibels lost. The tag is worn in front, and its carrier faces the way that they last walked."""
    here = places(person, time)
    sight = complex(*antenna.position[:2]) - here
    way = sight / np.maximum(abs(sight), 1e-6)
    step = places(person, time + 0.5) - places(person, time - 0.5)
    facing = step[np.maximum.accumulate(np.arange(len(time)) * (abs(step) > 0.2))]
    loss = _OWN_BODY * (1 - np.cos(np.angle(facing * way.conj()))) / 2
    for other in (other for other in others if other is not person):
        offset = (places(other, time) - here) * way.conj()
        there = (other.time[0] <= time) & (time <= other.time[-1])
        loss += _OTHER_BODY * (there & (abs(offset.imag) < 0.3) & (offset.real > 0) & (offset.real < abs(sight) / 2))
    return np.asarray(loss)
