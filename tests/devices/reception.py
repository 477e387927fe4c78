"""A scene for the array's sources to play, and a receiver that listens to them."""

import time
from dataclasses import replace
from functools import cache
from itertools import count

import numpy as np

from edge.profiles.board import Board
from edge.radio.receiver import Receiver
from edge.readings import Samples
from edge.sim.air import Air, Transmission
from fw_dash7.coding import burst
from fw_dash7.frame import Frame, parse

RESPONSE = np.array([0.06, 0.05, 0.08, 0.06, 0.04, 0.07]) * np.exp(1j * np.array([0, 2.1, 4.0, 0.7, 5.5, 3.3]))
PERIOD, LAP = 0.11, 16  # seconds between packets, and how many there are before the scene repeats


def board(channels=6, **receivers):
    return Board(array={"elements": [[0.15 * i, 0] for i in range(channels)]}, receivers=receivers)


@cache
def _lap(channels, rate):
    air = Air(channels, 0, np.random.default_rng(0), rate)
    for number in range(LAP):
        sent = burst(Frame(bytes([number]), b"12345678").pack(), True)
        air.add(Transmission(number * PERIOD + 0.01, sent, RESPONSE[:channels], 17e3))
    return list(air.blocks(0, LAP * PERIOD))


def scene(channels=6, rate=1e6):
    """One tag, 17 kHz off the channel, where a wrong fraction of a sample shows most. Each packet holds its number."""
    blocks = _lap(channels, rate)
    return (replace(block, time=block.time + lap * LAP * PERIOD) for lap in count() for block in blocks)


def assert_right(packets, epoch):
    """The array's response is the one that was played, and no packet is dated before it was sent."""
    errors = np.array([packet.response / RESPONSE[: len(packet.response)] for packet in packets])
    assert np.median(np.abs(errors / errors[:, :1] - 1).max(axis=1)) < 0.02  # about a degree
    assert min(lateness(packet, epoch) for packet in packets) > -0.002


def lateness(packet, epoch):
    late, lap = packet.time - epoch - 0.01 - PERIOD * parse(packet.frame).payload[0], LAP * PERIOD
    return (late + lap / 2) % lap - lap / 2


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
            for block in _lap(6, 1e6)[:4]:
                self._receiver.feed(replace(block, iq=(block.iq - 127.5).astype(dtype)))

    def hear(self, source, wanted):
        """The next packets. Checks on the way that time runs on, and smoothly where a block follows."""
        packets, fresh = [], True

        def enough(item):
            nonlocal fresh
            if isinstance(item, Samples):
                follows = item.follows and not fresh
                assert abs(item.time - self._end) < 2e-4 if follows else item.time > self._end - 2e-4
                assert item.end < time.monotonic() + 0.05
                heard = self._receiver.feed(replace(item, follows=follows))
                packets.extend(heard * follows)
                self._end, fresh = item.end, False
            return len(packets) >= wanted

        until_read(source, enough)
        return packets
