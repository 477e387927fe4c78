"""Simulated trials of planning and calibration. `python -m tests.commissioning.trials` prints the docs' figures."""

import json
import logging
import math
from dataclasses import replace

import numpy as np

from edge.commissioning.calibration import calibrate
from edge.commissioning.flaws import flaws
from edge.commissioning.forecast import forecast
from edge.commissioning.sight import Sight
from edge.commissioning.spots import make_spot
from edge.core.core import Core
from edge.errors import InputError
from edge.profiles.site import Mount
from edge.sim.channel import Channel
from edge.sim.junctions import JUNCTIONS
from edge.sim.scene import Scene
from edge.sim.score import Score


def mounted(junction, position=None, heading=None):
    old = junction.site.array
    mount = Mount(position=position or old.position, heading=old.heading if heading is None else heading)
    return replace(junction, site=junction.site.model_copy(update={"array": mount}))


def any_mount(junction, rng):
    """18 to 50 m from the middle of the crossings and 5 to 14 m up, facing it within 25 degrees."""
    x, y = np.mean([crossing.kerbs for crossing in junction.site.crossings], axis=(0, 1)).tolist()
    heading, distance = rng.uniform(-180, 180), rng.uniform(18, 50)
    east, north = distance * math.sin(math.radians(heading)), distance * math.cos(math.radians(heading))
    return mounted(junction, (x - east, y - north, rng.uniform(5, 14)), heading + rng.uniform(-25, 25))


def tracked(junction, seeds, turns=6):
    """For each crossing: its forecast, the tracker's median error on its roadway, and the share put on it."""
    score = Score()
    for seed in seeds:
        scene, core = (
            Scene.draw(junction, seed, turns, len(junction.site.crossings)),
            Core(junction.board, junction.site),
        )
        score.add(junction.site, scene.truth(), [event for reading in scene.readings() for event in core.feed(reading)])
    for one in forecast(junction.site, Sight(junction.board.array, junction.site)):
        name, length = one.crossing.name, one.crossing.length
        pairs = [(event, row) for event, row in score.pairs if row.crossing == name and 0 <= row.along <= length]
        errors = [abs(event.along - row.along) for event, row in pairs if event.crossing == name]
        if len(errors) >= 20:
            yield one, float(np.median(errors)), len(errors) / len(pairs)


def waved(channel, place, count, rng, reach=0.4):
    """Responses to a tag moved about within `reach` of a place, which the installer finds to 0.15 m or so."""
    centre = np.array([*place + rng.normal(0, 0.15, 2), 1.0])
    return [channel.response(*centre + rng.uniform(-reach, reach, 3), rng.uniform(0, 2)) for _ in range(count)]


def cables(rng, count=6):
    return 10 ** (rng.normal(0, 1.5, count) / 20) * np.exp(1j * rng.uniform(-np.pi, np.pi, count))


def kerbs(junction):
    """A site with one crossing gets four more places, on the pavements 6 m to each side."""
    crossings = junction.site.crossings
    places = {f"{crossing.name}:{n}": kerb for crossing in crossings for n, kerb in enumerate(crossing.kerbs, 1)}
    if len(crossings) == 1:
        beside = [crossings[0].point(along, side) for along in (0, crossings[0].length) for side in (-6, 6)]
        places |= {f"{x},{y}": (x, y) for x, y in beside}
    return places


def surveyed(junction, seed, places=None, reach=0.4):
    """A spot for each place, and the gains that were planted, with the simulated array's own small errors."""
    rng = np.random.default_rng(seed)
    channel, gains = Channel(junction, rng), cables(rng)
    spots = [
        make_spot(name, place, name, {b"": [gains * one for one in waved(channel, place, 60, rng, reach)]}, ())
        for name, place in (places or kerbs(junction)).items()
    ]
    return spots, gains * channel._array.diagonal()


def phase_errors(found, planted):
    ratio = found / planted / np.abs(found / planted)
    return np.degrees(np.angle(ratio / ratio.mean()))


def bearing_error(junction, heading, gains, planted):
    """Degrees, root mean square over the crossings, by which a calibration tilts the direct ray."""
    sight = Sight(junction.board.array, junction.site)
    places = np.array([(*c.point(c.length * n / 6), 1.0) for c in junction.site.crossings for n in range(7)])
    left = planted / gains * np.exp(1j * (sight.phases(places) - sight.phases(places, np.array(heading))))
    tilts = np.angle(left / left.mean(axis=1, keepdims=True)) @ np.linalg.pinv(sight.aperture.phases).T
    return math.degrees(math.sqrt(np.mean(np.sum(tilts**2, axis=1))))


def _measure_plan():
    rng, rows = np.random.default_rng(2), []
    for name, junction in JUNCTIONS.items():
        for one, error, right in tracked(junction, range(100, 106)):
            yield {"site": name, "crossing": one.crossing.name, "forecast": one.error, "error": error, "right": right}
        for _ in range(10):
            rows += tracked(any_mount(junction, rng), rng.integers(1000, 9999, 2).tolist())
    expected, errors, right = np.array([(one.error, error, right) for one, error, right in rows]).T
    ratios = errors / expected
    yield {
        "crossings": len(rows),
        "ratio": np.median(ratios),
        "correlation": np.corrcoef(np.log([expected, errors]))[0, 1],
    }
    yield {f"within {factor}": np.mean(np.abs(np.log(ratios)) < math.log(factor)) for factor in (1.5, 2)}
    for kind in (None, "end_on", "coarse", "twin"):
        chosen = [kind in ([flaw.kind for flaw in flaws(one)] or [None]) for one, _, _ in rows]
        if any(chosen):
            yield {
                "warning": kind,
                "count": sum(chosen),
                "error": np.median(errors[chosen]),
                "right": right[chosen].mean(),
            }


def _measure_calibration():
    for name, junction in JUNCTIONS.items():
        for reach, wrong in ((0.4, 5), (0.4, 20), (0.0, 20)):
            rows, truth = [], junction.site.array.heading
            for seed in range(100, 140):
                spots, planted = surveyed(junction, seed, reach=reach)
                believed = mounted(junction, heading=truth + wrong * (-1) ** seed)
                try:
                    found = calibrate(Sight(junction.board.array, believed.site), spots)
                except InputError:
                    continue
                heading, spread = found.solution.heading, found.solution.heading_spread
                tilt = bearing_error(junction, heading, found.solution.gains, planted)
                rows.append((found.heading_found, abs(heading - truth), spread, tilt))
            turned, error, spread, tilt = np.array(rows).T
            turned = turned > 0
            line = {"site": name, "reach": reach, "wrong": wrong, "refused": 40 - len(rows), "found": int(turned.sum())}
            if turned.any():
                line |= {"heading": np.median(error[turned]), "covered": np.mean((error < 2 * spread)[turned])}
            yield line | {"bearing": np.median(tilt), "worst bearing": tilt.max()}


if __name__ == "__main__":
    logging.disable()
    for measure in (_measure_calibration, _measure_plan):
        for line in measure():
            print(json.dumps({k: round(v, 2) if isinstance(v, float) else v for k, v in line.items()}), flush=True)
