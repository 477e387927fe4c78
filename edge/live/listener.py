"""Runs the receiver on the array's samples."""

from collections.abc import Callable

from edge.core.hearing import Ear
from edge.devices.source import ArraySource
from edge.live.keeper import Keeper
from edge.live.lookout import Lookout
from edge.live.sensor import Sensor
from edge.readings import Condition, Packet, Reading, Samples, Tick


class Listener(Sensor[ArraySource]):
    def __init__(
        self,
        open_source: Callable[[], ArraySource],
        channel: int,
        tell: Callable[[Reading], None],
        keeper: Keeper | None,
        lookout: Lookout | None,
    ) -> None:
        super().__init__("array", "calibrated samples", open_source)
        self.packets = 0
        self._ear, self._tell, self._keeper, self._lookout = Ear(channel), tell, keeper, lookout

    def _take(self, source: ArraySource) -> float | None:
        match source.read():
            case Samples() as block:
                self._hear(self._ear.feed(block), block)
                return block.end
            case Tick() as tick:
                self._hear([*self._ear.receiver.flush()], None)
                return tick.time
            case None:
                pass
            case reading:
                self._tell(reading)
        return None

    def _hear(self, readings: list[Packet | Condition], block: Samples | None) -> None:
        for reading in readings:
            self._tell(reading)
        packets = [reading for reading in readings if isinstance(reading, Packet)]
        self.packets += len(packets)
        if self._keeper:
            self._keeper.hear(block, packets)
        if self._lookout and block:
            self._lookout.hear(block)
