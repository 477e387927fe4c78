"""The serial port beneath the modem, in whole messages."""

import errno
import os
import termios
import time
from typing import Any

from edge.errors import DeviceError
from edge.profiles import devices
from fw_dash7 import modem

PAUSE = 0.2  # seconds without a byte, after which half a message is given up
_FAULTS = (OSError, ValueError, termios.error)  # pyserial's own errors are OSErrors; a baud rate gives ValueError


class Line:
    """An open port. Neither reading nor writing ever waits."""

    def __init__(self, settings: devices.Modem) -> None:
        try:
            import serial
        except ImportError:
            raise DeviceError("the modem needs pyserial: pip install 'crosswalk-edge[modem]'") from None
        self._name = settings.port
        self._wire = modem.Wire()
        self._fed = time.monotonic()
        try:
            self._port: Any = serial.Serial(settings.port, settings.baud, timeout=0, exclusive=True)
        except _FAULTS as error:
            raise DeviceError(f"{settings.port}: {_advice(error)}") from None
        self.descriptor: int = self._port.fileno()

    def read(self) -> list[tuple[int, bytes]]:
        try:
            data = self._port.read(4096)
        except _FAULTS:
            raise self._gone() from None
        if data:
            self._fed = time.monotonic()
        return self._wire.feed(data) if time.monotonic() - self._fed < PAUSE else self._wire.pause()

    def write(self, kind: int, payload: bytes) -> bool:
        """Whether the port had room. pyserial's own write would spin while it has none."""
        message = self._wire.pack(kind, payload)
        try:
            return os.write(self.descriptor, message) == len(message)
        except BlockingIOError:
            return False
        except OSError:
            raise self._gone() from None

    def ping(self) -> None:
        self.write(modem.PING, b"\x01")

    def close(self) -> None:
        try:
            self._port.reset_output_buffer()  # or closing waits for it to drain
        except _FAULTS:
            pass
        finally:
            self._port.close()

    def _gone(self) -> DeviceError:
        return DeviceError(f"{self._name}: the modem has gone; check its cable")


def _advice(error: Exception) -> str:
    return {
        errno.ENOENT: "no such port; plug the modem in, and name it by its path under /dev/serial/by-id",
        errno.EACCES: "permission denied; add this user to the group dialout",
        errno.EAGAIN: "another program has the port; stop it",
        errno.EBUSY: "another program has the port; stop it",
    }.get(getattr(error, "errno", None) or 0, f"cannot be opened as a serial port: {error}")
