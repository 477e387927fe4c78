"""Sums the particles up, crossing by crossing."""

import numpy as np

from edge.compiled import kernel
from edge.readings import Floats
from edge.tracking.layout import (
    ACROSS,
    ALONG,
    CROSSING,
    FORWARD,
    IMPATIENT,
    LENGTH,
    MODE,
    PACE,
    ROAMING,
    STUCK,
    WALKING,
)

# Chances: of this crossing at all, and of each stage on it.
HERE, AT_KERB, ON_ROAD, OFF_ROAD = range(4)
# Means, given this crossing; the time to the kerb ahead is for those on the road.
MEAN_ALONG, SPREAD, MEAN_ACROSS, SPEED, ETA, HOLD = range(4, 10)

CRAWL = 0.4  # metres a second that someone unheard is taken to keep up
REST = 10.0  # seconds that they may also stand, unless within _LAST_STEPS of the kerb
_LAST_STEPS = 2.0
_BIN = 0.25  # seconds
_BINS = 1100  # enough for the longest crossing


@kernel
def tally(particles: Floats, weights: Floats, crossings: Floats, doubt: float) -> Floats:
    """A row for each crossing. `HOLD` is how long, if no more is heard, its chance of being in use exceeds `doubt`."""
    sums, needs = np.zeros((len(crossings), HOLD + 1)), np.zeros((len(crossings), _BINS))
    for i in range(len(particles)):
        p, weight = particles[i], weights[i]
        row, length = sums[int(p[CROSSING])], crossings[int(p[CROSSING]), LENGTH]
        row[HERE] += weight
        row[MEAN_ALONG] += weight * p[ALONG]
        row[SPREAD] += weight * p[ALONG] ** 2
        row[MEAN_ACROSS] += weight * p[ACROSS]
        if p[MODE] == WALKING or p[MODE] == ROAMING:
            row[SPEED] += weight * p[PACE] * p[FORWARD]
        left = length - p[ALONG] if p[FORWARD] > 0 else p[ALONG]
        if p[MODE] <= IMPATIENT:
            row[AT_KERB] += weight
        elif p[MODE] > STUCK or left < 0:
            row[OFF_ROAD] += weight
        else:
            row[ON_ROAD] += weight
            row[ETA] += weight * (left / p[PACE] + (p[MODE] != WALKING) * 3)
            need = left / CRAWL + REST if left > _LAST_STEPS else left / min(max(p[PACE] / 2, CRAWL), p[PACE])
            needs[int(p[CROSSING]), min(int(need / _BIN), _BINS - 1)] += weight
    for c in range(len(crossings)):
        row = sums[c]
        for column in (MEAN_ALONG, SPREAD, MEAN_ACROSS, SPEED):
            row[column] /= row[HERE] + 1e-300
        row[ETA] /= row[ON_ROAD] + 1e-300
        row[SPREAD] = np.sqrt(max(row[SPREAD] - row[MEAN_ALONG] ** 2, 0.0))
        longer = 0.0
        for b in range(_BINS - 1, -1, -1):
            longer += needs[c, b]
            if longer > doubt:
                row[HOLD] = (b + 1) * _BIN
                break
    return sums
