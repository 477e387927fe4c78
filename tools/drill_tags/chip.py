"""An SX1276 in FSK packet mode, at the level of its registers. Times are seconds.

It holds the driver to the datasheet as we read it: a setting that would not make DASH7, or a FIFO that runs dry,
raises `MisuseError`. It knows nothing of crystals, so it does not try the frequency correction.
"""

from edge.sim.ether import BYTE, SYNCED, Burst, Ether, Where
from fw_dash7 import coding

SLEEP, STANDBY, TRANSMIT, RECEIVE = 0, 1, 3, 5

_FIFO_SIZE = 64
_STEP = 32e6 / 2**19  # hertz
_CRYSTAL, _SYNTHESISER, _TRANSMITTER, _RECEIVER, _RSSI, _CALIBRATION = 250e-6, 60e-6, 110e-6, 280e-6, 80e-6, 10e-3
_AT_RESET = {0x01: 0x09, 0x02: 0x1A, 0x03: 0x0B, 0x05: 0x52, 0x06: 0x6C, 0x07: 0x80, 0x09: 0x4F, 0x0A: 0x09, 0x12: 0x15}
_AT_RESET |= {0x1F: 0x40, 0x26: 0x03, 0x27: 0x93, 0x28: 0x01, 0x29: 0x01, 0x30: 0x90, 0x31: 0x40, 0x32: 0x40}
_AT_RESET |= {0x35: 0x0F, 0x3B: 0x82, 0x3D: 0x02, 0x42: 0x12}


class MisuseError(Exception):
    pass


class Chip:
    """`seconds` counts the time in each mode."""

    def __init__(self, name: str, ether: Ether, where: Where) -> None:
        self.seconds = dict.fromkeys((SLEEP, STANDBY, TRANSMIT, RECEIVE), 0.0)
        self.volts = 3.0  # while it sends
        self._name, self._ether, self._where = name, ether, where
        self._registers = bytearray(128)
        self._burst: Burst | None = None  # being sent or received
        self._now = 0.0
        self.reset(0.0)

    @property
    def mode(self) -> int:
        return self._registers[0x01] & 7

    def reset(self, now: float) -> None:
        self._enter(now, STANDBY)
        self._registers = bytearray(_AT_RESET.get(address, 0) for address in range(128))
        self._fifo = bytearray()
        self._overrun = self._sagged = False
        self._calibrated: float | None = None

    def account(self, now: float) -> None:
        self.seconds[self.mode] += now - self._now
        self._now = now

    def exchange(self, now: float, sent: bytes) -> bytes:
        """One SPI transfer. The address counts up, except at the FIFO."""
        self._catch_up(now)
        first, answer = sent[0] & 0x7F, bytearray(1)
        for offset, value in enumerate(sent[1:]):
            address = first + offset * bool(first)
            if sent[0] & 0x80:
                self._write(now, address, value)
            answer.append(0 if sent[0] & 0x80 else self._read(now, address))
        return bytes(answer)

    def _read(self, now: float, address: int) -> int:
        if address == 0x00:
            _require(bool(self._fifo), "read an empty FIFO")
            return self._fifo.pop(0)
        if address == 0x11:
            _require(self.mode == RECEIVE and now >= self._ready + _RSSI, "read the RSSI before there was one")
            return round(-2 * self._ether.loudest(now, self._channel(), self._name, self._where))
        if address == 0x3B:
            return self._registers[0x3B] & 0x9F | 0x20 * (self._calibrated is not None and now < self._calibrated)
        if address == 0x3F:
            sent = self.mode == TRANSMIT and self._burst is not None and self._whole() and now >= self._burst.end
            over = len(self._fifo) > self._registers[0x35] & 63
            return 0x40 * (not self._fifo) | 0x20 * over | 0x10 * self._overrun | 0x08 * sent | self._sagged
        return self._registers[address]

    def _write(self, now: float, address: int, value: int) -> None:
        if address == 0x00:
            _require(len(self._fifo) < _FIFO_SIZE, "wrote to a full FIFO")
            self._fifo.append(value)
            if self.mode == TRANSMIT and self._burst:
                self._burst.data += bytes([value])
        elif address == 0x01:
            _require(value & 0xF8 == 0, "not FSK in the high band")
            self._enter(now, value)
        elif address == 0x3F:
            self._sagged &= not value & 0x01
            if value & 0x10:
                self._fifo, self._overrun = bytearray(), False
        else:
            _require(self.mode in (SLEEP, STANDBY) or address == 0x35, f"wrote register {address:#x} on the air")
            self._registers[address] = value
            if address == 0x3B and value & 0x40:
                _require(self.mode == STANDBY and self._channel() >= 0, "calibrated outside standby")
                self._calibrated = now + _CALIBRATION

    def _enter(self, now: float, mode: int) -> None:
        self.account(now)
        if self.mode == TRANSMIT and self._burst and now < self._burst.end:  # cut off
            self._burst.data = self._burst.data[: max(int((now - self._burst.time) / BYTE), 0)]
        start = now + _SYNTHESISER + _CRYSTAL * (self.mode == SLEEP)
        self._registers[0x01], self._burst, self._moved = mode, None, 0
        self._ready = start + _RECEIVER
        if mode == SLEEP:
            self._fifo = bytearray()
        elif mode in (TRANSMIT, RECEIVE):
            self._check_settings(now)
        if mode == TRANSMIT:
            self._transmit(start + _TRANSMITTER)

    def _transmit(self, start: float) -> None:
        registers = self._registers
        _require(bool(registers[0x35] & 0x80 and 0 < len(self._fifo) <= registers[0x32]), "nothing to send")
        power = registers[0x09] & 15
        dbm = 2 + power if registers[0x09] & 0x80 else 10.8 + 0.6 * (registers[0x09] >> 4) - 15 + power
        data = b"\xaa" * (registers[0x25] << 8 | registers[0x26]) + registers[0x28:0x2A] + self._fifo
        self._burst = Burst(self._name, start, self._channel(), bytes(data), dbm, self._where(start))
        self._ether.bursts.append(self._burst)
        self._sagged |= bool(registers[0x3D] & 8) and self.volts < 1.695 + 0.07 * (registers[0x3D] & 7)

    def _whole(self) -> bool:
        return self._burst is not None and len(self._burst.data) == SYNCED + self._registers[0x32]

    def _catch_up(self, now: float) -> None:
        if self.mode == RECEIVE and self._burst is None:
            self._burst = self._ether.first(self._ready, now, self._channel(), self._name, self._where)
        if (burst := self._burst) is None:
            return
        passed = max(int((now - burst.time) / BYTE) - SYNCED, 0)
        if self.mode == TRANSMIT:
            _require(self._whole() or now < burst.end - BYTE, "the FIFO ran dry")
            del self._fifo[: passed - self._moved]
        elif passed > self._moved:
            arrived = burst.data[SYNCED + self._moved : SYNCED + passed].ljust(passed - self._moved, b"\x5a")
            if self._ether.spoiled(burst, now, self._name, self._where):
                arrived = bytes(byte ^ 0x24 for byte in arrived)
            self._fifo += arrived
            self._overrun |= len(self._fifo) > _FIFO_SIZE
            del self._fifo[_FIFO_SIZE:]
        self._moved = passed

    def _channel(self) -> int:
        hertz = int.from_bytes(self._registers[0x06:0x09], "big") * _STEP
        channel = round((hertz - coding.carrier(0)) / 25_000)
        _require(0 <= channel < 280 and abs(hertz - coding.carrier(channel)) < 100, f"tuned to {hertz:.0f} Hz")
        return channel

    def _check_settings(self, now: float) -> None:
        registers = self._registers
        _require(abs(32e6 / int.from_bytes(registers[2:4], "big") - coding.BIT_RATE) < 5, "not 9600 bit/s")
        _require(abs(int.from_bytes(registers[4:6], "big") * _STEP - 4800) < _STEP, "not 4.8 kHz deviation")
        _require(registers[0x0A] >> 5 & 3 == 2, "not a Gaussian filter of BT 0.5")
        _require(
            32e6 / (16 + 4 * (registers[0x12] >> 3 & 3)) / (4 << (registers[0x12] & 7)) > 9600, "filter too narrow"
        )
        _require(registers[0x27] & 0x37 == 0x11 and registers[0x28:0x2A] == coding.sync_word(False), "wrong sync word")
        _require(registers[0x30] & 0xF6 == 0 and registers[0x31] == 0x40, "the packet engine would alter the frame")
        _require(bool(registers[0x1F] & 0x80), "the preamble detector is off")
        _require(self._calibrated is not None and now >= self._calibrated, "not calibrated in this band")


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise MisuseError(otherwise)
