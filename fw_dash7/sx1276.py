"""The SX1276 as a lo-rate DASH7 radio without FEC. Registers and times are from Semtech's datasheet, revision 4."""

from fw_dash7.coding import PREAMBLE, carrier, sync_word, whiten

TYPE_CHECKING = False  # MicroPython has no typing module
if TYPE_CHECKING:
    from collections.abc import Callable

_FIFO, _MODE, _FREQUENCY, _PA, _RSSI, _SYNC, _LENGTH = 0x00, 0x01, 0x06, 0x09, 0x11, 0x28, 0x32
_THRESHOLD, _CALIBRATION, _FLAGS, _VERSION = 0x35, 0x3B, 0x3F, 0x42
_SLEEP, _STANDBY, _TRANSMIT, _RECEIVE = 0, 1, 3, 5
_OVER_THRESHOLD, _OVERRUN, _SENT, _LOW_BATTERY = 0x20, 0x10, 0x08, 0x01
_CALIBRATING = 0x20
_HALF_FIFO = 32

_SETTINGS = (
    (0x02, b"\x0d\x05\x00\x4e"),  # 9600 bit/s, 4.8 kHz deviation
    (0x0A, b"\x49"),  # Gaussian filter of BT 0.5, 40 us ramp
    (0x0C, b"\x23\x1e\x02"),  # top gain; set gain and frequency on a preamble; RSSI over 8 samples
    (0x12, b"\x0d\x0c"),  # 12.5 kHz each side, and 25 kHz while the frequency is being found
    (0x1A, b"\x01"),  # each frame's frequency is found anew
    (0x1F, b"\xaa"),  # a preamble is two bytes with up to 10 chips wrong
    (0x25, bytes([0, len(PREAMBLE), 0x11]) + sync_word(False)),
    (0x30, b"\x08\x40"),  # packets of a set length, with the chip's own CRC and whitening off
    (0x3D, b"\x0f"),  # flag a supply under 2.185 V
)


class RadioError(Exception):
    """The chip is not there, or does not do as it is told."""


class Radio:
    """`exchange` makes one SPI transfer; `wait` takes microseconds. `boost` says that the antenna is on PA_BOOST.

    `switch` works the antenna switch, on a module that leaves that to us.
    """

    def __init__(
        self,
        exchange: "Callable[[bytes], bytes]",
        wait: "Callable[[int], None]",
        channel: int,
        power: int,
        boost: bool,
        switch: "Callable[[bool], None] | None" = None,
    ) -> None:
        self._switch = switch or (lambda sending: None)
        self._exchange = exchange
        self._wait = wait
        self._channel = -1
        self._heard = b""
        self._size = self._level = 0
        if self._read(_VERSION) != 0x12:
            raise RadioError("no SX1276 answers: check the wiring")
        self.sleep()
        for address, values in _SETTINGS:
            self._write(address, *values)
        self._write(_PA, 0x80 | power - 2 if boost else 0x70 | power)
        self._enter(_STANDBY, channel)
        self._wait(1000)
        self._write(_CALIBRATION, 0x41)  # the chip calibrated itself at 434 MHz
        self._await(_CALIBRATION, _CALIBRATING, False)
        self.sleep()

    def sleep(self) -> None:
        self._write(_MODE, _SLEEP)

    def sniff(self, channel: int) -> int:
        """The level on the channel, in dBm."""
        self._enter(_RECEIVE, channel)
        self._wait(700)  # crystal 250, synthesiser 60, receiver 280, RSSI 80
        level = self._read(_RSSI)
        self.sleep()
        return -(level >> 1)

    def send(self, channel: int, frame: bytes) -> bool:
        """A frame of up to 255 bytes. Returns once it is sent, and says whether the supply sagged under the load."""
        coded = whiten(frame)
        self._prepare(channel, len(coded), _HALF_FIFO)
        self._write(_FIFO, *coded[: 2 * _HALF_FIFO])
        self._switch(True)
        try:
            self._write(_MODE, _TRANSMIT)
            for at in range(2 * _HALF_FIFO, len(coded), _HALF_FIFO):
                self._await(_FLAGS, _OVER_THRESHOLD, False)
                self._write(_FIFO, *coded[at : at + _HALF_FIFO])
            return bool(self._await(_FLAGS, _SENT, True) & _LOW_BATTERY)
        finally:
            self.sleep()
            self._switch(False)

    def listen(self, channel: int) -> None:
        """Start to receive. `poll` must then be called at least every 25 ms, or the FIFO overflows."""
        self._heard = b""
        self._prepare(channel, 0, 1)  # a length of zero is no limit: the first byte will say
        self._write(_MODE, _RECEIVE)

    def poll(self) -> "tuple[bytes, int] | None":
        """A frame whose last byte has come, with its level. The CRC is not checked. The radio goes on listening."""
        while (flags := self._read(_FLAGS)) & _OVER_THRESHOLD and not flags & _OVERRUN:
            if self._heard:
                self._heard += self._take(min(self._size - len(self._heard), _HALF_FIFO))
            else:
                self._level = -(self._read(_RSSI) >> 1)
                self._heard = self._take(1)
                self._size = whiten(self._heard)[0] + 1
            if len(self._heard) == self._size:
                heard = self._heard
                self.listen(self._channel)
                return whiten(heard), self._level
            self._expect(min(self._size - len(self._heard), _HALF_FIFO))
        if flags & _OVERRUN:
            self.listen(self._channel)
        return None

    def _prepare(self, channel: int, length: int, threshold: int) -> None:
        self._enter(_STANDBY, channel)
        self._write(_FLAGS, _OVERRUN | _LOW_BATTERY)  # which empties the FIFO
        self._write(_LENGTH, length)
        self._expect(threshold)

    def _expect(self, count: int) -> None:
        """Flag the FIFO while it holds this many bytes."""
        self._write(_THRESHOLD, 0x80 | count - 1)

    def _enter(self, mode: int, channel: int) -> None:
        if self._read(_SYNC) != sync_word(False)[0]:
            raise RadioError("the SX1276 has lost its settings")
        if channel != self._channel:
            self.sleep()
            self._write(_FREQUENCY, *((carrier(channel) << 19) // 32_000_000).to_bytes(3, "big"))
            self._channel = channel
        self._write(_MODE, mode)

    def _await(self, address: int, flag: int, wanted: bool) -> int:
        for _ in range(200):  # a full FIFO takes 60 ms to send
            if bool((value := self._read(address)) & flag) == wanted:
                return value
            self._wait(500)
        raise RadioError("the SX1276 does not finish")

    def _take(self, count: int) -> bytes:
        return self._exchange(bytes(1 + count))[1:]

    def _read(self, address: int) -> int:
        return self._exchange(bytes([address, 0]))[1]

    def _write(self, address: int, *values: int) -> None:
        self._exchange(bytes([0x80 | address]) + bytes(values))
