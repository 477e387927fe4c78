"""Runs vision on the camera's pictures, and works its infrared lamp."""

from collections.abc import Callable

from edge.devices.cameras import CameraSource
from edge.live.keeper import Keeper
from edge.live.sensor import Sensor
from edge.readings import Reading
from edge.vision.eyes import Eyes


class Watcher(Sensor[CameraSource]):
    def __init__(
        self,
        open_source: Callable[[], CameraSource],
        eyes: Eyes,
        tell: Callable[[Reading], None],
        keeper: Keeper | None,
    ) -> None:
        super().__init__("camera link", "pictures", open_source)
        self._eyes, self._tell, self._keeper = eyes, tell, keeper

    def _take(self, source: CameraSource) -> float | None:
        if (pair := source.read()) is None:
            return None
        for reading in self._eyes.feed(pair):
            self._tell(reading)
        source.lamp(self._eyes.dark)
        if self._keeper:
            self._keeper.keep(pair)
        return pair.time
