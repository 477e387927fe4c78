"""HMAC-SHA-256 (RFC 2104), the key of one site, and a tag's source of chance."""

from hashlib import sha256

KEY_SIZE = 16
LABEL_SIZE = 4
_BLOCK = 64


def hmac(key: bytes, message: bytes) -> bytes:
    block = sha256(key).digest() if len(key) > _BLOCK else key
    inner = sha256(bytes([byte ^ 0x36 for byte in block]) + b"\x36" * (_BLOCK - len(block)) + message).digest()
    return sha256(bytes([byte ^ 0x5C for byte in block]) + b"\x5c" * (_BLOCK - len(block)) + inner).digest()


def same(one: bytes, other: bytes) -> bool:
    """Takes as long wherever they differ."""
    difference = len(one) ^ len(other)
    for a, b in zip(one, other):
        difference |= a ^ b
    return difference == 0


def label(site: int, generation: int, oldest: int) -> bytes:
    """The public name of a site's key. `oldest` is the oldest generation that its issuer still trusts."""
    return site.to_bytes(2, "big") + bytes([generation, oldest])


class SiteKey:
    def __init__(self, name: bytes, secret: bytes) -> None:
        self.label = name
        self.generation = name[2]
        self.oldest = name[3]
        self.secret = secret

    def sign(self, purpose: bytes, message: bytes) -> bytes:
        return hmac(self.secret, purpose + b"\0" + message)


def derive(root: bytes, name: bytes) -> SiteKey:
    """The whole label goes into the key, so the holder of one site's key cannot alter what the label says."""
    return SiteKey(name, hmac(root, b"site\0" + name)[:KEY_SIZE])


class Dice:
    """Numbers that nobody can foretell without the seed. Its present state does not give away the earlier ones."""

    def __init__(self, seed: bytes) -> None:
        self._state = seed

    def draw(self, count: int) -> bytes:
        """Up to 16 bytes."""
        block = hmac(self._state, b"dice")
        self._state = block[:KEY_SIZE]
        return block[KEY_SIZE : KEY_SIZE + count]

    def below(self, limit: int) -> int:
        return int.from_bytes(self.draw(8), "big") % limit
