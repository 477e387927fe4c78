"""A Heimdall server on loopback that plays given IQ in real time, and misbehaves when it is told to."""

import socket
import struct
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, Self

import numpy as np

from edge.readings import Samples
from tools.standins.playback import Playback

_HEADER = struct.Struct("<II16sIII4xQQQI4xQIIQIII128xIIII768xI")
_KEPT = 2  # frames that wait for a slow client; it loses those before


class HeimdallServer:
    """Set the public attributes at any time. Each item put on `faults` spoils one frame.

    A fault is "skip", "cut" (the link, in mid-frame), "stall" (in mid-frame, until the client leaves), "nan", or a
    dict of header fields to change, such as `{"sync_word": 0}`.
    """

    def __init__(self, blocks: Iterable[Samples], length: int = 1 << 16) -> None:
        self._playback, self._length = Playback(blocks), length
        self.centre = round(self._playback.centre)
        self.aligned = True
        self.calibration_frames = 3  # after each change of frequency
        self.wall_clock = time.time() - time.monotonic()  # what its time stamps add to the monotonic clock
        self.lost = [0] * self._playback.channels  # samples, on each channel; a calibration makes them good
        self.faults: deque[str | dict[str, int]] = deque()
        self.orders: list[tuple[bytes, int]] = []  # that the control port has had
        self.epoch = time.monotonic()  # of the blocks' time 0
        self._index, self._calibrating = -1, 0
        self._closing = threading.Event()
        self._links: set[socket.socket] = set()
        listeners = _two_ports()
        self.url = f"heimdall://127.0.0.1:{listeners[0].getsockname()[1]}"
        self._links.update(listeners)
        work = zip(listeners, (self._stream, self._obey), strict=True)
        self._threads = [threading.Thread(target=self._serve, args=pair, daemon=True) for pair in work]
        for thread in self._threads:
            thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        for link in list(self._links):
            with suppress(OSError):
                link.shutdown(socket.SHUT_RDWR)
        for thread in self._threads:
            thread.join(5)

    def _serve(self, listener: socket.socket, talk: Callable[[socket.socket], None]) -> None:
        """One client at a time."""
        with listener:
            while not self._closing.is_set():
                with suppress(OSError), listener.accept()[0] as link:
                    self._links.add(link)
                    try:
                        talk(link)
                    finally:
                        self._links.remove(link)

    def _obey(self, link: socket.socket) -> None:
        while (message := link.recv(128, socket.MSG_WAITALL)) and message[:4] != b"EXIT":
            order, value = struct.unpack_from("<4sQ", message)
            self.orders.append((order, value))
            if order == b"FREQ" and value != self.centre:
                self._calibrating, self.centre, self.lost = self.calibration_frames, value, [0] * len(self.lost)
            link.sendall(b"FNSD".ljust(128, b"\0"))

    def _stream(self, link: socket.socket) -> None:
        word, seconds = b"streaming", self._length / self._playback.rate
        while link.recv(64) == word:
            word, fault = b"IQDownload", self.faults.popleft() if self.faults else None
            newest = int((time.monotonic() - self.epoch) / seconds) - 1
            self._index = max(self._index, newest - _KEPT) + 1 + (fault == "skip")
            end = self.epoch + (self._index + 1) * seconds
            frame = self._frame(end, fault)
            self._closing.wait(end - time.monotonic())
            if fault in ("cut", "stall"):
                link.sendall(frame[: len(frame) // 2 + 1])
                if fault == "stall":
                    link.recv(64)
                return
            link.sendall(frame)

    def _frame(self, end: float, fault: str | dict[str, int] | None) -> bytes:
        playback, first, centre, lost = self._playback, self._index * self._length, self.centre, list(self.lost)
        taken = playback.take(first, self._length + max(lost))
        iq = np.stack([row[by : by + self._length] for row, by in zip(taken, lost, strict=True)])
        if step := (playback.centre - centre) / playback.rate:
            iq *= np.exp(2j * np.pi * step * (first + np.arange(self._length))).astype(np.complex64)
        if fault == "nan":
            iq[-1, -1] = np.nan
        noise, self._calibrating = self._calibrating > 0, max(self._calibrating - 1, 0)
        aligned = self.aligned and not noise
        fields: dict[str, Any] = {
            "sync_word": 0x2BF7B95A,
            "frame_type": 3 * noise,
            "hardware_id": b"stand-in",
            "unit_id": 0,
            "active_ant_chs": playback.channels,
            "ioo_type": 0,
            "rf_center_freq": centre,
            "adc_sampling_freq": round(playback.rate),
            "sampling_freq": round(playback.rate),
            "cpi_length": self._length,
            "time_stamp": round(1000 * (end + self.wall_clock)),
            "daq_block_index": 4 * self._index % 2**32,
            "cpi_index": self._index % 2**32,
            "ext_integration_cntr": 0,
            "data_type": 3,
            "sample_bit_depth": 32,
            "adc_overdrive_flags": 0,
            "delay_sync_flag": aligned,
            "iq_sync_flag": aligned,
            "sync_state": 6 if aligned else 2,
            "noise_source_state": noise,
            "header_version": 7,
        }
        fields |= fault if isinstance(fault, dict) else {}
        return _HEADER.pack(*fields.values()) + iq.tobytes()[: 8 * fields["active_ant_chs"] * fields["cpi_length"]]


def _two_ports() -> tuple[socket.socket, socket.socket]:
    while True:
        data = socket.create_server(("127.0.0.1", 0))
        try:
            return data, socket.create_server(("127.0.0.1", data.getsockname()[1] + 1))
        except (OSError, OverflowError):
            data.close()
