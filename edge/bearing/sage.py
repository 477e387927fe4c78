"""SAGE on one response of the array: how many rays there are, where each comes from, and how surely.

A ray is added where the grid says that it helps most, and each in turn is searched for again with the others held
(the space-alternating step). Plain SAGE then crawls on close coherent rays, because each step undoes the last. So the
others are projected out rather than subtracted, and Gauss-Newton steps move all directions at once, off the grid.

A direction is the unit vector to the source, projected on the array's own one or two axes.
"""

import numpy as np

from edge.compiled import kernel
from edge.readings import Complexes, Floats

MOST_RAYS = 4
# Columns of the result: the direction, the power at one antenna, and the direction's covariance.
U, V, POWER, VAR_U, VAR_V, COV_UV = range(6)

_CHANCE = 0.01  # an added ray must fit better than all but this share of rays fitted to pure model error
_ABOVE_NOISE = 10.0  # and explain this many times the noise variance
_MOST_CANCELLATION = 4.0  # rays far louder than their sum are bending to model error


@kernel
def fit(response: Complexes, noise: float, phases: Floats, grid: Floats, steering: Complexes) -> tuple[Floats, float]:
    """The rays, strongest first, and the share of the response's power that they leave unexplained.

    `noise` is the variance of each entry of `response`. `phases[m]` is antenna m's phase for a unit step of direction
    on each axis, and `steering[g]` the response to direction `grid[g]`.
    """
    size, axes = phases.shape
    energy = _energy(response)
    directions, gains = np.zeros((MOST_RAYS, axes)), np.zeros(MOST_RAYS, np.complex128)
    basis, rest = np.zeros((MOST_RAYS + 1, size), np.complex128), np.zeros(size, np.complex128)
    rays, chosen, chosen_misfit = np.zeros((MOST_RAYS, 6)), 0, energy
    for count in range(1, MOST_RAYS + 1):
        freedom = 2 * size - count * (2 + axes)
        if chosen and (freedom < 2 or chosen_misfit < _ABOVE_NOISE * noise + 1e-10 * energy):
            break
        for turn in range(1 if count == 1 else 2 * count):
            _search(response, phases, grid, steering, directions[:count], basis, rest, gains)
            if turn < 2 * count - 1:
                _rotate(directions[:count])
        misfit, curvature = _refine(response, phases, directions[:count], basis, rest, gains)
        if chosen and not (
            misfit < chosen_misfit * _CHANCE ** (2 * (count - chosen) / freedom)
            and chosen_misfit - misfit > _ABOVE_NOISE * noise * (count - chosen)
            and size * _energy(gains[:count]) < _MOST_CANCELLATION * energy
        ):
            continue
        chosen, chosen_misfit = count, misfit
        _describe(directions[:count], gains, curvature, max(noise, 2 * misfit / max(freedom, 1)), rays)
    return rays[:chosen], chosen_misfit / energy


@kernel
def _energy(values: Complexes) -> float:
    energy = 0.0
    for value in values:
        energy += value.real**2 + value.imag**2
    return energy


@kernel
def _rotate(directions: Floats) -> None:
    for k in range(len(directions) - 1):
        for axis in range(directions.shape[1]):
            directions[k, axis], directions[k + 1, axis] = directions[k + 1, axis], directions[k, axis]


@kernel
def _remove(vector: Complexes, unit: Complexes) -> complex:
    """Take from `vector` its part along `unit`, and return that part's size."""
    part = 0j
    for m in range(len(vector)):
        part += np.conj(unit[m]) * vector[m]
    for m in range(len(vector)):
        vector[m] -= part * unit[m]
    return part


@kernel
def _steer(phases: Floats, direction: Floats, out: Complexes) -> None:
    for m in range(len(phases)):
        phase = 0.0
        for axis in range(len(direction)):
            phase += phases[m, axis] * direction[axis]
        out[m] = complex(np.cos(phase), np.sin(phase))


@kernel
def _project(
    response: Complexes, phases: Floats, directions: Floats, basis: Complexes, rest: Complexes, gains: Complexes
) -> float:
    """Least squares by Gram-Schmidt: fills `basis`, `gains` and `rest`, and returns the energy of the last."""
    count = len(directions)
    upper = np.zeros((MOST_RAYS, MOST_RAYS), np.complex128)
    for m in range(len(rest)):
        rest[m] = response[m]
    for k in range(count):
        _steer(phases, directions[k], basis[k])
        for j in range(k):
            upper[j, k] = _remove(basis[k], basis[j])
        upper[k, k] = inverse = 1 / np.sqrt(_energy(basis[k]) + 1e-12)
        for m in range(len(rest)):
            basis[k, m] *= inverse
        gains[k] = _remove(rest, basis[k])
    for k in range(count - 1, -1, -1):
        for j in range(k + 1, count):
            gains[k] -= upper[k, j] * gains[j]
        gains[k] *= upper[k, k]
    return _energy(rest)


@kernel
def _search(
    response: Complexes,
    phases: Floats,
    grid: Floats,
    steering: Complexes,
    directions: Floats,
    basis: Complexes,
    rest: Complexes,
    gains: Complexes,
) -> None:
    """Move the last ray to the grid point that explains most of what the others cannot."""
    others, size = len(directions) - 1, len(rest)
    _project(response, phases, directions[:others], basis, rest, gains)
    for m in range(size):
        basis[others, m] = rest[m]
    best, best_gain = 0, -1.0
    for g in range(len(grid)):
        free = float(size)
        for k in range(others + 1):
            part = 0j
            for m in range(size):
                part += np.conj(steering[g, m]) * basis[k, m]
            power = part.real**2 + part.imag**2
            if k < others:
                free -= power
            elif free > 0.02 * size and power > best_gain * free:
                best, best_gain = g, power / free
    for axis in range(grid.shape[1]):
        directions[others, axis] = grid[best, axis]


@kernel
def _refine(
    response: Complexes, phases: Floats, directions: Floats, basis: Complexes, rest: Complexes, gains: Complexes
) -> tuple[float, Floats]:
    """Levenberg-Marquardt on the directions, the gains being solved for at each. Returns misfit and curvature."""
    (count, axes), size = directions.shape, len(rest)
    unknowns = count * axes
    slopes, trial = np.empty((unknowns, size), np.complex128), directions.copy()
    curvature, gradient = np.empty((unknowns, unknowns)), np.empty(unknowns)
    misfit, damping = _project(response, phases, directions, basis, rest, gains), 1e-4
    for _ in range(30):
        for i in range(unknowns):
            _steer(phases, directions[i // axes], slopes[i])
            for m in range(size):
                slopes[i, m] *= 1j * phases[m, i % axes] * gains[i // axes]
            for k in range(count):
                _remove(slopes[i], basis[k])
            gradient[i] = _real_product(slopes[i], rest)
            for j in range(i + 1):
                curvature[i, j] = curvature[j, i] = _real_product(slopes[i], slopes[j])
        inverse, longest = _invert(curvature, damping), 0.0
        for k in range(count):
            radius = 0.0
            for axis in range(axes):
                trial[k, axis] = directions[k, axis]
                for j in range(unknowns):
                    trial[k, axis] += inverse[k * axes + axis, j] * gradient[j]
                radius += trial[k, axis] ** 2
            for axis in range(axes):
                trial[k, axis] /= max(1.0, np.sqrt(radius))
                longest = max(longest, abs(trial[k, axis] - directions[k, axis]))
        if not longest > 1e-5:
            break
        tried = _project(response, phases, trial, basis, rest, gains)
        if tried < misfit:
            settled, misfit, damping = tried > 0.9999 * misfit, tried, damping / 5
            for i in range(unknowns):
                directions[i // axes, i % axes] = trial[i // axes, i % axes]
            if settled:
                break
        else:
            damping = 10 * max(damping, 0.01)
            _project(response, phases, directions, basis, rest, gains)
    return misfit, curvature


@kernel
def _real_product(one: Complexes, other: Complexes) -> float:
    product = 0.0
    for m in range(len(one)):
        product += one[m].real * other[m].real + one[m].imag * other[m].imag
    return product


@kernel
def _invert(matrix: Floats, damping: float) -> Floats:
    """Gauss-Jordan on a positive definite matrix whose diagonal is raised by the share `damping`."""
    size, out = len(matrix), matrix.copy()
    for i in range(size):
        out[i, i] = out[i, i] * (1 + damping) + 1e-12
    for i in range(size):
        pivot, out[i, i] = 1 / out[i, i], 1.0
        for j in range(size):
            out[i, j] *= pivot
        for k in range(size):
            if k != i:
                factor, out[k, i] = out[k, i], 0.0
                for j in range(size):
                    out[k, j] -= factor * out[i, j]
    return out


@kernel
def _describe(directions: Floats, gains: Complexes, curvature: Floats, variance: float, rays: Floats) -> None:
    """Fill `rays`, strongest first. The covariance is Cramér and Rao's, with the misfit counted as noise."""
    count, axes = directions.shape
    covariance = _invert(curvature, 1e-9)
    for k in range(count):
        power, rank = _energy(gains[k : k + 1]), 0
        for j in range(count):
            other = _energy(gains[j : j + 1])
            rank += other > power or (other == power and j < k)
        rays[rank, POWER] = power
        for axis in range(axes):
            rays[rank, U + axis] = directions[k, axis]
            rays[rank, VAR_U + axis] = covariance[k * axes + axis, k * axes + axis] * variance / 2
        if axes == 2:
            rays[rank, COV_UV] = covariance[2 * k, 2 * k + 1] * variance / 2
