"""Strays: the particles that stand for a carrier whom nobody sees. Rows are x, y and velocity."""

import numpy as np

from edge.readings import Floats, Integers

STRAYS = 512

_TURN_RATE = 0.15  # changes of course a second
_STANDING = 0.35  # the share of courses that go nowhere
_FASTEST = 1.8  # metres a second
_WANDER = 0.25  # metres in a second, about the course


def _courses(count: int, dice: np.random.Generator) -> Floats:
    pace, turn = dice.random((2, count))
    speed = _FASTEST * np.maximum(pace - _STANDING, 0) / (1 - _STANDING)
    return np.column_stack([speed * np.sin(2 * np.pi * turn), speed * np.cos(2 * np.pi * turn)])


def scatter(x: float, y: float, reach: float, count: int, dice: np.random.Generator) -> Floats:
    """Anywhere within `reach`, but thinner further out, where signal strength tells places apart less well."""
    radius = reach * ((np.arange(count) + dice.random()) / count) ** 1.2
    turn = 2 * np.pi * dice.random() + np.arange(count) * np.pi * (3 - np.sqrt(5))  # a sunflower leaves no holes
    return np.column_stack([x + radius * np.sin(turn), y + radius * np.cos(turn), _courses(count, dice)])


def wander(motion: Floats, seconds: float, dice: np.random.Generator) -> None:
    turning = np.flatnonzero(dice.random(len(motion)) < _TURN_RATE * seconds)
    motion[turning, 2:] = _courses(len(turning), dice)
    motion[:, :2] += seconds * motion[:, 2:] + _WANDER * np.sqrt(seconds) * dice.standard_normal((len(motion), 2))


def draw(weights: Floats, count: int, dice: np.random.Generator) -> Integers:
    """Systematic resampling."""
    total = np.cumsum(weights)
    return np.minimum(np.searchsorted(total, (np.arange(count) + dice.random()) * total[-1] / count), len(total) - 1)
