"""The method of Bnilam and others (IEEE Access, 2021) as published, in numpy: SAGE, then a filter in degrees."""

from collections import defaultdict

import numpy as np

from edge.events import Position
from edge.profiles.site import Site
from edge.readings import Complexes, Floats
from edge.tracking.layout import TAG_HEIGHT, in_array_frame

GRID = np.linspace(-90, 90, 721)
_PER_KERB = 500
_FASTEST = 2.0  # metres between packets; sets the paper's largest step for each crossing


def steering(phases: Floats) -> Complexes:
    """For each angle of the grid; `phases` are a line array's for a source at 90 degrees."""
    return np.asarray(np.exp(1j * np.sin(np.radians(GRID))[:, None] * phases))


def sage(response: Complexes, beams: Complexes, rays: int = 3) -> float:
    """The strongest ray's angle. Each ray in turn is sought in what the others leave, until none moves."""
    found, gains = np.full(rays, len(GRID) // 2), np.zeros(rays, complex)
    for _ in range(50):
        before = found.copy()
        for ray in range(rays):
            gains[ray] = 0
            rest = response - gains @ beams[found]
            power = np.einsum("gm,gm->g", beams.conj() @ np.outer(rest, rest.conj()), beams).real
            found[ray] = power.argmax()
            gains[ray] = beams[found[ray]].conj() @ rest / len(response)
        if (found == before).all():
            break
    return float(GRID[found[np.abs(gains).argmax()]])


class AngleFilter:
    """The paper starts particles at every kerb, moves them in angle, and takes the mean.

    It has no way back to metres, so it is given the most generous one: the centre line, the array's height allowed for.
    """

    def __init__(self, site: Site, rng: np.random.Generator) -> None:
        assert site.array
        self._site, self._rng = site, rng
        self._maps = []
        for crossing in site.crossings:
            along = np.linspace(-6, crossing.length + 6, 400)
            places = np.array([in_array_frame(site.array, *crossing.point(metres)) for metres in along])
            distance = np.hypot(np.abs(places), site.array.position[2] - TAG_HEIGHT)
            self._maps.append((along, np.degrees(np.arcsin(places.real / distance))))
        self._particles: dict[bytes, Floats] = defaultdict(self._start)

    def _start(self) -> Floats:
        """Rows of angle, step and crossing."""
        groups = []
        for number, (crossing, (along, angles)) in enumerate(zip(self._site.crossings, self._maps, strict=True)):
            ends = np.interp([0, crossing.length], along, angles)
            for here, there in (ends, ends[::-1]):
                steps = self._rng.random(_PER_KERB) * (there - here) * _FASTEST / crossing.length
                groups.append(np.c_[self._rng.normal(here, 1, _PER_KERB), steps, np.full(_PER_KERB, number)])
        return np.concatenate(groups)

    def update(self, time: float, tag: bytes, angle: float) -> Position:
        particles = self._particles[tag]
        particles[:, 1] += self._rng.normal(0, 1, len(particles))
        particles[:, 0] += particles[:, 1]
        weights = np.exp(-0.5 * ((particles[:, 0] - angle) / 5) ** 2) + 1e-300
        drawn = np.searchsorted(np.cumsum(weights), self._rng.random(len(particles)) * weights.sum() * (1 - 1e-12))
        self._particles[tag] = particles = particles[drawn]
        number = int(np.bincount(particles[:, 2].astype(int)).argmax())
        crossing, (along, angles) = self._site.crossings[number], self._maps[number]
        metres = float(along[np.abs(angles - particles[:, 0].mean()).argmin()])
        return Position(time, "", crossing.name, metres, *crossing.point(metres), 0.0, 0.0, 1.0, None)
