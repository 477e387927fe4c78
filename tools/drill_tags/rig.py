"""A street whose tags and trigger are boards, and what can be read off it afterwards."""

import bisect
import math
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Self

from edge.events import Event, Request
from edge.sim.actors import Leg, Walker
from edge.sim.ether import Burst, Where
from edge.sim.junctions import JUNCTIONS, Junction
from edge.sim.street import CHANNEL, Street
from fw_dash7 import wiring
from fw_dash7.keys import KEY_SIZE
from fw_dash7.memory import TRIGGER_POWER
from fw_dash7.report import Claim
from tools.drill_tags.board import WRAP, Board

_CRYSTAL = 50e-6  # the most by which a board's clock is fast or slow


class Rig(Street):
    """Every board's ticks wrap at `wrap`, except that on every other tag they stand still in sleep, and wrap sooner."""

    def __init__(
        self, firmware: Path, junction: str | Junction, seed: int, channel: int = CHANNEL, wrap: float = 55.0
    ) -> None:
        super().__init__(JUNCTIONS[junction] if isinstance(junction, str) else junction, seed, channel, raw_ids=True)
        self.events: list[Event] = []
        self.boards: list[Board] = []
        self.walks: list[tuple[float, str]] = []  # when each began, and where
        self._firmware, self._wrap = firmware, wrap
        self._folder = tempfile.TemporaryDirectory()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for board in self.boards:
            board.stop()
        self._folder.cleanup()

    def board(self, name: str, settings: dict[str, Any], where: Where) -> Board:
        board = Board(name, settings, self.ether, where, Path(self._folder.name, name), self._firmware)
        board.ticks_stop = settings["role"] == "tag" and len(self.boards) % 2 == 0
        board.ticks = WRAP - round((self._wrap - self.time) * (10 if board.ticks_stop else 1000))
        board.fast = self.rng.uniform(-_CRYSTAL, _CRYSTAL)
        self.boards.append(board)
        board.start(self.time + self.rng.random())
        return board

    def add_trigger(self, power: int = TRIGGER_POWER) -> Board:
        self.trigger = board = self.board("trigger", self.issuer.trigger(power), self.middle)
        return board

    def add_tag(self, name: str, where: Where) -> Board:
        self.nodes.append(board := self.board(name, self.issuer.tag(["time"], self.rng.bytes(KEY_SIZE)), where))
        return board

    def add_walker(self, pace: float, arrives: float, legs: Sequence[Leg] = ()) -> tuple[Walker, Board]:
        """By default they take the first crossing, from alternate kerbs."""
        count = len(self.walkers)
        legs = legs or [(self.junction.site.crossings[0], count % 2 == 1)]
        self.walkers.append(walker := Walker(f"tag{count}", legs, pace, arrives, self.rng))
        return walker, self.add_tag(walker.name, walker.where)

    def run(self, until: float, done: Callable[[], bool] = lambda: False) -> None:
        while self.time < until and not done():
            before = dict(self.controller.states)
            self.events += self.beat()
            self.walks += [
                (self.time, c) for c, state in self.controller.states.items() if state == "walk" != before[c]
            ]

    def run_out(self) -> None:
        """Until everyone has gone."""
        self.run(self.time + 400, lambda: all(walker.ends < self.time for walker in self.walkers))

    def sent(self, name: str, start: float = 0.0, end: float = math.inf) -> list[Burst]:
        return [burst for burst in self.ether.bursts if burst.sender == name and start <= burst.time < end]

    def decoded(self, burst: Burst) -> bool:
        times = [packet.time for packet in self.packets]
        near = self.packets[bisect.bisect(times, burst.time - 0.2) : bisect.bisect(times, burst.time + 0.2)]
        return any(packet.frame == burst.frame for packet in near)

    def requests(self, what: str, on: bool) -> list[float]:
        return [e.time for e in self.events if isinstance(e, Request) and (e.what, e.on) == (what, on)]

    def wrong_cues(self, walker: Walker, board: Board) -> int:
        """Pulses of the motor that did not fall in the first 5 s of a walk at the walker's own crossing."""
        return sum(
            not any(
                crossing == walker.crossing(on) and began <= on and off < began + 5 for began, crossing in self.walks
            )
            for on, off in board.pulses[wiring.MOTOR]
        )


def cues(board: Board) -> list[float]:
    """When each began: a cue is three pulses."""
    return [on for on, _ in board.pulses[wiring.MOTOR][::3]]


def pseudonym(burst: Burst) -> bytes:
    return Claim(burst.frame).pseudonym


class Loudspeaker:
    """Plays recorded bursts again."""

    def __init__(self, rig: Rig, bursts: Sequence[Burst]) -> None:
        self._rig, self._left = rig, sorted(bursts, key=lambda burst: burst.time, reverse=True)
        self.time = self._left[-1].time
        rig.nodes.append(self)

    def act(self) -> None:
        self._rig.ether.bursts.append(self._left.pop())
        self.time = self._left[-1].time if self._left else math.inf
