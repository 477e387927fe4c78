"""Measures the RTL-SDR source on the stand-in: `python -m tools.standins.rtlsdr`. It takes half a minute."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from edge.devices.rtlsdr import Dongles, warm_up
from edge.profiles.board import Board
from edge.radio.receiver import Receiver
from edge.readings import Samples
from edge.sim.air import Air, Transmission
from fw_dash7.coding import burst
from fw_dash7.frame import Frame
from tools.standins.rtlsdr.bench import Bench

_SECONDS = 15
_PERIOD = 0.11  # between packets
_RESPONSE = 0.06 * np.exp(2j * np.arange(6))
_SENT = burst(Frame(b"\0\0", b"12345678").pack(), fec=True)


def _air(seconds: float) -> Iterator[Samples]:
    air = Air(6, 0, np.random.default_rng(0), 1e6)
    for start in np.arange(0.01, seconds, _PERIOD):
        air.add(Transmission(float(start), _SENT, _RESPONSE, 17e3))
    return air.blocks(0, seconds)


def measure(bench: Bench, limit: float) -> None:
    receivers = {"calibration_interval": limit, "calibration_limit": limit}
    board = Board.model_validate({"array": {"elements": [[0.17 * i, 0] for i in range(6)]}, "receivers": receivers})
    receiver, figures, gaps, busy, end = Receiver(0), [], [], 0.0, None
    for block in _air(0.2):  # compiles the receiver
        receiver.feed(replace(block, iq=block.iq.astype(np.int16)))
    with closing(Dongles(board, 0)) as source:
        while not isinstance(source.read(), Samples):
            pass
        receiver.flush()
        epoch, start = bench.play(_air(_SECONDS)), time.monotonic()
        while time.monotonic() < start + _SECONDS:
            before, item = time.thread_time(), source.read()
            busy += time.thread_time() - before
            if not isinstance(item, Samples):
                continue
            if end and not item.follows:
                gaps.append(item.time - end)
            end = item.end
            for packet in receiver.feed(item):
                error = packet.response / _RESPONSE / packet.response[0] * _RESPONSE[0]
                misdated = abs((packet.time - epoch - 0.01 + _PERIOD / 2) % _PERIOD - _PERIOD / 2)
                wait = time.monotonic() - packet.time - packet.duration
                figures.append((abs(np.angle(error, deg=True)).max(), 1000 * misdated, 1000 * wait))
    print(f"calibrating every {limit:g} s: {len(figures)} packets, {busy / _SECONDS:.1%} of a core in `read`")
    for name, values in zip(("phase error, degrees", "time error, ms", "wait, ms"), np.transpose(figures), strict=True):
        print(f"  {name}: median {np.median(values):.2f}, p95 {np.percentile(values, 95):.2f}")
    if gaps:
        print(f"  {len(gaps)} gaps, ms: median {1000 * np.median(gaps):.0f}, longest {1000 * max(gaps):.0f}")


if __name__ == "__main__":
    warm_up()
    for interval in (300, 1):
        with tempfile.TemporaryDirectory() as folder, Bench(Path(folder)) as stand_in:
            os.environ.update(stand_in.environment)
            measure(stand_in, interval)
