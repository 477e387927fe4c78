"""How plausible each direction is as the tag's own, given one response.

The strongest ray is not always the direct one, and one bearing cannot say how far to trust it. So the tracker gets a
table. With echoes of unknown power taken as noise, a direction's likelihood is a power of the share of the response
that it leaves unexplained: sharp for a clean packet, broad or many-peaked behind a bus. Where SAGE resolves echoes,
the same is done again with them taken out, and both count equally.
"""

import numpy as np

from edge.bearing.aperture import Aperture
from edge.readings import Complexes, Floats

_MODEL_ERROR = 0.02  # the share of power that even the true direction leaves: calibration, coupling
_SHARPNESS = 2.5  # half of what independent noise on six antennas would give, since echoes are not independent
_ANYWHERE = 0.06  # no direction is ruled out: behind a bus, echoes can be all there is
_POINTS_PER_BEAM = {1: 50, 2: 20}
_MOST_POINTS = {1: 4001, 2: 201}  # on an axis


class Plausibility:
    def __init__(self, aperture: Aperture) -> None:
        self._aperture = aperture
        count = len(aperture.axes)
        self.axes = np.zeros((2, 2))
        self.axes[:count] = aperture.axes
        line = np.linspace(-1, 1, min(max(round(_POINTS_PER_BEAM[count] / aperture.beam), 41), _MOST_POINTS[count]))
        grid = np.stack(np.meshgrid(*[line] * count, indexing="ij"), -1).reshape(len(line), -1, count)
        self._beams = np.exp(-1j * grid @ aperture.phases.T) / np.sqrt(len(aperture.phases))

    def table(self, response: Complexes, noise: float) -> Floats:
        """Over directions from -1 to 1 on both `axes`, with a mean near 1. A line of antennas gives equal columns."""
        table = self._alone(response)
        rays = self._aperture.rays(response, noise).table
        if len(rays) > 1:
            steering = np.exp(1j * self._aperture.phases @ rays[:, : len(self._aperture.axes)].T)
            gains = np.linalg.lstsq(steering, response)[0]
            table = (table + self._alone(response - steering[:, 1:] @ gains[1:])) / 2
        return np.repeat(table, 2, axis=1) if table.shape[1] == 1 else table

    def _alone(self, response: Complexes) -> Floats:
        unit = response / np.linalg.norm(response)
        explained = np.abs(self._beams.reshape(-1, len(unit)) @ unit) ** 2
        table = (1 + _MODEL_ERROR - explained) ** -_SHARPNESS
        return np.asarray(table / table.mean() + _ANYWHERE).reshape(self._beams.shape[:2])
