"""The site and the array that a plan is made for: read from their files, with the mount that the user wants to try."""

import cmath
import logging
import math
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from edge.commissioning.amend import amended
from edge.errors import InputError
from edge.files.geojson import SUFFIXES, read_geojson
from edge.files.profile import explain, profile_text, read_profile
from edge.profiles.board import Array, Board
from edge.profiles.site import Crossing, Site

log = logging.getLogger(__name__)

_HALF_WAVE = 0.1737  # metres


@dataclass(frozen=True)
class Trial:
    """Each that is given takes the place of what the file says."""

    position: tuple[float, float, float] | None = None
    height: float | None = None
    heading: float | None = None


def read_array(path: Path | None) -> Array:
    if path is None:
        log.info("no --board, so this is for a line of six antennas half a wavelength apart")
        return Array(elements=tuple((_HALF_WAVE * (number - 2.5), 0.0) for number in range(6)))
    if array := read_profile(path, Board).array:
        return array
    raise InputError(f"{path}: no [array] table to say where the antennas are")


def read_site(path: Path, trial: Trial) -> tuple[Site, str]:
    """The site, which has an array and crossings, and the text of its profile."""
    if path.suffix.lower() in SUFFIXES:
        drawing = read_geojson(path)
        place = (0.0, 0.0) if drawing.has_array else None
        site = _mounted(path, drawing.site, trial, place, drawing.height, drawing.heading)
        origin = "longitude {:.7f}, latitude {:.7f}".format(*drawing.origin)
        return site, f"# Metres east and north of {origin} (WGS84).\n{profile_text(site)}"
    site = read_profile(path, Site)
    if not site.crossings:
        raise InputError(f"{path}: no [[crossing]] table, so there is nothing to plan for")
    old = site.array
    given = (old.position[:2], old.position[2], old.heading) if old else (None, None, None)
    site = _mounted(path, site, trial, *given)
    assert site.array
    before = old.model_dump() if old else {}
    return site, amended(path, "array", {key: value for key, value in site.array if value != before.get(key)})


def _mounted(
    path: Path, site: Site, trial: Trial, place: tuple[float, float] | None, height: float | None, heading: float | None
) -> Site:
    if trial.position:
        place, height = trial.position[:2], trial.position[2]
    height = height if trial.height is None else trial.height
    heading = heading if trial.heading is None else trial.heading
    if place is None:
        raise InputError(f"{path}: does not say where the array stands; add that, or give --position X Y Z")
    if height is None:
        raise InputError(f"{path}: the array's Point has no `height` above the road; add that, or give --height")
    mount = {"position": (*place, height), "heading": heading or 0.0}
    if heading is None and all(map(math.isfinite, place)):
        mount["heading"] = _facing(place, site.crossings)
        log.info("no heading is given, so the array faces the middle of the crossings: %g degrees", mount["heading"])
    try:
        return Site.model_validate(site.model_dump(by_alias=True, exclude_unset=True) | {"array": mount})
    except ValidationError as error:
        where = f"{path}, with the options given" if trial != Trial() else path
        raise InputError(f"{where}: {explain(error.errors()[0])}") from None


def _facing(place: tuple[float, float], crossings: tuple[Crossing, ...]) -> float:
    """The heading opposite the widest gap between kerbs."""
    headings = sorted(cmath.phase(complex(y - place[1], x - place[0])) for c in crossings for x, y in c.kerbs)
    gaps = zip(headings, [*headings[1:], headings[0] + math.tau], strict=True)
    low, high = max(gaps, key=lambda gap: gap[1] - gap[0])
    return float(round(math.degrees((low + high) / 2) + 180) % 360)
