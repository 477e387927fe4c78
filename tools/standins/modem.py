"""A stock DASH7 modem on a pty, which can be unplugged, muted or made to babble."""

import os
import select
import threading
import tty
from pathlib import Path
from typing import Self

from fw_dash7 import modem
from fw_dash7.frame import id_type


class ModemStandin:
    """`port` is a link that follows the pty through each plugging, as one under /dev/serial/by-id does.

    `sent` holds what it was asked to send. While `mute` it reads and says nothing; while `failing` no send succeeds.
    """

    def __init__(self, folder: Path) -> None:
        self.port = folder / "modem"
        self.sent: list[bytes] = []
        self.mute = self.failing = False
        self._wire = modem.Wire(1)
        self._ends: tuple[int, int] | None = None
        self._stop = threading.Event()
        self._thread = threading.Thread()

    def __enter__(self) -> Self:
        self.plug()
        return self

    def __exit__(self, *error: object) -> None:
        self.unplug()

    def plug(self) -> None:
        self._ends = master, slave = os.openpty()  # with the slave held open, the master outlives each opener
        tty.setraw(slave)
        os.set_blocking(master, False)
        self._wire = modem.Wire(1)
        self._stop.clear()
        self._thread = threading.Thread(target=self._serve, args=(master,), daemon=True)
        self._thread.start()
        self.port.symlink_to(os.ttyname(slave))

    def unplug(self, mid_frame: bool = False) -> None:
        if self._ends is None:
            return
        if mid_frame:
            self.write(self._wire.pack(modem.ALP, bytes(40))[:20])
            self._stop.wait(0.05)  # a pty discards what is unread when it closes
        self.port.unlink()
        self._stop.set()
        self._thread.join()
        for end in self._ends:
            os.close(end)
        self._ends = None

    def hear(self, origin: bytes, actions: bytes, rssi: int) -> None:
        """Report a packet, as if it had come over the air on channel 0."""
        status = bytes([0x32, 0, 0, -rssi, 14 - rssi, 0x50, 0, 1, 0, 0, id_type(origin) << 4, 0x21]) + origin
        self.write(self._wire.pack(modem.ALP, actions + b"\x62\xd7" + bytes([len(status)]) + status))

    def write(self, data: bytes) -> None:
        """Any bytes. Like a UART it loses them if nobody reads."""
        assert self._ends, "unplugged"
        if select.select([], [self._ends[0]], [], 0)[1]:
            os.write(self._ends[0], data)

    def _serve(self, master: int) -> None:
        while not self._stop.wait(0.02 if self.mute else 0):
            if self.mute or not select.select([master], [], [], 0.02)[0] or self.mute:
                continue
            for kind, payload in self._wire.feed(os.read(master, 4096)):
                if kind == modem.PING:
                    self.write(self._wire.pack(modem.PONG, b"\x02"))
                elif kind == modem.ALP:
                    tag, actions, _ = modem.parse_send(payload)
                    if not self.failing:
                        self.sent.append(actions)
                    self.write(self._wire.pack(modem.ALP, modem.pack_done(tag, not self.failing)))
