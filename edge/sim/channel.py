"""How a tag's signal reaches each antenna: directly, off the road, off walls, and off posts and vehicles."""

import math

import numpy as np

from edge.bearing.aperture import LIGHT
from edge.readings import Complexes, Floats
from edge.sim.junctions import Junction, Wall
from fw_dash7.coding import carrier

_NEAREST_LEVEL = 0.25  # of full scale: the gain is set so that the nearest kerb gives this
_VEHICLES = 3  # near the tag, in new places for each packet


class Channel:
    """One draw of a junction's surfaces and of the errors that calibration leaves in its array."""

    def __init__(self, junction: Junction, rng: np.random.Generator) -> None:
        mount, array = junction.site.array, junction.board.array
        assert mount
        assert array
        self._rng = rng
        self._wavenumber = 2 * np.pi * carrier(junction.site.dash7.channel) / LIGHT
        sin, cos = math.sin(math.radians(mount.heading)), math.cos(math.radians(mount.heading))
        self._centre = np.array(mount.position)
        self._antennas = self._centre + np.array(array.elements) @ [[cos, -sin, 0], [sin, cos, 0]]
        self._permittivity = rng.uniform(3, 12)  # dry asphalt to wet
        self._walls = [(wall, rng.uniform(0.15, 0.4)) for wall in junction.walls]
        kerbs = np.array([(*kerb, 1.0) for crossing in junction.site.crossings for kerb in crossing.kerbs])
        posts = np.repeat(kerbs, 2, axis=0)
        self._posts = posts + rng.normal(0, 1, posts.shape) * [4, 4, 0] + [0, 0, 1.5]
        count = len(self._antennas)
        errors = 10 ** (rng.normal(0, 0.4, count) / 20) * np.exp(1j * np.radians(rng.normal(0, 2.5, count)))
        apart = np.linalg.norm(self._antennas[:, None] - self._antennas, axis=2) * self._wavenumber + np.eye(count)
        coupling = np.where(np.eye(count), 1, 0.1 * np.exp(-1j * apart) / np.maximum(apart, 1))
        self._array = errors[:, None] * coupling * _NEAREST_LEVEL * np.linalg.norm(kerbs - self._centre, axis=1).min()

    def response(self, x: float, y: float, z: float = 1.0, shadow: float = 0.0) -> Complexes:
        """Each antenna's gain, where 1 is full scale. A body or a bus takes `shadow` decibels off the direct path."""
        tag, through = np.array([x, y, z]), 10 ** (-shadow / 20)
        sources, gains = [tag, tag * [1, 1, -1]], [complex(through), through * self._off_road(tag)]
        for wall, reflectivity in self._walls:
            if (image := self._image(tag, wall)) is not None:
                sources.append(image)
                gains.append(-reflectivity)
        vehicles = tag + self._rng.normal(0, 1, (_VEHICLES, 3)) * [10, 10, 0.2]
        for places, radius in ((self._posts, 0.28), (vehicles, 0.55)):  # that of a sphere which scatters as much, twice
            for place in places:
                gap = float(np.linalg.norm(place - tag))
                sources.append(place)
                gains.append(radius / math.hypot(gap, 2) * np.exp(-1j * self._wavenumber * gap))
        paths = np.linalg.norm(self._antennas[:, None] - np.array(sources), axis=2)
        return np.asarray(self._array @ (np.exp(-1j * self._wavenumber * paths) / paths @ gains))

    def _off_road(self, tag: Floats) -> float:
        """Fresnel reflection of an upright antenna's wave."""
        drop = self._centre[2] + tag[2]
        sine = drop / math.hypot(drop, math.dist(tag[:2], self._centre[:2]))
        inside = math.sqrt(self._permittivity - 1 + sine**2) / self._permittivity
        return float((sine - inside) / (sine + inside))

    def _image(self, tag: Floats, wall: Wall) -> Floats | None:
        """Works in the wall's own frame, where it runs from 0 to 1 on the real axis."""
        start, span = complex(*wall[0]), complex(*wall[1]) - complex(*wall[0])
        source, array = ((complex(place[0], place[1]) - start) / span for place in (tag, self._centre))
        if source.imag * array.imag <= 0:
            return None
        if not 0 <= (source.real * array.imag + array.real * source.imag) / (source.imag + array.imag) <= 1:
            return None
        image = start + span * source.conjugate()
        return np.array([image.real, image.imag, tag[2]])
