"""The infrared lamp, on one GPIO pin."""

from contextlib import suppress

from edge.controller.pins import Pins, load_factory
from edge.errors import DeviceError
from edge.profiles.controller import Contact


class Lamp:
    """The pin is claimed when it is first switched. A lamp that fails is a fault only once it is needed."""

    def __init__(self, pin: int | None) -> None:
        self._contact = None if pin is None else Contact(pin=pin)
        self._pins: Pins | None = None

    def switch(self, on: bool) -> None:
        if self._contact and (on or self._pins):
            try:
                self._pins = self._pins or Pins(load_factory(None))
                self._pins.write(self._contact, on)
            except DeviceError as error:
                raise DeviceError(f"the infrared lamp: {error}") from None

    def close(self) -> None:
        with suppress(DeviceError):
            self.switch(False)
        if self._pins:
            self._pins.close()
        self._pins = None
