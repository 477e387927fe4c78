"""librtlsdr's calls as pyrtlsdr makes them, with the habits of the real ones."""

import ctypes
import fcntl
import math
import os
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from tools.standins.rtlsdr.rig import Rig
from tools.standins.rtlsdr.tuner import Tuner

_GAINS = (0, 37, 77, 125, 166, 207, 254, 297, 338, 386, 421, 445, 496)  # some of an R820T's steps, in 0.1 dB
_IO, _NOT_FOUND, _UNPLUGGED, _BUSY = -1, -3, -4, -6
_SPIN_UP = 0.1  # seconds from the first read to the first sample


@dataclass
class _Handle:
    channel: int
    lock: IO[str]
    values: dict[str, int] = field(default_factory=dict)  # the last that each setter was given
    dithered: bool = True
    reading: threading.Lock = field(default_factory=threading.Lock)
    cancelled: bool = False
    usb_bytes: int = 0


class Library:
    EXPORTS = """
        get_device_count get_device_name get_device_usb_strings get_index_by_serial open close set_center_freq
        get_center_freq set_freq_correction get_freq_correction get_tuner_type set_tuner_gain get_tuner_gain
        get_tuner_gains set_tuner_gain_mode set_agc_mode set_direct_sampling set_dithering set_gpio_output
        set_gpio_input set_gpio_bit get_gpio_bit set_gpio_byte get_gpio_byte set_gpio_status set_sample_rate
        get_sample_rate reset_buffer read_sync wait_async read_async cancel_async set_bias_tee set_xtal_freq
        get_xtal_freq set_testmode
    """.split()  # noqa: SIM905

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._parsed: tuple[str, Rig] | None = None
        self._handles: list[_Handle] = []
        self._start = math.inf  # of the streams, but for each dongle's delay
        self._noise = (-math.inf, math.inf if (folder / "noise").exists() else -math.inf)  # on from, and until

    @property
    def _rig(self) -> Rig:
        text, parsed = (self._folder / "rig.json").read_text(), self._parsed
        if parsed is None or parsed[0] != text:
            parsed = self._parsed = (text, Rig.parse(text))
        return parsed[1]

    def call(self, name: str, *arguments: Any) -> int:
        rig = self._rig
        if arguments and isinstance(arguments[0], ctypes.c_void_p) and name != "open":
            arguments = (self._handles[(arguments[0].value or 0) - 1], *arguments[1:])
            numbers = [value for value in arguments if isinstance(value, int)]
            with (self._folder / "calls").open("a") as log:
                print(os.getpid(), rig.dongles[arguments[0].channel].serial, name, *numbers, file=log)
            if name.startswith("set_") and name != rig.fails:
                arguments[0].values[name] = numbers[0]
        if name == rig.hangs:
            threading.Event().wait()
        if name == rig.fails:
            return _IO
        if method := getattr(self, f"_{name}", None):
            return int(method(*arguments))
        if name.startswith("set_") or name == "reset_buffer":
            return 0
        raise NotImplementedError(name)

    def _listed(self) -> list[int]:
        rig = self._rig
        return [channel for channel in rig.order if rig.dongles[channel].plugged]

    def _get_device_count(self) -> int:
        return len(self._listed())

    def _get_device_usb_strings(self, index: int, _maker: None, _product: None, serial: Any) -> int:
        text = self._rig.dongles[self._listed()[index]].serial.encode()
        serial[: len(text)] = text
        return 0

    def _get_index_by_serial(self, serial: bytes) -> int:
        serials = [self._rig.dongles[channel].serial.encode() for channel in self._listed()]
        return serials.index(serial) if serial in serials else _NOT_FOUND

    def _open(self, pointer: ctypes.c_void_p, index: int) -> int:
        channel = self._listed()[index]
        lock = (self._folder / f"claimed-{channel}").open("w")
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            lock.close()
            return _BUSY
        self._handles.append(_Handle(channel, lock))
        pointer.value = len(self._handles)
        return 0

    def _close(self, handle: _Handle) -> int:
        with handle.reading:
            handle.lock.close()
        return 0

    def _get_tuner_type(self, handle: _Handle) -> int:
        return self._rig.dongles[handle.channel].tuner

    def _get_tuner_gains(self, _: _Handle, gains: Any) -> int:
        gains[: len(_GAINS)] = _GAINS
        return len(_GAINS)

    def _set_dithering(self, handle: _Handle, _: int) -> int:
        return self._get_tuner_type(handle) != 5

    def _set_center_freq(self, handle: _Handle, _: int) -> int:
        handle.dithered = bool(handle.values.get("set_dithering", 1) or self._get_tuner_type(handle) != 5)
        return 0

    def _set_gpio_bit(self, handle: _Handle, pin: int, on: int) -> int:
        if handle.channel == pin == 0 == handle.values.get("set_gpio_output"):
            since, until = self._noise
            if on:
                self._noise = (since if until == math.inf else time.monotonic(), math.inf)
                (self._folder / "noise").touch()
            else:
                self._noise = (since, min(until, time.monotonic()))
                (self._folder / "noise").unlink(missing_ok=True)
        return 0

    def _cancel_async(self, handle: _Handle) -> int:
        handle.cancelled = True
        return 0 if handle.reading.locked() else -2

    def _read_async(self, handle: _Handle, callback: Any, context: Any, buffers: int, size: int) -> int:
        buffers, size = buffers or 15, size if size and size % 512 == 0 else 1 << 18
        handle.usb_bytes = buffers * size
        if sum(other.usb_bytes for other in self._handles) > self._rig.usb_bytes:
            return _IO
        with handle.reading:
            return self._stream(handle, lambda data: callback(data, size, context), buffers, size // 2)

    def _stream(self, handle: _Handle, deliver: Any, buffers: int, count: int) -> int:
        values, before = handle.values, self._rig.dongles[handle.channel]
        rate, agc = values["set_sample_rate"], not values["set_tuner_gain_mode"] or bool(values.get("set_agc_mode"))
        self._start = min(self._start, time.monotonic() + _SPIN_UP)
        tuner = Tuner(handle.channel, before.delay, rate, values["set_center_freq"], handle.dithered, agc)
        index = round(self._start * rate) + math.floor(before.delay)
        while not handle.cancelled:
            time.sleep(max((index + count) / rate - time.monotonic(), 0))
            rig = self._rig
            dongle = rig.dongles[handle.channel]
            if dongle.stalls != before.stalls:
                threading.Event().wait()
            if not dongle.plugged:
                return _UNPLUGGED
            behind = round(time.monotonic() * rate) - index
            lost = dongle.lost - before.lost + (behind - count if behind > (buffers + 1) * count else 0)
            before = dongle
            if lost:
                index += lost
                continue
            noisy = slice(*(round(max(0, min(edge * rate - index, count))) for edge in self._noise))
            data = tuner.render(rig, index / rate, count, noisy)
            deliver(data.ctypes.data_as(ctypes.POINTER(ctypes.c_ubyte)))
            data[:] = 0  # the buffer goes back to USB
            index += count
        return 0
