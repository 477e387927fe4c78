"""Each kernel against a plain twin."""

import numpy as np
import pytest
from scipy import ndimage

from edge.sim.pictures import cast, reach
from edge.vision.background import blend
from edge.vision.density import flood
from edge.vision.points import refine


def test_blend():
    rng = np.random.default_rng(0)
    grey, far, now, disparity = rng.uniform(-2, 9, (4, 20, 30)).astype(np.float32)
    raised, claimed = rng.random((2, 20, 30)) < 0.3
    rate, gap = np.where(claimed, 0, np.where(raised, 0.01, 0.2)), (disparity - far) * (disparity > 0)
    twin = grey + rate * (now - grey), far + gap * np.where(gap < -1, 0.2, rate)
    blend(grey, far, now, disparity, raised, claimed, 0.2, 0.01)
    np.testing.assert_allclose((grey, far), twin, atol=1e-5)


def test_refine():
    v, u = np.mgrid[:20, :60]
    left, right = ((128 + 90 * np.sin((u + shift) / 2 + v)).round().astype(np.uint8) for shift in (0, 6.3))
    fine, proven = refine(left, right, np.array([9, 9]), np.array([30, 30]), np.float32([6, 6]), np.float32([3, 6]))
    gap = right[7:12, 22:27] - left[7:12, 28:33].astype(float)
    slope = np.gradient(left.astype(float), axis=1)[7:12, 28:33]
    assert fine[0] == pytest.approx(6 + np.mean(gap * (slope - slope.mean())) / (slope.var() + 1))
    assert fine[0] == pytest.approx(6.3, abs=0.05)
    assert proven.tolist() == [True, False]


def test_flood():
    density = np.pad(ndimage.gaussian_filter(np.random.default_rng(0).random((40, 40)) ** 9, 1.5), 1).astype(np.float32)
    flat, land = density.ravel(), np.flatnonzero(density > 0.08)
    hill, island = flood(flat, land[np.argsort(-flat[land])], 42, 0.7)
    twin = ndimage.label(density > 0.08)[0].ravel()
    assert len(set(zip(island[land], twin[land], strict=True))) == twin.max() == len(set(island[land]))
    peaks = set()
    for cell in land:  # a peak has nothing higher within reach above the saddle
        around = ndimage.label(density > max(0.08, 0.7 * flat[cell]))[0].ravel()
        peaks |= {cell} if flat[around == around[cell]].max() == flat[cell] else set()
    assert set(hill[land]) == peaks


@pytest.mark.parametrize("box", [False, True])
def test_reach_and_cast(box):
    start, steps = np.array([0.2, -4.0, 0.1]), np.linspace(0, 8, 4001)
    rays = np.random.default_rng(0).normal((0, 1, 0), (0.25, 0, 0.25), (1, 40, 3))
    inside = np.linalg.norm(start + steps[:, None, None] * rays[0], np.inf if box else 2, axis=2) < 1
    twin = np.where(inside.any(0), steps[inside.argmax(0)], -1)
    assert [reach(box, *start, *ray) for ray in rays[0]] == pytest.approx(twin, abs=0.003)
    picture, depth = np.zeros((1, 40), np.float32), np.full((1, 40), 99, np.float32)
    parts = np.array([[box, 0, 0, 0, 1, 1, 1, 100.0]])
    cast(picture, depth, rays, start, np.eye(3), parts, np.array([[0, 0, 40, 1]]), np.zeros((4, 4)))
    assert depth[0] == pytest.approx(np.where(twin > 0, twin, 99), abs=0.003)
    assert picture[0] == pytest.approx((twin > 0) * (100 + 15 * (start[2] + twin * rays[0, :, 2])), abs=0.1)
