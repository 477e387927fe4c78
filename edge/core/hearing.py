"""The receiver over a whole stream, for callers that can wait a moment to have the packets in order."""

from collections.abc import Iterable, Iterator

from edge.radio.receiver import Receiver
from edge.readings import Packet, Samples, Tick


def hear(blocks: Iterable[Samples], channel: int) -> Iterator[Packet | Tick]:
    """Packets in order of time, with a tick about every second and one at the end."""
    receiver = Receiver(channel)
    held: list[Packet] = []
    end = ticked = None
    for block in blocks:
        held += receiver.feed(block)
        end = block.end
        if held or ticked is None or end > ticked + 1:
            held.sort(key=lambda packet: packet.time)
            ticked = receiver.settled
            while held and held[0].time < ticked:
                yield held.pop(0)
            yield Tick(ticked)
    yield from sorted(held + receiver.flush(), key=lambda packet: packet.time)
    if end is not None:
        yield Tick(end)
