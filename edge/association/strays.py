"""Strays: the particles that stand for a carrier whom nobody sees. Rows are x, y and velocity."""

import math

import numpy as np

from edge.compiled import kernel
from edge.readings import Floats, Integers

STRAYS = 512

TURN_RATE = 0.15  # changes of course a second
STANDING = 0.35  # the share of courses that go nowhere
FASTEST = 1.8  # metres a second
WANDER = 0.25  # metres in a second, about the course


def scatter(x: float, y: float, reach: float, count: int, dice: np.random.Generator) -> Floats:
    """Anywhere within `reach`, but thinner further out, where signal strength tells places apart less well."""
    motion = np.zeros((count, 4))
    wander(motion, 0.0, 1.0, dice.random((count, 3)))
    radius = reach * ((np.arange(count) + dice.random()) / count) ** 1.2
    turn = 2 * np.pi * dice.random() + np.arange(count) * np.pi * (3 - np.sqrt(5))  # a sunflower leaves no holes
    motion[:, 0], motion[:, 1] = x + radius * np.sin(turn), y + radius * np.cos(turn)
    return motion


@kernel
def wander(motion: Floats, seconds: float, turning: float, luck: Floats) -> None:
    """Move on; the share `turning` take a new course. `luck` has three numbers from 0 to 1 for each stray."""
    step = WANDER * math.sqrt(12 * seconds)
    for h in range(len(motion)):
        if luck[h, 0] < turning:
            speed = FASTEST * max(luck[h, 0] / turning - STANDING, 0.0) / (1 - STANDING)
            motion[h, 2] = speed * math.sin(2 * math.pi * luck[h, 1])
            motion[h, 3] = speed * math.cos(2 * math.pi * luck[h, 1])
        motion[h, 0] += seconds * motion[h, 2] + step * (luck[h, 1] - 0.5)
        motion[h, 1] += seconds * motion[h, 3] + step * (luck[h, 2] - 0.5)


def draw(weights: Floats, count: int, dice: np.random.Generator) -> Integers:
    """Systematic resampling."""
    total = np.cumsum(weights)
    return np.asarray(np.searchsorted(total[:-1], (np.arange(count) + dice.random()) * total[-1] / count, "right"))
