"""The child process that holds pyrtlsdr, any call of which may hang. It runs as a script and imports nothing of ours.

It copies each dongle's bytes into that dongle's ring in a shared file, and tells the unit in lines of text:
`step WHAT` before each part of the set-up, then `ready`; `data CHANNEL SAMPLES TIME` for each USB buffer;
`noise TIME` once the noise source is switched; and `error WHY`.
Each byte on standard input, 0 or 1, switches the noise source. The end of standard input ends the process.
"""

import json
import os
import select
import signal
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

GRACE = 1.0  # seconds that the library gets to close
_R820T = 5  # the only tuner whose dithering can be switched off; on the others the call passes and does nothing
_ADVICE = {
    -3: "give this user access to the dongles with a udev rule",
    -6: "stop the program that uses it, or blacklist the module dvb_usb_rtl28xxu",
}


@dataclass(frozen=True)
class Settings:
    serials: list[str]
    frequency: int
    rate: int
    gain: float
    noise_channel: int
    noise_gpio: int
    buffer_samples: int
    buffers: int
    ring_samples: int  # for each dongle


class _UnfitError(Exception):
    """The message says what to fix."""


class Driver:
    def __init__(self, settings: Settings, rings: int, news: int) -> None:
        self._settings, self._rings, self._news = settings, rings, news
        self._dongles: dict[int, Any] = {}
        self._readers: list[threading.Thread] = []
        self._step = "starting"

    def run(self) -> None:
        try:
            self._open()
            for channel in self._dongles:
                self._readers.append(threading.Thread(target=self._read, args=(channel,), daemon=True))
                self._readers[-1].start()
            self._tell("ready")
            self._step = "switching the noise source"
            while order := os.read(0, 1):
                self._switch_noise(order[0])
                self._tell(f"noise {time.monotonic()}")
        except _UnfitError as error:
            self._tell(f"error {error}")
        except OSError as error:
            advice = _ADVICE.get(error.errno or 0, "check its USB cable and power")
            self._tell(f"error {self._step} failed: {error}; {advice}")
        finally:
            self._close()

    def _tell(self, line: str) -> None:
        with suppress(BrokenPipeError):
            os.write(self._news, f"{' '.join(line.split())[:1000]}\n".encode())  # short writes to a pipe never mix

    def _begin(self, step: str) -> None:
        self._step = step
        self._tell(f"step {step}")

    def _open(self) -> None:
        settings, library = self._settings, _load_library()
        self._begin("listing the dongles")
        found = library.get_device_serial_addresses()
        for serial in settings.serials:
            if found.count(serial) != 1:
                raise _UnfitError(
                    f"{'more than one' if serial in found else 'no'} dongle has the serial {serial} "
                    f"(found: {', '.join(sorted(found)) or 'none'}); check USB, and set serials with `rtl_eeprom -s`"
                )
        # Closing a dongle leaves its pins as they are, so the noise source may be on from before: see to it first.
        for channel in sorted(range(len(settings.serials)), key=lambda channel: channel != settings.noise_channel):
            serial = settings.serials[channel]
            self._begin(f"opening dongle {serial}")
            dongle = self._dongles[channel] = library(serial_number=serial, dithering_enabled=False)
            if channel == settings.noise_channel:
                dongle.set_gpio_output(settings.noise_gpio)
                self._switch_noise(0)
            if dongle.get_tuner_type() != _R820T:
                raise _UnfitError(f"dongle {serial} has no R820T tuner, so it cannot hold its phase; replace it")
            self._begin(f"tuning dongle {serial}")
            dongle.set_agc_mode(False)
            dongle.sample_rate, dongle.center_freq, dongle.gain = settings.rate, settings.frequency, settings.gain
            dongle.DEFAULT_ASYNC_BUF_NUMBER = settings.buffers

    def _switch_noise(self, on: int) -> None:
        dongle = self._dongles.get(self._settings.noise_channel)
        if dongle is not None and dongle.device_opened:  # pyrtlsdr frees a dongle whose call has failed
            dongle.set_gpio_bit(self._settings.noise_gpio, on)

    def _read(self, channel: int) -> None:
        size, written = 2 * self._settings.ring_samples, 0

        def keep(buffer: Any, _: Any) -> None:
            nonlocal written
            now, data, at = time.monotonic(), memoryview(buffer), written % size
            os.pwrite(self._rings, data[: size - at], channel * size + at)
            if len(data) > size - at:
                os.pwrite(self._rings, data[size - at :], channel * size)
            written += len(data)
            self._tell(f"data {channel} {written // 2} {now}")

        cause = "its stream ended"
        try:
            self._dongles[channel].read_bytes_async(keep, 2 * self._settings.buffer_samples)
        except OSError as error:
            cause = str(error)
        advice = "check its USB cable and power" if written else "check USB, and raise usbcore.usbfs_memory_mb"
        self._tell(f"error dongle {self._settings.serials[channel]} stopped: {cause}; {advice}")

    def _close(self) -> None:
        signal.setitimer(signal.ITIMER_REAL, GRACE)
        with suppress(OSError):
            self._switch_noise(0)
        for dongle, reader in zip(self._dongles.values(), self._readers, strict=False):
            if reader.is_alive():
                with suppress(OSError):
                    dongle.cancel_read_async()
        for reader in self._readers:
            reader.join()
        for dongle in self._dongles.values():
            dongle.close()


def _load_library() -> Any:
    try:
        from rtlsdr import RtlSdr
    except (ImportError, AttributeError) as error:  # the latter from a librtlsdr without the dithering call
        raise _UnfitError(f"RTL-SDRs need the extra `rtlsdr`: pip install 'crosswalk-edge[rtlsdr]' ({error})") from None
    if RtlSdr is None:
        raise _UnfitError("pyrtlsdr is in client mode; unset RTLSDR_CLIENT_MODE")
    return RtlSdr


def _die_with_unit() -> None:
    """However the unit ends, its pipe closes. The alarm then kills this process, even inside native code."""
    watch = select.poll()
    watch.register(0, select.POLLHUP)
    watch.poll()
    time.sleep(GRACE)
    signal.raise_signal(signal.SIGALRM)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # systemd signals every process; the unit ends this one in order
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    threading.Thread(target=_die_with_unit, daemon=True).start()
    Driver(Settings(**json.loads(sys.argv[1])), int(sys.argv[2]), int(sys.argv[3])).run()
