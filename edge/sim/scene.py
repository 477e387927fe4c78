"""A stretch of time at a junction: its signals, its people, and every packet that their tags send."""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edge.files.recorder import Recorder
from edge.files.truth import TRUTH, Truth, write_truth
from edge.readings import Packet, Reading, Samples, Signal, Tick
from edge.sim.air import Air, Fault, Transmission
from edge.sim.channel import Channel
from edge.sim.junctions import Junction
from edge.sim.people import HABITS, SHARES, Habit, Person, draw_person
from edge.tags.gate import Caller, Gate
from fw_dash7 import alp, coding
from fw_dash7.frame import Frame


@dataclass(frozen=True)
class Sent:
    person: Person
    frame: bytes
    transmission: Transmission


class Body:
    """What carrying a tag does to its signal: its height, its crystal, the carrier's shadow, and passing buses."""

    def __init__(self, channel: Channel, rng: np.random.Generator) -> None:
        self._channel, self._rng = channel, rng
        self._height, self._shadow = rng.uniform(0.6, 1.4), rng.uniform(0, 7)
        self._offset = rng.uniform(-15e-6, 15e-6) * coding.carrier(0)
        self._hidden_until = -math.inf

    def send(self, time: float, x: float, y: float, data: bytes) -> Transmission:
        if self._rng.random() < 0.02:
            self._hidden_until = time + self._rng.uniform(0.5, 4)
        shadow = max(self._shadow + self._rng.normal(0, 2), 0) + 11 * (time < self._hidden_until)
        return Transmission(time, data, self._channel.response(x, y, self._height, shadow), self._offset)


@dataclass(frozen=True)
class Scene:
    junction: Junction
    people: list[Person]
    signals: list[Signal]
    sent: list[Sent]
    end: float
    seed: int

    @classmethod
    def draw(cls, junction: Junction, seed: int, turns: int, crowd: int, habits: Sequence[Habit] = ()) -> "Scene":
        """`crowd` people come for each of `turns` walk signals. They take `habits` in rotation, or a street's mix."""
        rng, people = np.random.default_rng(seed), list[Person]()
        for turn in range(turns):
            phase = junction.phases[turn % len(junction.phases)]
            for _ in range(crowd):
                habit = habits[len(people) % len(habits)] if habits else HABITS[rng.choice(len(HABITS), p=SHARES)]
                crossing = junction.site.crossing(phase[rng.integers(len(phase))])
                assert crossing
                walks = junction.walk_begins(turn), junction.walk_begins(turn + 1)
                people.append(draw_person(habit, junction.site, crossing, *walks, rng))
        return cls.of(junction, people, seed, max([junction.walk_begins(turns) - 12, *(p.time[-1] for p in people)]))

    @classmethod
    def of(cls, junction: Junction, people: list[Person], seed: int, busy_until: float) -> "Scene":
        """Each person's tag is a stock DASH7 node that sends about once a second, every other one with FEC."""
        rng = np.random.default_rng([seed, 1])
        channel, sent, end = Channel(junction, rng), [], math.ceil(busy_until) + 10.0
        for number, person in enumerate(people):
            body, time = Body(channel, rng), max(person.time[0], person.sends[0]) + rng.uniform(0.02, 1)
            while time < min(person.time[-1], person.sends[1]):
                frame = Frame(alp.pack_file_data(0x40, rng.bytes(2)), person.tag).pack()
                _, x, y = person.at(time)
                sent.append(Sent(person, frame, body.send(time, x, y, coding.burst(frame, number % 2 == 1))))
                time += rng.uniform(0.75, 1.25)
        signals = [signal for signal in junction.signals(math.ceil(end / junction.turn)) if signal.time <= end]
        return cls(junction, people, signals, sorted(sent, key=lambda s: s.transmission.time), end, seed)

    def truth(self) -> list[Truth]:
        moments = [(time, person, False) for person in self.people for time in person.time]
        moments += [(sent.transmission.time, sent.person, True) for sent in self.sent]
        rows = []
        for time, person, sent in sorted(moments, key=lambda moment: moment[0]):
            crossing, x, y = person.at(time)
            rows.append(Truth(time, person.tag.hex(), crossing.name, crossing.locate(x, y)[0], x, y, sent))
        return rows

    def samples(self, rate: float = 250e3, whole: bool = False, faults: tuple[Fault, ...] = ()) -> Iterator[Samples]:
        """Unbroken if `whole`, else only the first and last moments and the stretches around packets."""
        assert self.junction.board.array
        antennas, channel = len(self.junction.board.array.elements), self.junction.site.dash7.channel
        air = Air(antennas, channel, np.random.default_rng([self.seed, 2]), rate, faults=faults)
        waiting, sent = iter(self.sent), None
        yield from air.blocks(0, 0.01)
        for stop in [*range(1, math.ceil(self.end)), self.end]:
            while (sent := sent or next(waiting, None)) and sent.transmission.time < stop + 1:
                air.add(sent.transmission)
                sent = None
            yield from air.blocks(0, stop) if whole else air.bursts(stop)
        yield from air.blocks(self.end - 0.01, self.end)

    def readings(self) -> Iterator[Reading]:
        """What a perfect receiver would give, with no samples made: for work on what comes after the receiver."""
        packets = (
            Packet(t.time, t.end - t.time, sent.frame, t.response, np.full(len(t.response), 4e-5), 2000)
            for sent in self.sent
            for t in [sent.transmission]
        )
        return heapq.merge(self.signals, packets, [Tick(self.end)], key=lambda reading: reading.time)

    def write(
        self, folder: Path, samples: Iterator[Samples], progress: Callable[[float], None] = lambda seconds: None
    ) -> None:
        with Recorder(folder, self.junction.board, self.junction.site) as recorder:
            write_truth(folder / TRUTH, self.truth())
            for signal in self.signals:
                recorder.write(signal)
            done = 0.0
            for block in samples:
                recorder.write(block)
                progress(block.end - done)
                done = block.end


class Trusting(Gate):
    """Takes a scene's stock nodes for our own tags, which the tracker expects to hear from afar."""

    def admit(self, time: float, frame: bytes) -> Caller | None:
        caller = super().admit(time, frame)
        return caller and Caller(caller.id, frozenset({"time"}))
