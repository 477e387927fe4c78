"""The firmware's own logic for tag and trigger, run on an ideal radio in place of a board."""

import json
import math
from typing import Any, Protocol

from edge.sim.ether import Burst, Ether, Where
from fw_dash7 import coding
from fw_dash7.memory import Flash, Memory, Settings
from fw_dash7.steps import BLINK, BUZZ, LISTEN, SEND, SNIFF, Outcome
from fw_dash7.tag import Tag
from fw_dash7.trigger import Trigger

_LOOK = 0.02  # seconds between looks at the air while a tag listens


class Node(Protocol):
    """Anything that sends or listens. It acts when the simulation reaches `time`."""

    time: float

    def act(self) -> None: ...


class IdealTag:
    """`buzzes` holds when each pulse of the motor began."""

    def __init__(self, name: str, settings: dict[str, Any], ether: Ether, where: Where, time: float = 0.0) -> None:
        self.name = name
        self.flash = Flash()
        self.buzzes: list[float] = []
        self.low_battery = False
        self._settings = Settings(json.dumps(settings))
        self._ether, self._where = ether, where
        self.start(time)

    def start(self, time: float) -> None:
        """As when the power comes on: only the flash is left."""
        self._started = time
        self._life = Tag(self._settings, Memory(self.flash, self._settings.seed)).live()
        self.step = next(self._life)
        self.time = self._ready = time + self.step.at / 1000

    def act(self) -> None:
        step, ends = self.step, self._started + self.step.until / 1000
        if step.kind == SNIFF:
            self._finish(self.time, self._ether.loudest(self.time, step.channel, self.name, self._where))
        elif step.kind == LISTEN:
            self._listen(ends)
        elif step.kind == SEND:
            data = coding.burst(step.frame, fec=False)
            burst = Burst(self.name, self.time, step.channel, data, self._settings.power, self._where(self.time))
            self._ether.bursts.append(burst)
            self._finish(burst.end)
        elif step.kind in (BUZZ, BLINK):
            self.buzzes += [self.time] * (step.kind == BUZZ)
            self._finish(ends)

    def _listen(self, ends: float) -> None:
        burst = self._ether.first(self._ready, self.time, self.step.channel, self.name, self._where)
        if burst and burst.end <= self.time:
            frame = b"" if self._ether.spoiled(burst, burst.end, self.name, self._where) else burst.frame
            self._finish(burst.end, self._ether.level(burst, self.name, self._where), frame)
        elif self.time >= ends:
            self._finish(self.time)
        else:
            self.time = min(burst.end if burst else self.time + _LOOK, ends)

    def _finish(self, time: float, level: float = -128, frame: bytes = b"") -> None:
        low_battery = self.low_battery and self.step.kind == SEND
        self.step = self._life.send(Outcome(round((time - self._started) * 1000), round(level), frame, low_battery))
        self.time = self._ready = max(time, self._started + self.step.at / 1000)


class IdealTrigger:
    def __init__(self, settings: dict[str, Any], ether: Ether, where: Where) -> None:
        self.time = math.inf
        self._settings = Settings(json.dumps(settings))
        self._trigger = Trigger(self._settings, 0)
        self._ether, self._where = ether, where
        self._arriving = b""

    def write(self, time: float, data: bytes) -> None:
        """These bytes will have come over the serial line by `time`."""
        self.time, self._arriving = time, self._arriving + data

    def act(self) -> None:
        settings, place = self._settings, self._where(self.time)
        for frame, _ in self._trigger.feed(round(self.time * 1000), self._arriving):
            if frame:
                data = coding.burst(frame, fec=False)
                self._ether.bursts.append(
                    Burst("trigger", self.time, settings.wake_channel, data, settings.power, place)
                )
        self.time, self._arriving = math.inf, b""
