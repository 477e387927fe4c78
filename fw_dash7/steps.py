"""What the tag's logic asks of a board, one step at a time, and what it gets back. Times are ms since the start."""

SNIFF, LISTEN, SEND, BUZZ, BLINK = "sniff", "listen", "send", "buzz", "blink"


class Step:
    """Sleep until `at`, and then:

    SNIFF: measure the level on `channel`. LISTEN: wait for one frame, until `until` at the latest.
    SEND: send `frame`, unless `until` has passed. BUZZ, BLINK: run the motor or the light until `until`.
    """

    def __init__(self, kind: str, at: int, until: int = 0, channel: int = 0, frame: bytes = b"") -> None:
        self.kind = kind
        self.at = at
        self.until = until
        self.channel = channel
        self.frame = frame


class Outcome:
    """`now` is when the step ended; for a frame that was heard, when its last bit came. `level` is in dBm."""

    def __init__(self, now: int, level: int = -128, frame: bytes = b"", low_battery: bool = False) -> None:
        self.now = now
        self.level = level
        self.frame = frame
        self.low_battery = low_battery
