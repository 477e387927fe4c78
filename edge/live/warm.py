"""Compiles every kernel by running the whole chain on a few simulated packets, before any device is opened."""

from dataclasses import replace

import numpy as np

from edge.core.core import Core
from edge.core.hearing import hear
from edge.sim.junctions import JUNCTIONS
from edge.sim.scene import Scene


def warm_up() -> None:
    junction = JUNCTIONS["crossroads"]
    scene = Scene.draw(junction, seed=0, turns=1, crowd=2, habits=["passes"])
    firsts = [[sent for sent in scene.sent if sent.person is person][:2] for person in scene.people]  # both codings
    scene = replace(scene, sent=sorted(firsts[0] + firsts[1], key=lambda sent: sent.transmission.time))
    blocks = list(scene.samples())
    for dtype, zero, scale in ((np.uint8, 0, 1), (np.int16, 127.5, 256), (np.float32, 127.5, 1 / 127.5)):
        core = Core(junction.board, junction.site)
        typed = (replace(block, iq=((block.iq - float(zero)) * scale).astype(dtype)) for block in blocks)
        for reading in hear(typed, junction.site.dash7.channel):
            core.feed(reading)
