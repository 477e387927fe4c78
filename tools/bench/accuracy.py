"""Positions and occupancy on simulated scenes, from samples, beside the paper's method on the same packets."""

import heapq
import math
from dataclasses import replace

import numpy as np

from edge.bearing.aperture import Aperture
from edge.core.core import Core
from edge.core.hearing import hear
from edge.readings import Packet, Reading
from edge.sim.junctions import JUNCTIONS, Junction
from edge.sim.people import Habit, from_afar
from edge.sim.scene import Scene, Trusting
from edge.sim.score import Score
from fw_dash7.coding import carrier
from fw_dash7.frame import parse
from tools.bench import paper

SEEDS = range(101, 104)  # not those that the tracker was tuned on
_WALKS, _CROWD = 10, 3
_ORDERLY: list[Habit] = ["brisk", "slow", "brisk", "stops", "brisk", "slow"]


def orderly(junction: Junction, seed: int) -> Scene:
    """What the paper assumes: everyone sets off from a kerb on walk, and their tag starts sending then."""
    scene = Scene.draw(junction, seed, _WALKS, _CROWD, _ORDERLY)
    people = [replace(one, sends=(junction.walk_begins(i // _CROWD), math.inf)) for i, one in enumerate(scene.people)]
    return Scene.of(junction, people, seed, scene.end)


def woken(junction: Junction, seed: int) -> Scene:
    """As with our own tags, which send wherever the trigger reaches."""
    scene, rng = Scene.draw(junction, seed, _WALKS, _CROWD, _ORDERLY), np.random.default_rng(seed)
    return Scene.of(junction, [from_afar(person, rng) for person in scene.people], seed, scene.end + 40)


def mixed(junction: Junction, seed: int) -> Scene:
    return Scene.draw(junction, seed, _WALKS, _CROWD)


def measure() -> dict[str, dict[str, float]]:
    figures = {}
    for name, junction in JUNCTIONS.items():
        assert junction.board.array
        aperture = Aperture(junction.board.array.elements, carrier(junction.site.dash7.channel))
        for draw in (orderly, mixed, woken):
            ours, theirs, kind = Score(), Score(), draw.__name__
            for seed in SEEDS:
                scene, gate = draw(junction, seed), Trusting(junction.site) if draw is woken else None
                heard = hear(scene.samples(), junction.site.dash7.channel)
                readings: list[Reading] = list(heapq.merge(scene.signals, heard, key=lambda reading: reading.time))
                core, truth = Core(junction.board, junction.site, gate=gate), scene.truth()
                ours.add(junction.site, truth, [event for reading in readings for event in core.feed(reading)])
                if len(aperture.axes) == 1 and draw is not woken:  # the paper has a line, and tags at kerbs
                    beams = paper.steering(aperture.phases[:, 0])
                    tracker = paper.AngleFilter(junction.site, np.random.default_rng(seed))
                    positions = [
                        tracker.update(packet.time, parse(packet.frame).origin, paper.sage(packet.response, beams))
                        for packet in readings
                        if isinstance(packet, Packet)
                    ]
                    theirs.add(junction.site, truth, positions)
            figures[f"{name}, {kind}"] = ours.figures()
            if theirs.pairs:
                kept = ("right_crossing", "median_error", "p95_error")
                figures[f"{name}, {kind}, paper"] = {key: theirs.figures()[key] for key in kept}
    return figures
