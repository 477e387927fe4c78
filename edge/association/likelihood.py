"""Kernels that weigh a reading against every place where a tag may be.

A reading is the antenna's pattern, plus the tag's own gain, plus a shadow that lingers, plus fading. Each hypothesis
has a Kalman filter over the gain and each antenna's shadow, so a hundred readings from one spot count as the few that
they are. Given the gain the shadows are independent, so the filter splits (Friedland, 1969) and costs the same for any
number of antennas: a shadow is kept as `mean - lean * gain`, with a variance, in units of its own spread.
"""

import math

import numpy as np

from edge.compiled import kernel
from edge.readings import Floats

NEAREST = 0.7  # metres; the tag is somewhere on a body, so it is never known to be closer
SHADOW_TIME = 20.0  # seconds in which a shadow changes even if the tag stands still
GAIN_TIME = 600.0  # seconds in which the gain changes, as the tag shifts in a bag
# Fading is lopsided: most readings are a little over the mean, a few far under it. Share, mean and spread of each.
CLEAR = (0.85, 0.1, 0.85)
FADED = (0.15, -0.57, 1.45)
ALIKE = 1.0  # decibels between tags of one make that are worn in one way
WILD = 1e-4  # the density, for each decibel, of readings that nothing explains


@kernel
def expect(pattern: Floats, x: float, y: float) -> tuple[float, float]:
    """The mean in dBm, and the factor on the spreads. `pattern` is a `Pattern.row`."""
    east, north = x - pattern[0], y - pattern[1]
    distance = math.sqrt(east * east + north * north + pattern[2] ** 2 + NEAREST**2)
    east, north, decades = east / distance, north / distance, math.log10(distance)
    mean = pattern[3] - 10 * pattern[4] * decades + pattern[5] * east + pattern[6] * north
    mean += pattern[7] * (east * east - north * north) + pattern[8] * 2 * east * north
    wider = pattern[9] * (decades - math.log10(5)) + pattern[10] * east + pattern[11] * north
    return mean, math.exp(min(max(wider, -0.5), 0.7))


@kernel
def weigh(
    pattern: Floats, rssi: float, ago: float, weights: Floats, motion: Floats, gains: Floats, shadows: Floats
) -> None:
    """Update each hypothesis with a reading from `ago` seconds back.

    Their rows: `motion` x, y and velocity; `gains` mean and variance; `shadows` mean, lean and variance.
    """
    for h in range(len(weights)):
        if weights[h] == 0:
            continue
        mean, wider = expect(pattern, motion[h, 0] - ago * motion[h, 2], motion[h, 1] - ago * motion[h, 3])
        fading, shadow = pattern[12] * wider, pattern[13] * wider
        rest, lean = rssi - mean - shadow * shadows[h, 0], 1 - shadow * shadows[h, 1]
        surprise, known = rest - lean * gains[h, 0], shadow * shadow * shadows[h, 2]
        doubt = known + lean * lean * gains[h, 1]
        clear_error, clear_variance = surprise - CLEAR[1] * fading, doubt + (CLEAR[2] * fading) ** 2
        faded_error, faded_variance = surprise - FADED[1] * fading, doubt + (FADED[2] * fading) ** 2
        clear, faded = CLEAR[0] * _normal(clear_error, clear_variance), FADED[0] * _normal(faded_error, faded_variance)
        total = clear + faded + WILD
        weights[h] *= total
        if total < 2 * WILD:
            continue
        # The one Gaussian reading that moves the filter as far as the mixture does.
        clear, faded = clear / clear_variance, faded / faded_variance
        rest += (clear * clear_error + faded * faded_error) / (clear + faded) - surprise
        noise = known + total / (clear + faded) - doubt
        pull = gains[h, 1] * lean / (noise + lean * lean * gains[h, 1])
        gains[h, 0] += pull * (rest - lean * gains[h, 0])
        gains[h, 1] *= 1 - pull * lean
        pull = shadow * shadows[h, 2] / noise
        shadows[h, 0] += pull * rest
        shadows[h, 1] += pull * lean
        shadows[h, 2] *= 1 - pull * shadow


@kernel
def favour(gains: Floats, variance: float, alike: float) -> Floats:
    """A factor for each weight, given that the share `alike` of tags are about as loud as the calibration's.

    The filters start from a prior of this wide `variance`; what the readings alone say follows from where they are now.
    """
    factors = np.empty(len(gains))
    for h in range(len(gains)):
        precision, pull = max(1 / gains[h, 1] - 1 / variance, 0.0), gains[h, 0] / gains[h, 1]
        narrow, wide = 1 + ALIKE**2 * precision, 1 + variance * precision
        ratio = math.sqrt(wide / narrow) * math.exp(min(pull**2 / 2 * (ALIKE**2 / narrow - variance / wide), 0.0))
        factors[h] = 1 - alike + alike * ratio
    return factors


@kernel
def _normal(error: float, variance: float) -> float:
    return math.exp(-0.5 * error * error / variance) / math.sqrt(2 * math.pi * variance)


def age(seconds: float, walked: float, lengths: Floats, gain_variance: float, gains: Floats, shadows: Floats) -> None:
    """Forget what time and walking undo. `shadows` has a layer for each of the antennas' `lengths`.

    All hypotheses age alike. Otherwise one could win by standing still, wherever the model's shadow is too wide.
    """
    _relax(shadows, np.exp(-walked / lengths - seconds / SHADOW_TIME), 1.0)
    _relax(gains[None], np.array([math.exp(-seconds / GAIN_TIME)]), gain_variance)


@kernel
def _relax(layers: Floats, kept: Floats, variance: float) -> None:
    """The last column is a variance, and the others go with the mean."""
    for layer in range(len(layers)):
        for h in range(layers.shape[1]):
            for column in range(layers.shape[2] - 1):
                layers[layer, h, column] *= kept[layer]
            layers[layer, h, -1] = variance + kept[layer] ** 2 * (layers[layer, h, -1] - variance)
