"""Where a rectified pair looks. Places are metres east, north and up from the road beneath the left lens."""

import math
from functools import cached_property

import numpy as np

from edge.profiles.camera import Camera
from edge.profiles.site import CameraMount
from edge.readings import Floats

LEAST_DISPARITY = 4.0  # pixels; beyond, depth is too coarse to place anyone
FARTHEST = 40.0  # metres
_DISPARITY_ERROR = 0.12  # pixels, for one patch


def axes(mount: CameraMount) -> Floats:
    """The camera's right, down and forward, as rows."""
    heading, pitch, roll = np.radians([mount.heading, mount.pitch, mount.roll])
    right = np.array([np.cos(heading), -np.sin(heading), 0])
    forward = np.array([np.sin(heading) * np.cos(pitch), np.cos(heading) * np.cos(pitch), -np.sin(pitch)])
    down = np.cross(forward, right)
    return np.array([right * np.cos(roll) + down * np.sin(roll), down * np.cos(roll) - right * np.sin(roll), forward])


class View:
    """`shape` is of the pictures as they come. Large ones are worked on at a half, a third or less of their size."""

    def __init__(self, camera: Camera, mount: CameraMount, shape: tuple[int, ...], most_pixels: float = 5e5) -> None:
        self.shrink = max(math.ceil(math.sqrt(shape[0] * shape[1] / most_pixels)), 1)
        self.rows, self.columns = shape[0] // self.shrink, shape[1] // self.shrink
        self.step = 2 if self.rows * self.columns > 1.5e5 else 1  # pixels between the samples that become points
        self.focal = camera.focal / self.shrink
        self.centre = (np.array(camera.centre) + 0.5) / self.shrink - 0.5
        self.power = self.focal * camera.baseline  # depth times disparity
        self.axes, self.height = axes(mount), mount.position[2]
        self.foot = np.array(mount.position[:2])
        self.reach = min(self.power / LEAST_DISPARITY, self.focal / 12, FARTHEST)  # a body must be 6 pixels wide

    @cached_property
    def rays(self) -> Floats:
        """For each sample, the way from the lens to a depth of one metre."""
        v, u = np.mgrid[: self.rows : self.step, : self.columns : self.step]
        right, down = (u - self.centre[0]) / self.focal, (v - self.centre[1]) / self.focal
        return np.asarray(np.stack([right, down, np.ones_like(right)], -1) @ self.axes, np.float32)

    @cached_property
    def road(self) -> Floats:
        """Each sample's disparity on an empty road; 0 above the horizon."""
        return np.asarray(
            np.maximum(-self.rays[..., 2] * np.float32(self.power / max(self.height, 0.1)), np.float32(0))
        )

    def project(self, places: Floats) -> tuple[Floats, Floats, Floats]:
        """Column, row and disparity. What lies behind the camera gets a column outside the picture."""
        local = (places - (0, 0, self.height)) @ self.axes.T
        depth = np.maximum(local[..., 2], 0.05)
        u = np.where(local[..., 2] > 0.05, self.focal * local[..., 0] / depth + self.centre[0], -1e4)
        return u, self.focal * local[..., 1] / depth + self.centre[1], self.power / depth

    def shows(self, u: Floats, v: Floats, disparity: Floats) -> np.ndarray:
        """Whether both lenses have it in their picture."""
        return (u >= disparity) & (u < self.columns) & (v >= 0) & (v < self.rows)

    def blur(self, distance: Floats) -> Floats:
        """The standard error of a point along the line of sight, at this distance over the ground."""
        return np.asarray(_DISPARITY_ERROR * distance * np.hypot(distance, self.height - 1) / self.power)
