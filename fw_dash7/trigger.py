"""The trigger that a unit feeds: a small DASH7 modem that only sends, and holds no key. Times are ms."""

from fw_dash7 import modem
from fw_dash7.airtime import Allowance, cost
from fw_dash7.cursor import FrameError
from fw_dash7.frame import MAX_SIZE, Frame
from fw_dash7.memory import Settings

_PAUSE = 50


class Sender:
    """Frames what a trigger sends, within its band's duty cycle. It starts with nothing, so no restart gains any."""

    def __init__(self, settings: Settings, now: int) -> None:
        self._settings = settings
        self._air = Allowance(30_000, 98, 0)
        self._air.has(now, 0)

    def frame(self, now: int, actions: bytes, target: bytes = b"") -> bytes:
        """Empty if the duty cycle does not allow it, or if it is too long for the radio."""
        frame = Frame(actions, target=target, eirp=self._settings.power, origin_class=None).pack()
        allowed = len(frame) < MAX_SIZE and self._air.spend(now, cost(self._settings.wake_channel, len(frame)))
        return frame if allowed else b""


class Trigger:
    def __init__(self, settings: Settings, now: int) -> None:
        self._sender = Sender(settings, now)
        self._wire = modem.Wire(1)
        self._fed = now

    def greeting(self) -> bytes:
        return self._wire.pack(modem.REBOOTED, b"\0")

    def feed(self, now: int, data: bytes) -> list[tuple[bytes, bytes]]:
        """Takes what the serial line gave, even if nothing. For each request: a frame to send, then the answer."""
        if data:
            self._fed = now
        answers = []
        for kind, payload in self._wire.feed(data) if now - self._fed < _PAUSE else self._wire.pause():
            if kind == modem.PING:
                answers.append((b"", self._wire.pack(modem.PONG, b"\x02")))
            elif kind == modem.ALP:
                try:
                    tag, actions, target = modem.parse_send(payload)
                    frame = self._sender.frame(now, actions, target)
                except FrameError:
                    continue
                answers.append((frame, self._wire.pack(modem.ALP, modem.pack_done(tag, bool(frame)))))
        return answers
