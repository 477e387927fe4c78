"""From blocks of samples to readings for the core."""

from collections.abc import Iterable, Iterator

from edge.radio.receiver import Receiver
from edge.readings import Condition, Packet, Samples, Tick

_FLAT_FOR = 2.0  # seconds of samples; a working receiver always has noise


class Ear:
    """The receiver, and a watch for receivers that deliver samples but hear nothing at all."""

    def __init__(self, channel: int) -> None:
        self.receiver = Receiver(channel)
        self._flat = 0.0

    def feed(self, block: Samples) -> list[Packet | Condition]:
        heard: list[Packet | Condition] = [*self.receiver.feed(block)]
        some = block.iq[:: max(len(block.iq) // 61, 1)]
        if len(some) > 8:
            was_ok = self._flat < _FLAT_FOR
            varies = (some > some[0]).any() or (some < some[0]).any()  # unlike !=, false of NaN
            self._flat = 0.0 if varies else self._flat + block.end - block.time
            if (ok := self._flat < _FLAT_FOR) != was_ok:
                detail = "the receivers hear noise again" if ok else "every channel is flat, without even noise"
                heard.append(Condition(block.time if ok else block.end, "samples", ok, detail))
        return heard


def hear(blocks: Iterable[Samples], channel: int) -> Iterator[Packet | Condition | Tick]:
    """For callers that can wait a moment: readings in order of time, a tick about every second and one at the end."""
    ear = Ear(channel)
    held: list[Packet | Condition] = []
    end = ticked = None
    for block in blocks:
        held += ear.feed(block)
        end = block.end
        if held or ticked is None or end > ticked + 1:
            held.sort(key=lambda reading: reading.time)
            ticked = ear.receiver.settled
            while held and held[0].time < ticked:
                yield held.pop(0)
            yield Tick(ticked)
    yield from sorted([*held, *ear.receiver.flush()], key=lambda reading: reading.time)
    if end is not None:
        yield Tick(end)
