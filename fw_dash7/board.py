"""The hardware under the firmware: clock, flash, pins and radio. Only MicroPython can import this."""

import os
from time import sleep_us, ticks_diff, ticks_ms  # type: ignore[attr-defined]

from machine import SPI, WDT, Pin, lightsleep  # type: ignore[import-not-found]

from fw_dash7 import wiring
from fw_dash7.memory import Flash, Settings
from fw_dash7.sx1276 import Radio

_WATCHDOG = 8000
_UNWATCHED = 30_000  # nothing can stop the watchdog, so a board is open to `mpremote` for this long after a start
_WAKING = 2  # a sleep this short saves nothing


class Clock:
    """Milliseconds since the start. Unlike the ticks beneath them they never wrap."""

    def __init__(self) -> None:
        self._ticks = ticks_ms()
        self._now = 0
        self._watchdog: WDT = None

    def now(self) -> int:
        """Also shows the watchdog that the firmware runs."""
        ticks = ticks_ms()
        self._now += ticks_diff(ticks, self._ticks)
        self._ticks = ticks
        if self._watchdog:
            self._watchdog.feed()
        elif self._now > _UNWATCHED:
            self._watchdog = WDT(timeout=_WATCHDOG)
        return self._now

    def sleep_until(self, at: int) -> None:
        while (left := at - self.now()) > _WAKING:
            nap = min(left, _WATCHDOG // 2)
            ends = self._now + nap
            lightsleep(nap)
            if self.now() < ends - nap // 2:  # on the STM32 the ticks stand still while it sleeps
                self._now += nap
        if left > 0:
            sleep_us(left * 1000)


class Files(Flash):
    def read(self, name: str) -> bytes:
        if name not in os.listdir():
            return b""
        with open(name, "rb") as file:
            return file.read()

    def write(self, name: str, data: bytes) -> None:
        with open(name, "wb") as file:
            file.write(data)


def noise() -> bytes:
    """From the board's random number generator, if it has one."""
    return os.urandom(16) if hasattr(os, "urandom") else b""


def open_radio(settings: Settings) -> Radio:
    bus = SPI(wiring.SPI, baudrate=4_000_000, **{role: Pin(pin) for role, pin in wiring.SPI_PINS.items()})
    select = Pin(wiring.SELECT, Pin.OUT, value=1)
    switch = None if wiring.TRANSMIT is None else Pin(wiring.TRANSMIT, Pin.OUT, value=0)

    def exchange(sent: bytes) -> bytes:
        received = bytearray(len(sent))
        select(0)
        bus.write_readinto(sent, received)
        select(1)
        return bytes(received)

    Pin(wiring.RESET, Pin.OUT, value=0)
    sleep_us(200)
    Pin(wiring.RESET, Pin.IN)
    sleep_us(10_000)
    return Radio(exchange, sleep_us, settings.wake_channel, settings.power, wiring.BOOST, switch)
