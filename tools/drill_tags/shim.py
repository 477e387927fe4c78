"""Runs under MicroPython in place of a board: `machine`, the ticks and the flash become lines to the drill.

Time is virtual. It passes when the firmware sleeps, and by the costs below, which are guesses for an 80 MHz Cortex-M4.
Arguments: the ticks at the start, and 1 if they stand still in `lightsleep`.
"""

import builtins
import hashlib
import sys
from binascii import hexlify, unhexlify

_WAKING, _TRANSFER, _HASH, _FLASH, _TICKS = (
    1500,
    100,
    2000,
    25_000,
    50,
)  # microseconds; a hash stands for its packing too
_WRAP = 1 << 30


class Time:
    ticks = 0
    now = 0  # microseconds since the start
    unseen = 0  # of those, by the ticks
    idle = 0  # of those, waiting for an interrupt

    def ticks_ms(self) -> int:
        self.now += _TICKS
        last, self.ticks = self.ticks, (int(sys.argv[1]) + (self.now - self.unseen) // 1000) % _WRAP
        if self.ticks < last:
            tell("wrap")
        return self.ticks

    def ticks_diff(self, after: int, before: int) -> int:
        return (after - before + _WRAP // 2) % _WRAP - _WRAP // 2

    def sleep_us(self, span: int) -> None:
        self.now += span

    def sleep_ms(self, span: int) -> None:
        self.now += span * 1000
        self.idle += span * 1000


time = Time()
_real_open, _real_sha256 = open, hashlib.sha256


def tell(kind: str, detail: object = "") -> None:
    sys.stdout.write(f"{time.now} {kind} {detail}\n")


def ask(kind: str, detail: object = "") -> str:
    tell(kind, detail)
    return sys.stdin.readline()[:-1]


class Pin:
    IN, OUT, PULL_UP, PULL_DOWN = "in", "out", 1, 2

    def __init__(self, name: str, mode: str = "", pull: int = 0, value: int = 0) -> None:
        self.name = name
        if mode == Pin.OUT:
            self(value)

    def __call__(self, value: "int | None" = None) -> int:
        if value is None:
            return int(ask("pin?", self.name))
        if self.name == wiring.SELECT:
            SPI.selected = not value
        else:
            tell("pin", f"{self.name}={value:d}")
        return value


class SPI:
    selected = False

    def __init__(self, bus: int, baudrate: int) -> None:
        self._byte = 8_000_000 // baudrate

    def write_readinto(self, sent: bytes, received: bytearray) -> None:
        assert SPI.selected
        time.now += _TRANSFER + self._byte * len(sent)
        if sent[0] & 0x80:
            tell("spi", hexlify(sent).decode())
        else:
            received[:] = unhexlify(ask("spi?", hexlify(sent).decode()))


class UART:
    def __init__(self, bus: int, baudrate: int, rxbuf: int) -> None:
        self._held, self._quiet_until = b"", 0

    def any(self) -> int:
        if time.now >= self._quiet_until:
            until, data = ask("uart?").split(" ")
            self._held, self._quiet_until = self._held + unhexlify(data), int(until)
        return len(self._held)

    def read(self, count: int) -> bytes:
        data, self._held = self._held[:count], self._held[count:]
        return data

    def write(self, data: bytes) -> None:
        tell("uart", hexlify(data).decode())


class WDT:
    def __init__(self, timeout: int) -> None:
        self._timeout, self._fed = timeout * 1000, time.now

    def feed(self) -> None:
        assert time.now - self._fed < self._timeout, "the watchdog bit"
        self._fed = time.now


def lightsleep(span: int) -> None:
    tell("sleep", f"{span} {time.idle}")
    time.now += span * 1000 + _WAKING
    time.unseen += (span * 1000 + _WAKING // 2) * int(sys.argv[2])


class Machine:
    Pin, SPI, UART, WDT = Pin, SPI, UART, WDT
    lightsleep = staticmethod(lightsleep)
    reset = staticmethod(sys.exit)


class Hashes:
    def sha256(self, data: bytes) -> object:
        time.now += _HASH
        return _real_sha256(data)


class Written:
    """The drill writes the file, so that it can cut the power half way."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __enter__(self) -> "Written":
        return self

    def __exit__(self, *error: object) -> None:
        time.now += _FLASH

    def write(self, data: bytes) -> None:
        ask("flash?", f"{self._name} {hexlify(data).decode()}")


def flash_open(name: str, mode: str) -> object:
    return Written(name) if "w" in mode else _real_open(name, mode)


for name, module in (("time", time), ("machine", Machine), ("hashlib", Hashes())):
    sys.modules[name] = module  # type: ignore[assignment]
builtins.open = flash_open  # type: ignore[assignment]

from fw_dash7 import wiring  # noqa: E402

__import__("fw_dash7.main")
