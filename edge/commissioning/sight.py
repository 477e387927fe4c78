"""How an array on its mount sees places on the site."""

import numpy as np

from edge.bearing.aperture import LIGHT, Aperture
from edge.profiles.board import Array
from edge.profiles.site import Site
from edge.readings import Floats
from fw_dash7.coding import carrier


class Sight:
    def __init__(self, array: Array, site: Site) -> None:
        assert site.array
        frequency = carrier(site.dash7.channel)
        self.position, self.heading = np.array(site.array.position), site.array.heading
        self.aperture = Aperture(array.elements, frequency)
        self._antennas = np.pad(array.elements, ((0, 0), (0, 1)))
        self._wavenumber = 2 * np.pi * frequency / LIGHT

    @property
    def is_line(self) -> bool:
        return len(self.aperture.axes) == 1

    def offsets(self, places: Floats, heading: Floats | None = None) -> Floats:
        """Metres to the right of the array, ahead of it and above it. `heading` broadcasts against the places."""
        east, north, up = np.moveaxis(places - self.position, -1, 0)
        turned = (east + 1j * north) * np.exp(1j * np.radians(self.heading if heading is None else heading))
        return np.stack(np.broadcast_arrays(turned.real, turned.imag, up), -1)

    def phases(self, places: Floats, heading: Floats | None = None) -> Floats:
        """Radians at each antenna, about their mean, of the direct ray from each place."""
        paths = np.linalg.norm(self.offsets(places, heading)[..., None, :] - self._antennas, axis=-1)
        return np.asarray(self._wavenumber * (paths.mean(axis=-1, keepdims=True) - paths))
