"""Processor time and memory, each beside a peer in numpy in the same run. The best of several rounds counts."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from edge.bearing.aperture import Aperture
from edge.core.antennas import Antennas
from edge.core.core import Core
from edge.files.recording import open_recording
from edge.readings import Packet
from edge.sim.junctions import JUNCTIONS
from edge.sim.scene import Scene
from edge.tracking.tracker import Tracker
from fw_dash7.coding import carrier
from tools.bench import paper

_JUNCTION = JUNCTIONS["square"]
_RATE, _SECONDS = 1e6, 30.0
# A child's peak memory starts at its parent's, so a small parent stands between.
_LAUNCH = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)
"""


def _best(work: Callable[[], object], rounds: int = 5) -> float:
    times = []
    for _ in range(rounds):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def _command(folder: Path) -> tuple[float, float]:
    """Seconds and peak megabytes of `crosswalk replay`."""
    command = [sys.executable, "-c", _LAUNCH, sys.executable, "-m", "edge", "replay", str(folder)]
    seconds, megabytes = map(float, subprocess.check_output(command, text=True).split())
    return seconds, megabytes


def _replay(folder: Path) -> None:
    """In this process, since starting one takes longer than the work and varies more."""
    recording = open_recording(folder)
    core = Core(recording.board, recording.site)
    for reading in recording.readings():
        for event in core.feed(reading):
            json.dumps(event.as_dict())


def _until(scene: Scene, end: float) -> Scene:
    return replace(scene, end=end, sent=[sent for sent in scene.sent if sent.transmission.end < end])


def _read(data: Path, filtered: bool) -> None:
    """The least that any receiver must do: read the bytes, then mix, filter and decimate by 16 as matrix products."""
    taps = np.hanning(128).astype(np.complex64).reshape(8, 16)
    tone = np.exp(-0.4j * np.pi * np.arange(1 << 14)).astype(np.complex64)
    block = np.empty(12 << 14, np.uint8)
    with data.open("rb", buffering=0) as file:
        while file.readinto(block.data) == len(block):
            if filtered:
                iq = np.subtract(block, 127.5, dtype=np.float32).view(np.complex64).reshape(-1, 6).T.copy() * tone
                parts = taps @ iq.reshape(-1, 16).T
                np.sum([parts[tap, tap : tap - 8] for tap in range(8)], axis=0)


def _chain(folder: Path) -> dict[str, dict[str, float]]:
    scene = _until(Scene.draw(_JUNCTION, 1, 1, 6, ["slow"]), _SECONDS + 1)
    brief, whole = _until(scene, 3.0), folder / "whole"
    brief.write(folder / "brief", brief.samples())
    scene.write(whole, scene.samples(_RATE, whole=True))
    data, ours = whole / "array.sigmf-data", _best(partial(_replay, whole))
    start, megabytes = min(_command(folder / "brief")[0] for _ in range(3)), _command(whole)[1]
    filtering, reading = _best(lambda: _read(data, True)), _best(lambda: _read(data, False))
    figures = {
        "whole chain, 6 x 1 MS/s, 6 tags": {
            "times real time": scene.end / ours,
            "times numpy's filter alone": filtering / ours,
            "cost against reading alone": ours / reading,
            "MB": megabytes,
            "warm start s": start,
        }
    }
    for name, (walks, crowd) in {"bursts": (3, 3), "ten times the tags": (3, 30), "ten times as long": (30, 3)}.items():
        scene = Scene.draw(_JUNCTION, 1, walks, crowd)
        scene.write(folder / name, scene.samples())
        each = 1e3 * _best(partial(_replay, folder / name), rounds=2) / len(scene.sent)
        figures[name] = {"packets": len(scene.sent), "ms a packet": each, "MB": _command(folder / name)[1]}
    return figures


def _kernels() -> dict[str, dict[str, float]]:
    array, site = _JUNCTION.board.array, _JUNCTION.site
    assert array
    scene = Scene.draw(_JUNCTION, 1, 1, 1, ["slow"])
    packets = [reading for reading in scene.readings() if isinstance(reading, Packet)]
    aperture, rng = Aperture(array.elements, carrier(0)), np.random.default_rng(1)
    beams = paper.steering(aperture.phases[:, 0])
    rays = [beams[rng.choice([120, 250, 360, 470, 600], 3, replace=False)] for _ in range(100)]
    responses = [[1, 0.6, 0.4] * np.exp(2j * np.pi * rng.random(3)) @ three for three in rays]
    heard = [one for packet in packets if (one := Antennas(array, carrier(0)).hear(packet)[0])]

    def track() -> None:
        tracker = Tracker(site)
        for one in heard:
            tracker.locate(b"", one, frozenset())

    def track_in_numpy() -> None:
        tracker = paper.AngleFilter(site, rng)
        for one in heard:
            tracker.update(one.time, b"", 0.0)

    fit = _best(lambda: [aperture.rays(response, 1e-6) for response in responses])
    fit_in_numpy = _best(lambda: [paper.sage(response, beams) for response in responses])
    step, step_in_numpy = _best(track), _best(track_in_numpy)
    return {
        "three-ray SAGE": {"µs": 1e6 * fit / len(responses), "times the paper's in numpy": fit_in_numpy / fit},
        "3,000-particle step": {"µs": 1e6 * step / len(heard), "times the paper's in numpy": step_in_numpy / step},
    }


def measure() -> dict[str, dict[str, float]]:
    with tempfile.TemporaryDirectory() as folder:
        return _chain(Path(folder)) | _kernels()
