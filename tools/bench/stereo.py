"""Stereo tracking on rendered streets: its cost beside OpenCV's disparity alone, and its accuracy."""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from edge.profiles.camera import Camera
from edge.profiles.site import CameraMount, Crossing
from edge.readings import Seen
from edge.sim.pictures import Light, render
from edge.sim.pictures_things import KINDS, Actor, Shape, Thing, moments
from edge.vision.depth import disparities_for, matcher
from edge.vision.eyes import Eyes
from edge.vision.opencv import opencv
from edge.vision.view import View

CAMERA = Camera(focal=480.0, centre=(319.5, 239.5), baseline=0.3)
CROSSING = Crossing(name="main", kerbs=((0.0, 6.0), (0.0, 13.0)))
SECONDS, RATE = 20, 15
_RANGE = 16.0  # metres within which people are scored
_NEAR = {"pedestrian": 0.6, "cyclist": 1.2, "vehicle": 3.0}  # metres
_GRACE = 0.7  # seconds in view before someone must have been found

Moment = tuple[float, list[Thing]]


def street(seed: int, people: int) -> tuple[CameraMount, list[Actor]]:
    """People gather at both kerbs while a car and a cyclist pass, and then cross against each other."""
    rng = np.random.default_rng(seed)
    mount = CameraMount(
        position=(rng.uniform(-3, 3), 0.0, rng.uniform(3.5, 5.5)), pitch=rng.uniform(22, 28), roll=rng.uniform(-3, 3)
    )
    mount = mount.model_copy(update={"heading": -math.degrees(math.atan2(mount.position[0], 9))})
    actors = [
        Actor("post", (0, SECONDS), (2.6, 2.6), (5.8, 5.8)),
        Actor("car", (1, 7), (-22, 22), (8.2, 8.2)),
        Actor("cyclist", (1, 9), (20, -20), (11.5, 11.5)),
    ]
    shapes: tuple[Shape, ...] = ("adult", "adult", "child", "wheelchair", "adult")
    lanes = rng.permutation(np.linspace(-0.4 * (people - 1), 0.4 * (people - 1), people))
    for index, lane in enumerate(lanes):
        kerb, beyond = (5.5, 17.0) if index % 2 else (13.5, 1.0)
        kerb += (kerb - beyond) * rng.uniform(0, 0.08)
        side, come, go = math.copysign(9, lane), rng.uniform(0.3, 2), rng.uniform(9.5, 11)
        times = come, come + 6.5, go, go + abs(beyond - kerb) / rng.uniform(0.9, 1.5)
        actors.append(Actor(shapes[index % 5], times, (lane + side, lane, lane, lane), (kerb, kerb, kerb, beyond)))
    return mount, actors


def score(view: View, truth: Sequence[Moment], seen: Iterable[Seen]) -> dict[str, float]:
    """People count while their middle is in the picture, hidden or not."""
    figures = {one.time: list(one.figures) for one in seen}
    counts: Counter[str] = Counter()
    errors, names, since = [], defaultdict(set), dict[int, float]()
    for now, things in truth:
        free = figures.get(now, [])
        gaps = sorted(
            (math.hypot(figure.x - thing.x, figure.y - thing.y), thing.look, index)
            for thing in things
            for index, figure in enumerate(free)
            if figure.kind == KINDS[thing.shape]
        )
        matches: dict[int, tuple[float, int]] = {}
        for gap, look, index in gaps:
            if gap < _NEAR[free[index].kind] and look not in matches and index not in (i for _, i in matches.values()):
                matches[look] = gap, index
        for thing in things:
            place, kind = np.array([*((thing.x, thing.y) - view.foot), 0.8]), KINDS[thing.shape]
            if not kind or not view.shows(*view.project(place)) or np.hypot(*place[:2]) > _RANGE:
                since.pop(thing.look, None)
            elif now - since.setdefault(thing.look, now) >= _GRACE:
                counts.update({kind: 1, f"{kind} found": thing.look in matches})
                if kind == "pedestrian" and thing.look in matches:
                    errors.append(matches[thing.look][0])
                    names[thing.look].add(free[matches[thing.look][1]].track)
        spare = (figure for index, figure in enumerate(free) if index not in (i for _, i in matches.values()))
        counts["false"] += sum(f.kind == "pedestrian" and math.dist((f.x, f.y), view.foot) < _RANGE for f in spare)
    return {f"{kind}s found": counts[f"{kind} found"] / counts[kind] for kind in _NEAR if counts[kind]} | {
        "false for each true": counts["false"] / max(counts["pedestrian"], 1),
        "median error m": float(np.median(errors or [math.inf])),
        "identity changes for each person": sum(len(own) - 1 for own in names.values()) / max(len(names), 1),
    }


def trial(seed: int, people: int, light: Light) -> dict[str, float]:
    opencv().setNumThreads(1)
    mount, actors = street(seed, people)
    rehearsal = Eyes(CAMERA, mount)
    for pair in render(CAMERA, mount, moments(actors, (0, 4, 4.1))):  # compiles the kernels
        rehearsal.feed(pair)
    truth = list(moments(actors, np.arange(SECONDS * RATE) / RATE))
    view, eyes = View(CAMERA, mount, CAMERA.size[::-1]), Eyes(CAMERA, mount, (CROSSING,))
    peer, seen, ours, theirs = matcher(disparities_for(view)), list[Seen](), [], []
    for number, pair in enumerate(render(CAMERA, mount, truth, (CROSSING,), light, seed)):
        start = time.process_time()
        seen += [reading for reading in eyes.feed(pair) if isinstance(reading, Seen)]
        ours.append((middle := time.process_time()) - start)
        if number % 5 == 0:
            peer.compute(pair.left, pair.right)
            theirs.append(time.process_time() - middle)
    return {
        "cost over disparity alone": float(np.mean(ours) / np.mean(theirs)),
        "the same, 95th percentile": float(np.percentile(ours, 95) / np.mean(theirs)),
        "ms for each pair": 1e3 * float(np.mean(ours)),
    } | score(view, truth, seen)


def measure() -> dict[str, float]:
    cases: tuple[tuple[int, Light], ...] = ((4, "sun"), (4, "night"), (10, "sun"))
    return {
        f"{people} people, {light}: {name}": figure
        for seed, (people, light) in enumerate(cases)
        for name, figure in trial(seed, people, light).items()
    }
