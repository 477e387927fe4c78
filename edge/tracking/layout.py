"""The tables that the kernels share: a row for each particle, and a row for each crossing."""

import cmath
import math

import numpy as np

from edge.profiles.site import Crossing, Mount
from edge.readings import Floats

# A particle. Its place and its heading, a unit vector, are in its crossing's frame.
CROSSING, MODE, ALONG, ACROSS, PACE, FORWARD, LEFT, LOUDNESS = range(8)
COLUMNS = 8

# What a particle is doing.
WAITING = 0  # at a kerb, for the signal
IMPATIENT = 1  # at a kerb, for a gap in the traffic
WALKING = 2  # towards the road, over it, or just off it
PAUSED = 3  # on the road, for a moment
STUCK = 4  # on the road, for long
ROAMING = 5  # along the pavement, with no crossing in mind
IDLING = 6  # standing on the pavement

# A crossing. Metres are from the foot of the array, to its right and ahead of it.
RIGHT, AHEAD, TO_RIGHT, TO_AHEAD, LENGTH, HALF_WIDTH, SIGNAL, SHOWN_FOR = range(8)
WALK, CLEAR, DONT_WALK, UNKNOWN = range(4)
SIGNALS = {"walk": WALK, "clear": CLEAR, "dont_walk": DONT_WALK, "unknown": UNKNOWN}

TAG_HEIGHT = 1.0  # in a pocket or a bag


def crossing_table(mount: Mount, crossings: tuple[Crossing, ...]) -> Floats:
    turn = cmath.rect(1, math.radians(mount.heading))
    table = np.zeros((len(crossings), 8))
    for row, crossing in zip(table, crossings, strict=True):
        start = (complex(*crossing.kerbs[0]) - complex(*mount.position[:2])) * turn
        way = complex(*crossing.direction) * turn
        row[:] = start.real, start.imag, way.real, way.imag, crossing.length, crossing.width / 2, UNKNOWN, 0
    return table
