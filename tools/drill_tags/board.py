"""One board in the drill: a MicroPython process that runs the firmware, and the chip, pins and flash around it."""

import json
import math
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from edge.core.core import BEAT
from edge.sim.ether import Ether, Where
from fw_dash7 import memory, wiring
from tools.drill_tags.chip import Chip

MICROPYTHON = Path(sys.executable).with_name("micropython")
WRAP = 1 << 30
_SHIM = Path(__file__).with_name("shim.py")


class FirmwareError(Exception):
    pass


class Board:
    """Set `ticks`, `ticks_stop` and `fast` before `start`. `cut` says of each thing it does whether the power fails."""

    def __init__(
        self, name: str, settings: dict[str, Any], ether: Ether, where: Where, folder: Path, firmware: Path
    ) -> None:
        self.name = name
        self.chip = Chip(name, ether, where)
        self.time = math.inf
        self.ticks, self.ticks_stop, self.fast = 0, False, 0.0
        self.cut: Callable[[str, str], bool] = lambda kind, detail: False
        self.lamp: Callable[[float], bool] = lambda time: False
        self.wraps: list[float] = []
        self.cuts: list[tuple[float, str]] = []
        self.pulses: dict[str | int, list[list[float]]] = {wiring.MOTOR: [], wiring.LIGHT: []}  # on and off
        self.asleep = self.idle = 0.0  # seconds in `lightsleep`, and waiting in `sleep_ms`
        self._folder, self._firmware = folder, firmware
        self._arriving: list[tuple[float, bytes]] = []
        self._process: subprocess.Popen[bytes] | None = None
        folder.mkdir()
        (folder / memory.SETTINGS).write_text(json.dumps(settings))

    def start(self, time: float) -> None:
        self.stop()
        self._started = time
        self._process = subprocess.Popen(
            [MICROPYTHON, "-X", "heapsize=160K", _SHIM, str(self.ticks), str(int(self.ticks_stop))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=self._folder,
            env=os.environ | {"MICROPYPATH": str(self._firmware)},
        )
        self._await_next()

    def stop(self) -> None:
        if self._process:
            with self._process:
                self._process.kill()
            self._process = None

    def write(self, time: float, data: bytes) -> None:
        self._arriving.append((time, data))

    def act(self) -> None:
        kind, detail, now = self._kind, self._detail, self.time
        if self.cut(kind, detail):
            self._lose_power()
            return
        if kind in ("spi", "spi?"):
            answer = self.chip.exchange(now, bytes.fromhex(detail)).hex()
        elif kind == "pin":
            answer = self._drive(*detail.split("="))
        elif kind == "pin?":
            answer = str(int(self.lamp(now) == bool(wiring.LAMP_LIT)))
        elif kind == "uart?":
            answer = self._serial(now)
        elif kind == "flash?":
            name, answer = detail.split()
            (self._folder / name).write_bytes(bytes.fromhex(answer))
        elif kind == "wrap":
            self.wraps.append(now)
        elif kind == "sleep":
            span, idle = detail.split()
            self.asleep, self.idle = self.asleep + int(span) / 1e3, int(idle) / 1e6
        if kind.endswith("?"):
            assert self._process
            assert self._process.stdin
            os.write(self._process.stdin.fileno(), f"{answer}\n".encode())
        self._await_next()

    def _drive(self, pin: str, level: str) -> str:
        if pin == wiring.RESET:
            self.chip.reset(self.time)
        elif level == "1":
            self.pulses[pin].append([self.time, math.inf])
        elif self.pulses[pin]:
            self.pulses[pin][-1][1] = min(self.pulses[pin][-1][1], self.time)
        return ""

    def _serial(self, now: float) -> str:
        """When to ask again, and what has come. The unit writes only on a beat."""
        data = b"".join(data for time, data in self._arriving if time <= now)
        self._arriving = [(time, data) for time, data in self._arriving if time > now]
        again = min([(now // BEAT + 1) * BEAT, *(time for time, _ in self._arriving)])
        return f"{math.ceil((again - self._started) * (1 + self.fast) * 1e6)} {data.hex()}"

    def _lose_power(self) -> None:
        self.cuts.append((self.time, self._kind))
        if self._kind == "flash?":
            name, data = self._detail.split()
            (self._folder / name).write_bytes(bytes.fromhex(data)[: len(self.cuts) * 7 % (len(data) // 2)])
        self._drive(str(wiring.MOTOR), "0")
        self.chip.reset(self.time)
        self._arriving.clear()
        self.start(self.time + 0.2)

    def _await_next(self) -> None:
        assert self._process
        assert self._process.stdout
        line = self._process.stdout.readline().decode()
        if not line[:1].isdigit():
            raise FirmwareError(f"{self.name}: {line}{self._process.stdout.read().decode()}".strip())
        micros, self._kind, self._detail = line[:-1].split(" ", 2)
        self.time = self._started + int(micros) / 1e6 / (1 + self.fast)
