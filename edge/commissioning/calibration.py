"""Decides what a set of places can be trusted for: which to leave out, and whether they settle the heading."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from edge.commissioning.sight import Sight
from edge.commissioning.solve import Solution, solve
from edge.commissioning.spots import Spot
from edge.errors import InputError
from edge.profiles.site import Point
from edge.readings import Complexes

log = logging.getLogger(__name__)

LEAST_PLACES, MOST_PLACES = 4, 32
_APART = 1.5  # metres; places nearer than this share their echoes
_DISAGREES = 20.0  # degrees of phase left at a place
_SETTLED = 3.0  # degrees of spread under which a heading is as good as a compass gives
_SURELY_WRONG = 2.0  # spreads between the site's heading and the one found
_TURNED_ROUND = 45.0  # degrees
_MOST_DECIBELS = 20.0  # that a board's profile takes


@dataclass(frozen=True)
class Calibration:
    solution: Solution
    used: list[Spot]
    heading_found: bool  # else it is the site's, and `solution` takes it as exact

    @property
    def heading(self) -> float:
        return round(self.solution.heading % 360, 1) % 360

    @property
    def offsets(self) -> list[list[float]]:
        """As `array.offsets` takes them."""
        gains = self.solution.gains
        pairs = zip(20 * np.log10(np.abs(gains)), np.degrees(np.angle(gains)), strict=True)
        return [[round(float(decibels), 2) + 0.0, round(float(degrees), 1) + 0.0] for decibels, degrees in pairs]


def check_places(places: Sequence[tuple[str, Point]]) -> None:
    if not LEAST_PLACES <= len(places) <= MOST_PLACES:
        raise InputError(f"--at: calibration takes {LEAST_PLACES} to {MOST_PLACES} places, not {len(places)}")
    for (name, place), (other_name, other) in combinations(places, 2):
        if math.dist(place, other) < _APART:
            raise InputError(f"--at {other_name}: under {_APART:g} m from {name}; each recording needs its own place")


def calibrate(sight: Sight, spots: Sequence[Spot], turn: bool = True, gains: Complexes | None = None) -> Calibration:
    """`turn` and `gains` are as for `solve`."""
    used = _agreeing(sight, list(spots), turn, gains)
    solution = solve(sight, used, turn, gains)
    change, spread = abs(solution.heading - sight.heading), solution.heading_spread
    if spread > _SETTLED and change < _SURELY_WRONG * spread:
        log.warning(
            "these places give the heading only as %.0f ± %.0f degrees, so the site's is kept and the offsets make up "
            "for any error in it; places far to both sides would settle it",
            solution.heading % 360,
            spread,
        )
        solution, turn = solve(sight, used, False, gains), False
    elif change > _TURNED_ROUND:
        log.warning(
            "the heading is %.0f degrees from the site's; check that the board lists the antennas in channel order",
            change,
        )
    calibration = Calibration(solution, used, turn)
    for channel, (decibels, _) in enumerate(calibration.offsets):
        if abs(decibels) > _MOST_DECIBELS:
            raise InputError(f"channel {channel} is {decibels:+.0f} dB from the others; check its cable and antenna")
    return calibration


def _agreeing(sight: Sight, spots: list[Spot], turn: bool, gains: Complexes | None) -> list[Spot]:
    """Leaves out the worst place until the rest agree. A third may go, if one more than the least then remains."""
    least, left_out = max(LEAST_PLACES + 1, math.ceil(2 * len(spots) / 3)), []
    while (errors := solve(sight, spots, turn, gains).phase_errors).max() > _DISAGREES:
        worst = int(errors.argmax())
        if len(spots) <= least:
            raise InputError(
                f"the places do not agree: {spots[worst].name} is {errors[worst]:.0f} degrees of phase out, and the "
                f"limit is {_DISAGREES:g}; check each --at, the array's position and the order of its antennas"
            )
        left_out.append(spots.pop(worst))
    for spot in left_out:
        log.warning("%s disagrees with the other places and is left out: a wrong kerb, or a strong echo", spot.name)
    return spots
