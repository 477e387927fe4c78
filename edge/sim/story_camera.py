"""What the unit's camera makes of a simulated street, a frame at a time, so that the street can react to it."""

from collections.abc import Sequence

import numpy as np

from edge.profiles.camera import Camera
from edge.profiles.site import CameraMount, Crossing
from edge.readings import Condition, Figure, Seen
from edge.sim.pictures import render
from edge.sim.pictures_things import KINDS, Thing
from edge.vision.eyes import Eyes
from edge.vision.view import View


class Stereo:
    """Rendered pairs through the real vision. Raises DeviceError without the extra `vision`."""

    def __init__(self, camera: Camera, mount: CameraMount, crossings: tuple[Crossing, ...], seed: int) -> None:
        self._eyes = Eyes(camera, mount, crossings)
        self._due: list[tuple[float, Sequence[Thing]]] = []
        self._pairs = render(camera, mount, iter(self._due.pop, None), crossings, seed=seed)

    def look(self, time: float, things: Sequence[Thing]) -> list[Seen | Condition]:
        self._due.append((time, things))
        return self._eyes.feed(next(self._pairs))


class TrueTracks:
    """With no pictures: the true place of everything that is in the camera's view."""

    def __init__(self, camera: Camera, mount: CameraMount) -> None:
        self._view = View(camera, mount, camera.size[::-1])

    def look(self, time: float, things: Sequence[Thing]) -> list[Seen | Condition]:
        view, figures = self._view, []
        for thing in things:
            middle = np.array([*((thing.x, thing.y) - view.foot), 0.8])
            if (
                (kind := KINDS[thing.shape])
                and np.hypot(*middle[:2]) < view.reach
                and view.shows(*view.project(middle))
            ):
                figures.append(Figure(str(thing.look), kind, thing.x, thing.y))
        return [Seen(time, tuple(figures))]
