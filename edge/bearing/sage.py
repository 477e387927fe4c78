"""SAGE on one response of the array: how many rays there are, where each comes from, and how surely.

A ray is added where the grid says that it helps most, and each in turn is searched for again with the others held
(the space-alternating step). Plain SAGE then crawls on close coherent rays, because each step undoes the last. So the
others are projected out rather than subtracted, and Gauss-Newton steps move all directions at once, off the grid.
Where another lobe fits about as well on the grid, it is refined too: the better wins, and the other adds to the doubt.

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
_RIVAL = 0.8  # of what the best grid point explains: the grid is too coarse to rule out a lobe above this
_MOST_RIVALS = 6


@kernel
def fit(response: Complexes, noise: float, phases: Floats, grid: Floats, steering: Complexes) -> tuple[Floats, float]:
    """The rays, strongest first, and the share of the response's power that they leave unexplained.

    `noise` is the variance of each entry of `response`. `phases[m]` is antenna m's phase for a unit step of direction
    on each axis, and `steering[g]` the response to direction `grid[g]`.
    """
    size, axes = phases.shape
    energy = _energy(response)
    directions, gains = np.zeros((MOST_RAYS, axes)), np.zeros(MOST_RAYS, np.complex128)
    basis, rest = np.zeros((MOST_RAYS, size), np.complex128), np.zeros(size, np.complex128)
    scores, doubts = np.empty(len(grid)), np.zeros(MOST_RAYS)
    rays, chosen, chosen_misfit = np.zeros((MOST_RAYS, 6)), 0, energy
    for count in range(1, MOST_RAYS + 1):
        freedom = 2 * size - count * (2 + axes)
        if chosen and (freedom < 2 or chosen_misfit < _ABOVE_NOISE * noise + 1e-10 * energy):
            break
        for _turn in range(1 if count == 1 else 2 * count):
            _score(response, phases, steering, directions[: count - 1], scores)
            _move_last(directions[:count], grid[_highest(scores)])
            _rotate(directions[:count])
        misfit, curvature = _refine(response, phases, directions[:count], basis, rest, gains)
        for k in range(count):
            _rotate(directions[:count])
            if count > 1:
                _score(response, phases, steering, directions[: count - 1], scores)
            misfit, doubts[k] = _try_rivals(response, noise, phases, grid, scores, directions[:count], misfit)
        misfit, curvature = _refine(response, phases, directions[:count], basis, rest, gains)
        if chosen and not (
            misfit < chosen_misfit * _CHANCE ** (2 * (count - chosen) / freedom)
            and chosen_misfit - misfit > _ABOVE_NOISE * noise * (count - chosen)
            and size * _energy(gains[:count]) < _MOST_CANCELLATION * energy
        ):
            continue
        chosen, chosen_misfit = count, misfit
        _describe(directions[:count], gains, curvature, _variance(noise, misfit, freedom), doubts, rays)
    return rays[:chosen], chosen_misfit / energy


@kernel
def _energy(values: Complexes) -> float:
    energy = 0.0
    for value in values:
        energy += value.real**2 + value.imag**2
    return energy


@kernel
def _variance(noise: float, misfit: float, freedom: int) -> float:
    """Of each entry of the response: what the rays leave unexplained counts as noise too."""
    return max(noise, 2 * misfit / max(freedom, 1), 1e-12)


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
def _score(response: Complexes, phases: Floats, steering: Complexes, others: Floats, scores: Floats) -> None:
    """For each grid point, how much a ray from there explains of what the `others` cannot."""
    count, size = len(others), len(response)
    basis = np.empty((count + 1, size), np.complex128)
    _project(response, phases, others, basis, basis[count], np.empty(MOST_RAYS, np.complex128))
    for g in range(len(scores)):
        free = float(size)
        for k in range(count + 1):
            part = 0j
            for m in range(size):
                part += np.conj(steering[g, m]) * basis[k, m]
            power = part.real**2 + part.imag**2
            if k < count:
                free -= power
            else:
                scores[g] = power / free if free > 0.02 * size else 0.0


@kernel
def _highest(scores: Floats) -> int:
    best = 0
    for g in range(len(scores)):
        if scores[g] > scores[best]:
            best = g
    return best


@kernel
def _move_last(directions: Floats, to: Floats) -> None:
    for axis in range(len(to)):
        directions[-1, axis] = to[axis]


@kernel
def _apart(phases: Floats, one: Floats, other: Floats) -> float:
    """The mean square of the difference in phase between two directions, unwrapped: under 1 within a lobe."""
    total = 0.0
    for m in range(len(phases)):
        phase = 0.0
        for axis in range(len(one)):
            phase += phases[m, axis] * (one[axis] - other[axis])
        total += phase**2
    return total / len(phases)


@kernel
def _try_rivals(
    response: Complexes, noise: float, phases: Floats, grid: Floats, scores: Floats, directions: Floats, misfit: float
) -> tuple[float, float]:
    """Move the last ray to another lobe if that fits better. Returns the misfit, and the variance that rivals add.

    Of lobes that fit alike, the one nearest to the middle of the grid is taken: a line's broadside.
    """
    basis, rest = np.empty((MOST_RAYS, len(response)), np.complex128), np.empty(len(response), np.complex128)
    gains, trial = np.empty(MOST_RAYS, np.complex128), directions.copy()
    least, doubt, middle = _RIVAL * scores[_highest(scores)], 0.0, np.zeros(grid.shape[1])
    tried, freedom = directions[-1], 2 * len(response) - directions.size - 2 * len(directions)
    for _ in range(_MOST_RIVALS):
        for g in range(len(grid)):
            if scores[g] > least and _apart(phases, grid[g], tried) < 1:
                scores[g] = 0
        best = _highest(scores)
        if not scores[best] > least:
            break
        tried = grid[best]
        _copy(directions, trial)
        _move_last(trial, tried)
        rival = _refine(response, phases, trial, basis, rest, gains)[0]
        worse = (rival - misfit) / _variance(noise, min(misfit, rival), freedom)
        if _apart(phases, trial[-1], directions[-1]) > 1:
            step = 0.0
            for axis in range(grid.shape[1]):
                step += (trial[-1, axis] - directions[-1, axis]) ** 2
            doubt = max(doubt if worse > -5 else 0.0, step / (1 + np.exp(min(abs(worse), 50.0))))
        nearer = _apart(phases, trial[-1], middle) < _apart(phases, directions[-1], middle)
        if rival - misfit < (1e-4 * misfit + 1e-9 * _energy(response)) * (1 if nearer else -1):
            _copy(trial, directions)
            misfit = rival
    return misfit, doubt


@kernel
def _copy(source: Floats, target: Floats) -> None:
    for k in range(len(source)):
        for axis in range(source.shape[1]):
            target[k, axis] = source[k, axis]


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
    stride = 1.0  # a large misfit, as in a fade, makes the curvature too high and the steps too short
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
        inverse, longest, promised = _invert(curvature, damping), 0.0, 0.0
        for k in range(count):
            radius = 0.0
            for axis in range(axes):
                trial[k, axis] = directions[k, axis]
                for j in range(unknowns):
                    trial[k, axis] += stride * inverse[k * axes + axis, j] * gradient[j]
                radius += trial[k, axis] ** 2
            for axis in range(axes):
                trial[k, axis] /= max(1.0, np.sqrt(radius))
                longest = max(longest, abs(trial[k, axis] - directions[k, axis]))
                promised += 2 * (trial[k, axis] - directions[k, axis]) * gradient[k * axes + axis]
        if not longest > 1e-5:
            break
        tried = _project(response, phases, trial, basis, rest, gains)
        if tried < misfit:
            short = misfit - tried > 0.8 * promised  # the slope had hardly eased
            stride *= 2 if short else 1
            settled, misfit, damping = tried > 0.9999 * misfit and not short, tried, damping / 5
            _copy(trial, directions)
            if settled:
                break
        else:
            damping, stride = 10 * max(damping, 0.01), 1.0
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
def _describe(
    directions: Floats, gains: Complexes, curvature: Floats, variance: float, doubts: Floats, rays: Floats
) -> None:
    """Fill `rays`, strongest first. The covariance is Cramér and Rao's, plus the doubt that other lobes raise."""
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
            rays[rank, VAR_U + axis] = covariance[k * axes + axis, k * axes + axis] * variance / 2 + doubts[k]
        if axes == 2:
            rays[rank, COV_UV] = covariance[2 * k, 2 * k + 1] * variance / 2
