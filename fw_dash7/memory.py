"""What a board keeps in flash: the settings that it was issued with, and what must outlast a power cut."""

import json
from binascii import unhexlify

from fw_dash7.keys import KEY_SIZE, Dice, hmac, same
from fw_dash7.report import HELP

VERSION = 1
SETTINGS = "settings.json"
COPIES = ("memory.0", "memory.1")
TAG_POWER, TRIGGER_POWER = 7, 2  # dBm; these four are the defaults of new settings
TAG_NEAR, POLE_NEAR = -75, -55  # dBm
_CHECK_SIZE = 8
_UNSPENT = 1 << 29


class Settings:
    """The file that `crosswalk tag` writes. `role` is `tag`, `trigger` (fed by a unit) or `pole` (fed by a lamp)."""

    def __init__(self, text: str) -> None:
        fields = json.loads(text)
        if fields["version"] != VERSION:
            raise ValueError("this firmware reads settings of version 1")
        self.role: str = fields["role"]
        self.wake_channel: int = fields["wake_channel"]
        self.power: int = fields["power"]  # dBm
        self.near: int = fields.get("near", 0)  # dBm: anything weaker is not at the kerb
        self.secret = unhexlify(fields.get("secret", ""))  # the issuer's root in a tag, the site's key in a pole
        self.label = unhexlify(fields.get("label", ""))
        self.seed = unhexlify(fields.get("seed", ""))
        self.help = sum([1 << HELP.index(kind) for kind in fields.get("help", [])])


class Flash:
    """Files in memory, for a simulation. The board has its own."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}

    def read(self, name: str) -> bytes:
        """Empty if there is no such file."""
        return self.files.get(name, b"")

    def write(self, name: str, data: bytes) -> None:
        self.files[name] = data


def _check(record: bytes) -> bytes:
    return hmac(b"memory", record)[:_CHECK_SIZE]


class Memory:
    """Two copies, written in turn, so a power cut in mid-write leaves the one before.

    Making one moves the stored seed on before `dice` can be used, so no start draws what an earlier one drew, even
    on a board that has no `noise` to add.
    """

    def __init__(self, flash: Flash, first_seed: bytes, noise: bytes = b"") -> None:
        self._flash = flash
        self._count, self.credit, self.oldest, seed = 0, _UNSPENT, 0, first_seed
        for name in COPIES:
            stored = flash.read(name)
            record = stored[:-_CHECK_SIZE]
            if not same(_check(record), stored[-_CHECK_SIZE:]):
                continue
            if record[0] != VERSION:
                raise ValueError("this firmware reads memory of version 1")
            if (count := int.from_bytes(record[1:5], "big")) > self._count:
                self._count, self.credit = count, int.from_bytes(record[5:9], "big")
                self.oldest, seed = record[9], record[10:]
        self.dice = Dice(hmac(seed, b"start\0" + noise))
        self.save()

    def save(self) -> None:
        """`credit` is air time that the tag is sure to have left; `oldest` the oldest generation that it trusts."""
        self._count += 1
        record = bytes([VERSION]) + self._count.to_bytes(4, "big") + self.credit.to_bytes(4, "big")
        record += bytes([self.oldest]) + self.dice.draw(KEY_SIZE)
        self._flash.write(COPIES[self._count & 1], record + _check(record))
