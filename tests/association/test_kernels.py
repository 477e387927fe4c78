"""Each kernel against a plain numpy twin."""

import itertools

import numpy as np
from numpy.testing import assert_allclose

from edge.association import likelihood, strays
from edge.association.calibration import whiten
from edge.association.choice import compete
from edge.association.likelihood import CLEAR, FADED, WILD, age, expect, favour, weigh

ROW = np.array([1, 2, 1.5, -60, 2.2, 3, -2, 1, 0.5, 0.1, -0.2, 0.1, 4, 3, 2.0])


def normal(error, variance):
    return np.exp(-0.5 * error**2 / variance) / np.sqrt(2 * np.pi * variance)


def test_expect():
    distance = np.linalg.norm([4, -3, 1.5, likelihood.NEAREST])
    e, n = 4 / distance, -3 / distance
    mean = ROW[3:9] @ [1, -10 * np.log10(distance), e, n, e * e - n * n, 2 * e * n]
    assert_allclose(expect(ROW, 5.0, -1.0), (mean, np.exp(ROW[9:12] @ [np.log10(distance / 5), e, n])))


def test_the_split_filter_is_the_joint_one():
    rng, (mean, wider) = np.random.default_rng(0), expect(ROW, 5.0, -1.0)
    weights, gains, shadows = np.ones(1), np.array([[0, 25.0]]), np.tile([0, 0, 1.0], (3, 1, 1))
    weight, state, doubt = 1.0, np.zeros(4), np.diag([25.0, 1, 1, 1])
    shares, means, spreads = np.array([CLEAR, FADED]).T
    for antenna, rssi in zip(rng.integers(3, size=30), rng.normal(mean + 3, 5, 30), strict=True):
        weigh(ROW, rssi, 0.5, weights, np.array([[5.5, -1, 1, 0]]), gains, shadows[antenna])
        sees = np.eye(4)[0] + np.eye(4)[1 + antenna] * ROW[13] * wider
        errors = rssi - mean - sees @ state - means * ROW[12] * wider
        variances = sees @ doubt @ sees + (spreads * ROW[12] * wider) ** 2
        density = shares * normal(errors, variances)
        weight, pulls = weight * (density.sum() + WILD), density / variances / (density.sum() + WILD)
        state = state + doubt @ sees * (pulls @ errors)
        doubt = doubt - np.outer(doubt @ sees, doubt @ sees) * pulls.sum()
    assert_allclose([weights[0], *gains[0]], [weight, state[0], doubt[0, 0]], rtol=1e-6)


def test_favour_swaps_the_prior():
    gain = np.linspace(-40, 40, 8001)
    ratio = (normal(gain - 2, 3) * normal(gain, likelihood.ALIKE**2) / normal(gain, 25)).sum() * 0.01
    assert_allclose(favour(np.array([[2, 3.0]]), 25.0, 0.8), 0.2 + 0.8 * ratio)


def test_age():
    gains, shadows = np.array([[2, 3.0]]), np.tile([1, 0.2, 0.5], (2, 1, 1))
    age(2.0, 1.0, np.array([1.0, 4.0]), 25.0, gains, shadows)
    kept, slow = np.exp(-np.array([1, 0.25]) - 2 / likelihood.SHADOW_TIME), np.exp(-2 / likelihood.GAIN_TIME)
    assert_allclose(shadows[:, 0], np.column_stack([kept, 0.2 * kept, 1 - 0.5 * kept**2]))
    assert_allclose(gains[0], [2 * slow, 25 - 22 * slow**2])


def test_wander():
    rng = np.random.default_rng(0)
    motion, luck = rng.normal(size=(50, 4)), rng.random((50, 3))
    speed = strays.FASTEST * np.maximum(luck[:, :1] / 0.5 - strays.STANDING, 0) / (1 - strays.STANDING)
    course = speed * np.column_stack([np.sin(2 * np.pi * luck[:, 1]), np.cos(2 * np.pi * luck[:, 1])])
    velocity = np.where(luck[:, :1] < 0.5, course, motion[:, 2:])
    place = motion[:, :2] + 0.25 * velocity + strays.WANDER * np.sqrt(3) * (luck[:, 1:] - 0.5)
    strays.wander(motion, 0.25, 0.5, luck)
    assert_allclose(motion, np.hstack([place, velocity]), atol=1e-12)


def test_whiten():
    time, columns = np.arange(20) ** 1.3, np.random.default_rng(0).normal(size=(20, 2))
    covariance = 0.4 * np.exp(-abs(time[:, None] - time) / 5) + 0.6 * np.eye(20)
    white, determinant = whiten(columns, np.exp(-np.diff(time, prepend=-np.inf) / 5), 0.4)
    assert_allclose(white, np.linalg.solve(np.linalg.cholesky(covariance), columns))
    assert_allclose(determinant, np.linalg.slogdet(covariance)[1])


def test_competition_is_close_to_the_sum_over_all_assignments():
    shares, exact = np.array([[0.9, 0.05, 0.04, 0.01], [0.5, 0.4, 0.05, 0.05]]), np.zeros((2, 4))
    for one, two in itertools.product(range(4), repeat=2):
        exact[[0, 1], [one, two]] += shares[0, one] * shares[1, two] * (0.05 if one == two < 3 else 1)
    assert_allclose(compete(shares[:, :3]), (exact / exact.sum(axis=1, keepdims=True))[:, :3], atol=0.06)
