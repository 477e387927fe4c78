"""The state of the pretended hardware, which the bench writes to a folder and the library reads from it."""

import json
import struct
from dataclasses import asdict, dataclass
from pathlib import Path

VARIABLE = "CROSSWALK_RTLSDR_BENCH"  # names the folder
RING = 1 << 21  # instants of complex64 that the air's file holds for each channel, after `HEAD`
HEAD = struct.Struct("qq")  # the instants from which and up to which the file is filled


@dataclass
class Dongle:
    serial: str
    delay: float = 0.0  # samples by which its stream starts late; fix it before the bench plays
    gain: float = 0.0  # decibels
    phase: float = 0.0  # degrees, to which each tuning adds a random turn
    ppm: float = 0.0  # if not zero, its tuner has its own crystal
    tuner: int = 5  # R820T
    coupled: bool = True  # to the noise source
    plugged: bool = True
    lost: int = 0  # raising it loses that many samples, silently
    stalls: int = 0  # raising it hangs the read, and so the close, until the process is killed


@dataclass
class Rig:
    dongles: list[Dongle]  # in the order of the antennas
    order: list[int]  # in which USB lists them
    floor: float = 0.01  # each dongle's own noise, in each of I and Q; 1 is full scale
    source: float = 0.2  # the same for the noise source, which GPIO 0 of the first dongle switches
    hangs: str = ""  # a call that never returns, such as "open", "set_center_freq" or "close"
    fails: str = ""  # a call that returns an error
    usb_bytes: int = 16 << 20
    # What the antennas hear; `Bench.play` sets these.
    air: str = ""
    air_rate: float = 0.0
    air_centre: float = 0.0
    epoch: float = 0.0  # the monotonic time of its instant 0

    def save(self, folder: Path) -> None:
        (folder / "rig.new").write_text(json.dumps(asdict(self)))
        (folder / "rig.new").replace(folder / "rig.json")

    @classmethod
    def parse(cls, text: str) -> "Rig":
        values = json.loads(text)
        return cls(**values | {"dongles": [Dongle(**dongle) for dongle in values["dongles"]]})
