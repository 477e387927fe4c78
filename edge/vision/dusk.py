"""Decides when the infrared lamp is needed."""

_DARK, _BRIGHT = 40.0, 70.0  # mean grey level
_FALL = 0.5  # seconds of darkness before the lamp is lit
_FIRST_TRY, _LAST_TRY = 20.0, 1800.0  # seconds of brightness before it is put out
_RELAPSE = 15.0


class Dusk:
    """The lamp's own light looks like dawn. Each time that putting it out proves wrong, the next try waits longer."""

    def __init__(self) -> None:
        self.dark = False
        self.switched = float("-inf")
        self._since: float | None = None
        self._wait = _FIRST_TRY

    def update(self, time: float, brightness: float, busy: bool) -> None:
        """A try waits for an empty street, though not for ever."""
        if not (brightness > _BRIGHT if self.dark else brightness < _DARK):
            self._since = None
            return
        self._since = time if self._since is None else self._since
        if time - self._since >= (self._wait + _LAST_TRY * busy if self.dark else _FALL):
            if not self.dark:
                self._wait = min(4 * self._wait, _LAST_TRY) if time - self.switched < _RELAPSE else _FIRST_TRY
            self.dark, self.switched, self._since = not self.dark, time, None
