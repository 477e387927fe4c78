"""Reading fields off the front of a byte string."""


class FrameError(ValueError):
    """Bytes that are not what they claim to be."""


class Cursor:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    def left(self) -> int:
        return len(self._data) - self._at

    def take(self, count: int) -> bytes:
        if count > self.left():
            raise FrameError("cut short")
        self._at += count
        return bytes(self._data[self._at - count : self._at])

    def byte(self) -> int:
        return self.take(1)[0]
