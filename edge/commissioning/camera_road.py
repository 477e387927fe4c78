"""Finds a rectified pair's height, pitch and roll from the road, which is a plane in its disparities."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edge.errors import InputError
from edge.profiles.camera import Camera
from edge.readings import Floats, Pair
from edge.vision.depth import Depth
from edge.vision.opencv import opencv

_STEP = 4  # pixels between samples
_ON_ROAD = 0.5  # pixels of disparity
_TRIES = 400
_LEAST_SHARE = 0.12  # of the picture


@dataclass(frozen=True)
class Pose:
    height: float
    pitch: float
    roll: float
    share: float  # of the picture, that is road
    residual: float  # pixels of disparity, root mean square


def find_pose(source: Path, camera: Camera, pairs: Iterable[Pair]) -> Pose:
    """Whoever passes is voted out by the other pairs, and what stands there by the road's greater area."""
    maps = [_disparity(pair) for pair in pairs]
    if not maps:
        raise InputError(f"{source}: no pictures")
    disparity = np.sort(maps, 0)[len(maps) // 2]
    v, u = np.nonzero(disparity > 2)
    found = disparity[v, u].astype(np.float64)
    rays = np.column_stack([u * _STEP - camera.centre[0], v * _STEP - camera.centre[1], np.full(len(u), camera.focal)])
    plane = _likeliest(rays, found) if len(found) > _LEAST_SHARE * disparity.size else None
    if plane is not None:
        for _ in range(5):
            on = np.abs(rays @ plane - found) < _ON_ROAD
            plane = np.linalg.lstsq(rays[on], found[on])[0]
    if plane is None or on.sum() < _LEAST_SHARE * disparity.size:
        raise InputError(f"{source}: no road in sight; are the pictures rectified, lit, and left and right in order?")
    # Disparity is baseline / height times the ray's part along the vertical.
    (right, down, forward), size = plane, float(np.linalg.norm(plane))
    return Pose(
        round(camera.baseline / size, 3),
        round(math.degrees(math.asin(forward / size)), 2) + 0.0,
        round(math.degrees(math.atan2(right, down)), 2) + 0.0,
        float(on.sum() / disparity.size),
        float(np.std(rays[on] @ plane - found[on])),
    )


def _disparity(pair: Pair) -> Floats:
    """Negative where nothing matched, and where the picture is so blank that the matcher only guessed."""
    cv2, left = opencv(), pair.left
    found = Depth(16 * int(np.clip(left.shape[1] // 100, 2, 16)), _STEP).measure(left, pair.right)
    contrast = cv2.morphologyEx(left, cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8))[::_STEP, ::_STEP]
    return np.where(contrast > 3, found, -1)


def _likeliest(rays: Floats, found: Floats) -> Floats | None:
    """The plane with most on it and least beneath it, of those that lie below the camera: a wall ahead does not count,
    unless the camera may be looking straight down at it."""
    rng = np.random.default_rng(0)
    some = rng.integers(len(found), size=3000)
    trios = rng.integers(len(found), size=(_TRIES, 3))
    planes = (np.linalg.pinv(rays[trios]) @ found[trios][..., None])[..., 0]
    above = found[some] - planes @ rays[some].T
    votes = (np.abs(above) < _ON_ROAD).sum(1) - (above < -3 * _ON_ROAD).sum(1)
    size = np.linalg.norm(planes, axis=1)
    votes *= (np.abs(planes[:, 0]) < 0.6 * size) & (planes[:, 1] > -0.3 * size) & (planes[:, 2] > -0.5 * size)
    upright = planes[:, 1] > 0.5 * size
    if (votes * upright).max() > 0.25 * len(some):
        votes *= upright
    return np.asarray(planes[votes.argmax()]) if votes.max() > 0 else None
