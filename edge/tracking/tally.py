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

# Chances: of this crossing at all; of waiting there; of being on its road or stepping onto it; of being in a traffic
# lane by the next packet.
HERE, AT_KERB, ON_ROAD, IN_LANE = range(4)
# Given this crossing: the median `along`, then means. The time to the kerb ahead is for those on the road.
MIDDLE, MEAN_ALONG, SPREAD, MEAN_ACROSS, SPEED, ETA = range(4, 10)
# Seconds for which the road may still be in use, if no more is heard.
HOLD = 10

CRAWL = 0.4  # metres a second that someone unheard is taken to keep up
_REST = 10.0  # seconds that they may also stand, unless within _LAST_STEPS of the kerb
_LAST_STEPS = 2.0
_GUTTER = 1.5  # metres from a kerb
_OVERSHOOT = 0.7  # metres past the kerb that still count as road, since echoes can err one way for several packets
_DOUBT = 0.04
_SILENT_OFF_ROAD = 0.4  # tags fall silent far more readily off the road, so each chance of that raises the doubt
_MISSED_PACKETS = 2.5  # seconds of silence that say nothing
_BINS, _SECONDS, _METRES, _BEHIND = 1300, 0.25, 0.1, 15.0  # enough bins for the longest crossing


@kernel
def tally(particles: Floats, weights: Floats, crossings: Floats) -> Floats:
    """A row for each crossing."""
    sums, off_road = np.zeros((len(crossings), HOLD + 1)), 0.0
    needs, places = np.zeros((len(crossings), _BINS)), np.zeros((len(crossings), _BINS))
    for i in range(len(particles)):
        p, weight, c = particles[i], weights[i], int(particles[i, CROSSING])
        row, length = sums[c], crossings[c, LENGTH]
        row[HERE] += weight
        row[MEAN_ALONG] += weight * p[ALONG]
        row[SPREAD] += weight * p[ALONG] ** 2
        row[MEAN_ACROSS] += weight * p[ACROSS]
        places[c, min(max(int((p[ALONG] + _BEHIND) / _METRES), 0), _BINS - 1)] += weight
        pace = p[PACE] if p[MODE] == WALKING or p[MODE] == ROAMING else 0.0
        row[SPEED] += weight * pace * p[FORWARD]
        left = length - p[ALONG] if p[FORWARD] > 0 else p[ALONG]
        if p[MODE] <= IMPATIENT:
            row[AT_KERB] += weight
        elif p[MODE] > STUCK or left < 0:
            off_road += weight
            if p[MODE] == WALKING and left > -_OVERSHOOT:
                needs[c, int(min((_OVERSHOOT + left) / p[PACE], _MISSED_PACKETS) / _SECONDS) + 1] += weight
        else:
            row[ON_ROAD] += weight
            row[IN_LANE] += weight * (length - left + pace > _GUTTER and left > _GUTTER)
            row[ETA] += weight * (left / p[PACE] + (0 if pace else 3))
            need = left / CRAWL + _REST if left > _LAST_STEPS else left / min(max(p[PACE] / 2, CRAWL), p[PACE])
            needs[c, min(int(need / _SECONDS) + 1, _BINS - 1)] += weight
    for c in range(len(crossings)):
        row = sums[c]
        for column in (MEAN_ALONG, SPREAD, MEAN_ACROSS, SPEED):
            row[column] /= row[HERE] + 1e-300
        row[ETA] /= row[ON_ROAD] + 1e-300
        row[SPREAD] = np.sqrt(max(row[SPREAD] - row[MEAN_ALONG] ** 2, 0.0))
        row[MIDDLE] = (_last_bin(places[c], row[HERE] / 2) + 0.5) * _METRES - _BEHIND
        brief = min(_last_bin(needs[c], _DOUBT) * _SECONDS, _MISSED_PACKETS)
        row[HOLD] = max(brief, _last_bin(needs[c], _DOUBT + _SILENT_OFF_ROAD * off_road) * _SECONDS)
    return sums


@kernel
def _last_bin(bins: Floats, weight: float) -> int:
    """The last bin from which on there is more than `weight`, or 0."""
    for b in range(len(bins) - 1, 0, -1):
        weight -= bins[b]
        if weight < 0:
            return b
    return 0
