"""The unit's GPIO pins, through gpiozero."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.metadata import entry_points
from typing import Any

from edge.errors import DeviceError
from edge.profiles.controller import Contact


@contextmanager
def _blame(what: str) -> Iterator[None]:
    """Each pin driver has exceptions of its own, with no common base."""
    try:
        yield
    except Exception as error:
        raise DeviceError(f"{what}: {error or type(error).__name__}") from None


def load_factory(name: str | None) -> Callable[[], Any]:
    """Exactly one driver. Left to itself, gpiozero would try one after another."""
    try:
        import gpiozero  # noqa: F401
    except ImportError:
        raise DeviceError("contacts need the extra `gpio`: pip install 'crosswalk-edge[gpio]'") from None
    name = (name or os.environ.get("GPIOZERO_PIN_FACTORY") or "lgpio").lower()
    known = entry_points(group="gpiozero_pin_factories")
    if name not in known.names:
        raise DeviceError(f"no pin factory is named {name!r}; there are {', '.join(sorted(known.names))}")
    try:
        factory: Callable[[], Any] = known[name].load()
    except ImportError as error:
        raise DeviceError(f"the pin factory {name} needs the Python package {error.name}; install it") from None
    except Exception as error:  # lgpio makes a FIFO in the working folder as it is imported
        raise DeviceError(f"the pin factory {name} did not load ({error}); is the working folder writable?") from None
    return factory


class Pins:
    """Every method but `close` raises DeviceError if the driver fails. True is a contact's active level."""

    def __init__(self, factory: Callable[[], Any]) -> None:
        with _blame("the GPIO chip did not open; check this user's access to /dev/gpiochip*"):
            self._factory = factory()
        # gpiozero's local factories share one table of pins, so closing one would release the others' too.
        self._factory.pins = {}
        self._devices: dict[int, Any] = {}
        self._written: dict[int, bool] = {}

    def check(self, pin: int) -> None:
        """That the board has it. The pin is not touched."""
        with _blame(f"pin {pin}"):
            if not list(self._factory.board_info.find_pin(pin)):
                raise ValueError("this board has no such GPIO")

    def read(self, contact: Contact) -> bool:
        from gpiozero import InputDevice

        with _blame(f"pin {contact.pin}"):
            if contact.pin not in self._devices:  # pulled to inactive, so that a cut wire reads as a dark lamp
                pull_up = contact.active == "low"
                self._devices[contact.pin] = InputDevice(contact.pin, pull_up=pull_up, pin_factory=self._factory)
            return bool(self._devices[contact.pin].is_active)

    def write(self, contact: Contact, on: bool) -> None:
        from gpiozero import OutputDevice

        if self._written.get(contact.pin) == on:
            return
        with _blame(f"pin {contact.pin}"):
            if contact.pin in self._devices:
                self._devices[contact.pin].value = on
            else:
                self._devices[contact.pin] = OutputDevice(
                    contact.pin, active_high=contact.active == "high", initial_value=on, pin_factory=self._factory
                )
        self._written[contact.pin] = on

    def close(self) -> None:
        """Leaves every pin an input."""
        with suppress(Exception), ExitStack() as stack:
            for held in (self._factory, *self._devices.values()):
                stack.callback(held.close)
