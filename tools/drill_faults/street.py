"""What the antennas hear: one second of a street with one crossing, made once and played over and over."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from edge.readings import Samples
from edge.sim.air import Air, Fault, Transmission
from edge.sim.channel import Channel
from edge.sim.junctions import JUNCTIONS
from fw_dash7 import alp, coding
from fw_dash7.frame import Frame

JUNCTION = replace(JUNCTIONS["high-street"], walls=())
CROSSING = JUNCTION.site.crossings[0]
_PACKETS = 4  # a second
_BEHIND = 1.0  # metres from the kerb at which people wait


class Street:
    """Empty until someone arrives. A change is heard from the next whole second."""

    def __init__(self, rate: float) -> None:
        self._rate, self._rng = rate, np.random.default_rng(0)
        self._channel, self._arrivals = Channel(JUNCTION, self._rng), 0
        self._sent: list[Transmission] = []
        self._noisy = False
        self._render()

    def arrive(self) -> tuple[str, float]:
        """Someone new waits at the other kerb, so that no memory can locate them. Returns their id and `along`."""
        self._arrivals += 1
        tag, along = self._rng.bytes(8), -_BEHIND if self._arrivals % 2 else CROSSING.length + _BEHIND
        data = coding.burst(Frame(alp.pack_file_data(0x40, b"\0\0"), tag).pack(), fec=True)
        starts = 0.02 + np.arange(_PACKETS) / _PACKETS
        self._sent = [Transmission(at, data, self._channel.response(*CROSSING.point(along)), 5e3) for at in starts]
        self._render()
        return tag.hex(), along

    def leave(self) -> None:
        self._sent = []
        self._render()

    def noise(self, raised: bool) -> None:
        """By 10 dB."""
        self._noisy = raised
        self._render()

    def blocks(self) -> Iterator[Samples]:
        for second in itertools.count():
            yield from (replace(block, time=block.time + second, follows=True) for block in self._second)

    def _render(self) -> None:
        air = Air(6, 0, self._rng, self._rate, faults=(Fault("noise"),) * self._noisy)
        for sent in self._sent:
            air.add(sent)
        self._second = list(air.blocks(0, 1))
