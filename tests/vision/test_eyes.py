"""Rendered streets in, tracks and faults out."""

import math
import sys
from collections import defaultdict
from functools import cache

import numpy as np
import pytest

from edge.errors import DeviceError
from edge.profiles.camera import Camera
from edge.profiles.site import CameraMount, Crossing
from edge.readings import Condition, Pair, Seen
from edge.sim.pictures import render
from edge.sim.pictures_things import Actor, moments
from edge.vision.dusk import Dusk
from edge.vision.eyes import Eyes
from edge.vision.opencv import from_extra

CAMERA = Camera(focal=240.0, centre=(159.5, 79.5), baseline=0.4, size=(320, 160))
MOUNT = CameraMount(position=(0.0, 0.0, 4.0), pitch=22.0, roll=2.0)
CROSSINGS = (Crossing(name="main", kerbs=((0.0, 6.0), (0.0, 12.0))),)


def film(actors, times, mount=MOUNT, light="sun"):
    return list(render(CAMERA, mount, moments(actors, times), CROSSINGS, light))


def watch(pairs, mount=MOUNT):
    eyes = Eyes(CAMERA, mount, CROSSINGS)
    return [reading for pair in pairs for reading in eyes.feed(pair)]


def tracks(readings):
    found = defaultdict(list)
    for seen in readings:
        for figure in seen.figures:
            found[figure.track].append((seen.time, figure))
    return list(found.values())


def tenths(seconds):
    return np.arange(round(seconds * 10)) / 10


@pytest.mark.parametrize(
    ("shape", "speed", "kind", "light"),
    [
        ("adult", 1.4, "pedestrian", "night"),
        ("adult", 3.2, "pedestrian", "sun"),
        ("child", 1.0, "pedestrian", "sun"),
        ("wheelchair", 1.0, "pedestrian", "sun"),
        ("cyclist", 4.5, "cyclist", "sun"),
        ("car", 5.0, "vehicle", "sun"),
    ],
)
def test_each_kind_is_one_track(shape, speed, kind, light):
    actor = Actor(shape, (0.1, 1.5), (-0.7 * speed, 0.7 * speed), (8, 8))
    (track,) = tracks(watch(film([actor], tenths(1.5), light=light)))
    time, last = track[-1]
    assert (time, last.kind) == (1.4, kind)
    assert math.dist((last.x, last.y), (0.6 * speed, 8)) < (1 if kind == "vehicle" else 0.3)


def test_two_abreast_are_two_in_the_sites_own_frame():
    mount = MOUNT.model_copy(update={"position": (500_000.0, 4e6, 4.0), "heading": 90.0})
    actors = [Actor("adult", (0.1, 2), (500_007, 500_009), (4e6 + y, 4e6 + y)) for y in (-0.33, 0.33)]
    found = tracks(watch(film(actors, tenths(1.5), mount), mount))
    assert sorted(track[-1][1].y - 4e6 for track in found) == pytest.approx([-0.33, 0.33], abs=0.15)


@pytest.mark.parametrize("distance", [7, 12])
def test_a_tight_crowd_is_never_a_vehicle(distance):
    places = [(0.6 * file + 0.3 * rank - 1.5, distance + 0.7 * rank) for rank in range(3) for file in range(5)]
    actors = [Actor("adult", (0.1, 2), (x, x), (y, y + 2)) for x, y in places]
    found = tracks(watch(film(actors, tenths(1.9))))
    assert {figure.kind for track in found for _, figure in track} == {"pedestrian"}
    assert len(found) >= 3


def test_someone_who_waits_is_never_absorbed():
    actor = Actor("adult", (0.1, 1, 999), (0, 1, 1), (7, 7, 7))
    (track,) = tracks(watch(film([actor], [*tenths(1.5), *np.arange(2, 101, 2.0)])))
    assert track[-1][0] == 100


def test_furniture_is_ignored_and_the_first_frame_leaves_no_ghost():
    actors = [Actor("post", (0, 9), (-2, -2), (7, 7)), Actor("adult", (0, 0.5, 2.5), (0, 0, 2.5), (7, 7, 7))]
    (track,) = tracks(watch(film(actors, tenths(2.5))))
    assert track[0][0] > 0.5
    assert track[-1][1].x == pytest.approx(2.4, abs=0.3)


def test_a_track_holds_behind_a_bus():
    actors = [Actor("adult", (0.1, 9), (0, 0), (11, 11)), Actor("bus", (1, 5), (-14, 14), (8, 8))]
    found = tracks(watch(film(actors, tenths(5))))
    (walker,) = [track for track in found if track[-1][1].kind == "pedestrian"]
    assert [time for time, _ in walker][-40:] == list(tenths(5))[-40:]


@cache
def empty():
    return film([], tenths(4))


def covered(picture):
    return (120 + picture // 64).astype(np.uint8)


@pytest.mark.parametrize(
    ("word", "spoil"),
    [
        ("dark", lambda pair: (pair.left // 20, pair.right // 20)),
        ("blinded", lambda pair: (pair.left, covered(pair.right))),
        (
            "blinded",
            lambda pair: [np.hstack([e[:, :60], covered(e[:, 60:260]), e[:, 260:]]) for e in (pair.left, pair.right)],
        ),
        ("frozen", lambda pair: (empty()[0].left, pair.right)),
        ("out of pose", lambda pair: [np.roll(eye, (9, 25), (0, 1)) for eye in (pair.left, pair.right)]),
        ("wrong size", lambda pair: (pair.left[1:], pair.right[1:])),
    ],
)
def test_a_fault_is_not_an_empty_street(word, spoil):
    readings = watch([Pair(pair.time, *spoil(pair)) if 0.5 <= pair.time < 2 else pair for pair in empty()])
    failed, mended = [reading for reading in readings if isinstance(reading, Condition)]
    assert (failed.part, failed.ok, mended.ok) == ("camera", False, True)
    assert failed.detail.startswith(word)
    assert failed.time == pytest.approx(1.5 if word == "frozen" else 0.5, abs=0.11)
    assert not [r for r in readings if isinstance(r, Seen) and (r.figures or failed.time <= r.time < mended.time)]


def test_after_a_gap_nothing_is_said_until_people_are_found_again():
    readings = watch(film([Actor("adult", (0.1, 1, 99), (0, 1, 1), (7, 7, 7))], [*tenths(1), *(20 + tenths(1.3))]))
    later = [seen for seen in readings if seen.time > 1]
    assert {figure.track for seen in later for figure in seen.figures} == {"c2"}
    assert all(seen.figures for seen in later)


def test_a_wrong_pose_is_a_fault_from_the_start():
    (fault,) = watch(empty()[:5], MOUNT.model_copy(update={"pitch": 35.0}))
    assert fault.detail.startswith("out of pose")


def test_a_change_of_exposure_is_nothing():
    dimmed = [Pair(p.time, p.left // 2, p.right // 2) if p.time > 0.5 else p for p in empty()[:15]]
    assert watch(dimmed) == [Seen(pair.time, ()) for pair in dimmed]


def test_the_lamp_does_not_flicker_in_its_own_light():
    dusk, switches = Dusk(), 0
    for time in np.arange(0, 7200, 0.5):
        was = dusk.dark
        dusk.update(time, 100 if dusk.dark else 20, busy=False)
        switches += was != dusk.dark
    assert dusk.dark
    assert switches < 16
    for time in range(7200, 9100):
        dusk.update(time, 100, busy=False)
    assert not dusk.dark


def test_a_missing_library_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "cv2", None)
    with pytest.raises(DeviceError, match="extra `vision`"):
        from_extra("cv2")
