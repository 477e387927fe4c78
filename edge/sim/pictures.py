"""Renders what a stereo pair would see of a street, by casting a ray for each pixel."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

import numpy as np

from edge.compiled import kernel
from edge.profiles.camera import Camera
from edge.profiles.site import CameraMount, Crossing
from edge.readings import Floats, Pair
from edge.sim.pictures_things import Thing
from edge.vision.depth import Picture
from edge.vision.opencv import opencv
from edge.vision.view import axes

Light = Literal["cloud", "sun", "night"]

_CORNERS = np.array([(a, b, c) for a in (-1, 1) for b in (-1, 1) for c in (-1, 1)])
_SUN = np.array([-0.9, -0.5, 1.0])  # towards it
_HORIZON = 150.0  # metres
_WEAVE = 0.06  # metres between the spots of a texture
_LAMP = 11.0  # metres at which the infrared lamp's light has halved


def render(
    camera: Camera,
    mount: CameraMount,
    moments: Iterable[tuple[float, Sequence[Thing]]],
    crossings: Sequence[Crossing] = (),
    light: Light = "sun",
    seed: int = 0,
) -> Iterator[Pair]:
    """Pictures of `camera.size`. The sun casts hard shadows; at night the only light is the unit's own lamp."""
    rng = np.random.default_rng(seed)
    grain = rng.uniform(-1, 1, (128, 128))
    eyes = [_Eye(camera, mount, shift, grain, crossings) for shift in (0, camera.baseline)]
    pixels = camera.size[0] * camera.size[1]
    noise = rng.normal(0, 4 if light == "night" else 2, 2 * pixels).astype(np.float32)

    def expose(picture: Floats, gain: float) -> Picture:
        picture = picture * np.float32(gain) + noise[rng.integers(pixels) :][:pixels].reshape(picture.shape)
        return np.clip(picture, 0, 255).astype(np.uint8)

    for time, things in moments:
        solids = [_Solid(thing) for thing in things]
        yield Pair(time, expose(eyes[0].see(solids, light), 1.0), expose(eyes[1].see(solids, light), 0.92))


class _Solid:
    def __init__(self, thing: Thing) -> None:
        sin, cos = math.sin(math.radians(thing.heading)), math.cos(math.radians(thing.heading))
        self.frame = np.array([[sin, cos, 0], [-cos, sin, 0], [0, 0, 1]])  # forward, left, up
        self.place, self.parts = np.array([thing.x, thing.y, 0.0]), thing.parts()
        self.corners = (self.parts[:, None, 1:4] + _CORNERS * self.parts[:, None, 4:]) @ self.frame + self.place
        self.shades = 55.0 + (thing.look * 47 + np.arange(len(self.parts)) // 2 * 83) % 130


class _Eye:
    def __init__(
        self, camera: Camera, mount: CameraMount, shift: float, grain: Floats, crossings: Sequence[Crossing]
    ) -> None:
        self._camera, self._axes, self._grain = camera, axes(mount), grain
        self._origin = mount.position + shift * self._axes[0]
        self._rays = self._through(0, 0)
        self._depth = self._to_road(self._rays)
        offsets = [(a, b) for a in (-0.25, 0.25) for b in (-0.25, 0.25)]  # against jagged stripes
        self._road = np.mean([self._paving(self._through(*offset), crossings) for offset in offsets], 0)

    def see(self, solids: list[_Solid], light: Light) -> Floats:
        cv2, picture, depth = opencv(), self._road.astype(np.float32), self._depth.copy()
        if light == "sun" and solids:
            shade = np.zeros(picture.shape, np.uint8)
            for solid in solids:
                outlines, ahead = self._project(solid.corners - solid.corners[..., 2:] * _SUN)
                for outline in outlines[ahead.all(1)]:
                    cv2.fillConvexPoly(shade, cv2.convexHull((16 * outline).astype(np.int32)), 130, cv2.LINE_AA, 4)
            picture *= 1 - shade * np.float32(1 / 255)
        for solid in solids:
            outlines, ahead = self._project(solid.corners)
            windows = np.clip(np.c_[outlines.min(1), outlines.max(1) + 2], 0, self._camera.size * 2) * np.any(
                ahead, axis=1, keepdims=True
            )
            start = solid.frame @ (self._origin - solid.place)
            parts = np.c_[solid.parts, solid.shades]
            cast(picture, depth, self._rays, start, solid.frame, parts, windows.astype(np.int64), self._grain)
        return np.asarray(picture * 1.2 / (1 + (depth / _LAMP) ** 2) if light == "night" else picture)

    def _project(self, places: Floats) -> tuple[Floats, np.ndarray]:
        local = (places - self._origin) @ self._axes.T
        pixels = self._camera.focal * local[..., :2] / np.maximum(local[..., 2:], 0.1) + self._camera.centre
        return pixels, local[..., 2] > 0.1

    def _through(self, right: float, down: float) -> Floats:
        (width, height), (u0, v0), focal = self._camera.size, self._camera.centre, self._camera.focal
        u, v = np.meshgrid((np.arange(width) + right - u0) / focal, (np.arange(height) + down - v0) / focal)
        return np.asarray(np.stack([u, v, np.ones_like(u)], -1) @ self._axes)

    def _to_road(self, rays: Floats) -> Floats:
        return np.asarray(np.minimum(self._origin[2] / np.maximum(-rays[..., 2], 1e-9), _HORIZON), np.float32)

    def _paving(self, rays: Floats, crossings: Sequence[Crossing]) -> Floats:
        cv2, depth = opencv(), self._to_road(rays)
        x, y, _ = np.moveaxis(self._origin + rays * depth[..., None], -1, 0)
        grey = np.full(depth.shape, 105.0)
        for cell in (0.08, 0.3, 1.1):
            where = ((value / cell % len(self._grain)).astype(np.float32) for value in (x, y))
            spots = cv2.remap(self._grain, *where, cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP)
            grey += 12 * spots / (1 + (depth**2 / (self._origin[2] * self._camera.focal * cell * 2)) ** 2)
        for crossing in crossings:
            (x0, y0), (east, north) = crossing.kerbs[0], crossing.direction
            along, across = (x - x0) * east + (y - y0) * north, (y - y0) * east - (x - x0) * north
            grey += 80 * (
                (along > 0) & (along < crossing.length) & (abs(across) < crossing.width / 2) & (along % 1 < 0.5)
            )
        return np.where(depth < _HORIZON, grey, 190.0)


@kernel
def reach(box: bool, x: float, y: float, z: float, dx: float, dy: float, dz: float) -> float:
    """How far along a ray the unit sphere or cube begins; negative for a miss."""
    if box:
        near, far = -1e9, 1e9
        for start, step in ((x, dx), (y, dy), (z, dz)):
            one, other = (-1 - start) / (step + 1e-12), (1 - start) / (step + 1e-12)
            near, far = max(near, min(one, other)), min(far, max(one, other))
        return near if near <= far else -1.0
    a, b = dx * dx + dy * dy + dz * dz, x * dx + y * dy + z * dz
    room = b * b - a * (x * x + y * y + z * z - 1)
    return (-b - math.sqrt(room)) / a if room > 0 else -1.0


@kernel
def _weave(grain: Floats, u: float, v: float) -> float:
    i, j = math.floor(u), math.floor(v)
    p, q, size = u - i, v - j, len(grain)
    near = grain[i % size, j % size] * (1 - q) + grain[i % size, (j + 1) % size] * q
    far = grain[(i + 1) % size, j % size] * (1 - q) + grain[(i + 1) % size, (j + 1) % size] * q
    return float(near * (1 - p) + far * p)


@kernel
def cast(
    picture: Floats,
    depth: Floats,
    rays: Floats,
    start: Floats,
    frame: Floats,
    parts: Floats,
    windows: np.ndarray,
    grain: Floats,
) -> None:
    """Draws one thing's parts where they are nearer than `depth`. `start` is the lens, in the thing's frame."""
    for n in range(len(parts)):
        form, forward, left, up, long, wide, high, shade = parts[n]
        x, y, z = start[0] - forward, start[1] - left, start[2] - up
        for v in range(windows[n, 1], windows[n, 3]):
            for u in range(windows[n, 0], windows[n, 2]):
                dx = frame[0, 0] * rays[v, u, 0] + frame[0, 1] * rays[v, u, 1]
                dy, dz = frame[1, 0] * rays[v, u, 0] + frame[1, 1] * rays[v, u, 1], np.float64(rays[v, u, 2])
                far = reach(form > 0, x / long, y / wide, z / high, dx / long, dy / wide, dz / high)
                if 0 < far < depth[v, u]:
                    a, b, c = x + far * dx, y + far * dy, z + far * dz
                    spots = _weave(grain, (a + 0.7 * b) / _WEAVE + shade, (c + 0.6 * b) / _WEAVE)
                    spots += _weave(grain, (a - 0.7 * b) / (3 * _WEAVE), (c + 0.6 * b) / (3 * _WEAVE) + shade)
                    depth[v, u], picture[v, u] = far, shade * (1 + 0.15 * c / high + (0.1 if form else 0.18) * spots)
