"""A scene for the array's sources to play, and a receiver that listens to them."""

import time

import numpy as np

from edge.profiles.board import Board
from edge.radio.receiver import Receiver
from edge.readings import Samples
from edge.sim.air import Air, Transmission
from fw_dash7.coding import burst
from fw_dash7.frame import Frame, parse

RESPONSE = np.array([0.06, 0.05, 0.08, 0.06, 0.04, 0.07]) * np.exp(1j * np.array([0, 2.1, 4.0, 0.7, 5.5, 3.3]))
PERIOD = 0.11  # seconds between packets


def board(channels=6, **receivers):
    return Board(array={"elements": [[0.15 * i, 0] for i in range(channels)]}, receivers=receivers)


def scene(channels=6, rate=1e6, centre=None):
    """One tag, 17 kHz off the channel, where a wrong fraction of a sample shows most. Each packet holds its number."""
    air = Air(channels, 0, np.random.default_rng(0), rate, centre)
    for number in range(10_000):
        sent = burst(Frame(number.to_bytes(2), b"12345678").pack(), True)
        air.add(Transmission(number * PERIOD + 0.01, sent, RESPONSE[:channels], 17e3))
        yield from air.blocks(number * PERIOD, (number + 1) * PERIOD)


def until_read(source, found):
    """All that the source gives, up to the first item that is wanted."""
    items, deadline = [], time.monotonic() + 60
    while time.monotonic() < deadline:
        items.append(source.read())
        if found(items[-1]):
            return items
    raise TimeoutError([item for item in items if item and not isinstance(item, Samples)])


class Listener:
    def __init__(self):
        self._receiver, self._end = Receiver(0), -np.inf
        for dtype in (np.int16, np.float32):  # compile before anything plays
            block = next(block for block in Air(6, 0, np.random.default_rng(0)).blocks(0, 0.1))
            self._receiver.feed(Samples(0, block.iq.astype(dtype), block.rate, block.centre, False))
        for block, _ in zip(scene(), range(4), strict=False):
            self._receiver.feed(block)

    def hear(self, source, count):
        """The next packets. Checks on the way that time runs on, and smoothly where a block follows."""
        packets, fresh = [], True

        def enough(item):
            nonlocal fresh
            if isinstance(item, Samples):
                follows = item.follows and not fresh
                assert abs(item.time - self._end) < 2e-4 if follows else item.time > self._end - 2e-4
                assert item.end < time.monotonic() + 0.05
                heard = self._receiver.feed(Samples(item.time, item.iq, item.rate, item.centre, follows))
                packets.extend(heard * follows)
                self._end, fresh = item.end, False
            return len(packets) >= count

        until_read(source, enough)
        return packets

    @staticmethod
    def lateness(packet, epoch):
        """Seconds by which the packet is dated after it was sent."""
        return packet.time - epoch - 0.01 - PERIOD * int.from_bytes(parse(packet.frame).payload)
