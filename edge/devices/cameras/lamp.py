"""The infrared lamp, on one GPIO pin."""

import os
from contextlib import suppress
from functools import cache
from importlib.metadata import entry_points
from typing import Any

from edge.errors import DeviceError


@cache
def _factory(name: str) -> Any:
    """Never closed: gpiozero's factories share their pins, so closing one would release the controller's too."""
    return entry_points(group="gpiozero_pin_factories")[name].load()()


class Lamp:
    """The pin is claimed when it is first switched. A lamp that fails is a fault only once it is needed."""

    def __init__(self, pin: int | None) -> None:
        self._pin, self._on = pin, False
        self._output: Any = None

    def switch(self, on: bool) -> None:
        if self._pin is None or on == self._on:
            return
        try:
            from gpiozero import OutputDevice
        except ImportError:
            raise DeviceError("the infrared lamp needs the extra `gpio`: pip install 'crosswalk-edge[gpio]'") from None
        name = os.environ.get("GPIOZERO_PIN_FACTORY", "lgpio").lower()  # one driver, never a fall-back
        try:
            self._output = self._output or OutputDevice(self._pin, pin_factory=_factory(name))
            self._output.value = self._on = on
        except Exception as error:  # each pin driver has exceptions of its own
            raise DeviceError(f"the infrared lamp on pin {self._pin}, through {name}: {error}") from None

    def close(self) -> None:
        with suppress(Exception):
            self._output.off()
        with suppress(Exception):
            self._output.close()
        self._output, self._on = None, False
