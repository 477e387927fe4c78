"""GPIO pins that live in a folder, so that one process can watch and drive those of another.

gpiozero finds the factory as it finds any other, by an entry point. The unit only needs `Header.environment`.
"""

import os
import time
from pathlib import Path
from typing import NamedTuple

from gpiozero.pins.mock import MockFactory, MockPin

_FOLDER = "STANDIN_PINS"


class Change(NamedTuple):
    time: float  # time.monotonic(), which all processes share
    pin: int
    level: bool | None  # None once the pin is released


class Header:
    """The outside of the pins. Levels are electrical: True is high."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        package = self.folder / "standin_pins-1.dist-info"
        package.mkdir(parents=True, exist_ok=True)
        (package / "METADATA").write_text("Metadata-Version: 2.1\nName: standin-pins\nVersion: 1\n")
        (package / "entry_points.txt").write_text("[gpiozero_pin_factories]\nfolder = tools.standins.pins:Factory\n")
        (self.folder / "changes").touch()
        paths = [str(self.folder), str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]
        self.environment = {
            "GPIOZERO_PIN_FACTORY": "folder",
            "PYTHONPATH": os.pathsep.join(filter(None, paths)),
            _FOLDER: str(self.folder),
        }

    def drive(self, pin: int, level: bool) -> None:
        """An input that was never driven follows its pull."""
        (self.folder / "next").write_text(str(int(level)))
        (self.folder / "next").replace(self.folder / f"input{pin}")

    def fail(self, failed: bool) -> None:
        """While failed, every read and write raises, and so does opening the chip."""
        if failed:
            (self.folder / "failed").touch()
        else:
            (self.folder / "failed").unlink(missing_ok=True)

    def changes(self, pin: int) -> list[Change]:
        """All that was done to an output, by any process so far."""
        rows = (line.split() for line in (self.folder / "changes").read_text().split("\n")[:-1])
        levels = {"0": False, "1": True, "-": None}
        return [Change(float(moment), pin, levels[level]) for moment, number, level in rows if int(number) == pin]

    def level(self, pin: int) -> bool | None:
        """An output outlives a killed process, as it does under Raspberry Pi's kernel."""
        changes = self.changes(pin)
        return changes[-1].level if changes else None


def _working_folder() -> Path:
    folder = Path(os.environ[_FOLDER])
    if (folder / "failed").exists():
        raise OSError("the GPIO chip is gone")
    return folder


class _Pin(MockPin):  # type: ignore[misc]
    def output_with_state(self, state: bool) -> None:
        self.function = "output"
        self._set_state(state)

    def close(self) -> None:
        if self.function == "output":
            self._record(Path(os.environ[_FOLDER]), "-")
        super().close()

    def _get_state(self) -> bool:
        path = _working_folder() / f"input{self._number}"
        return path.read_text() == "1" if self.function == "input" and path.exists() else bool(self._state)

    def _set_state(self, value: bool) -> None:
        folder = _working_folder()
        super()._set_state(value)
        self.clear_states()  # or the mock's history would grow in the process under test
        self._record(folder, str(int(value)))

    def _record(self, folder: Path, level: str) -> None:
        with (folder / "changes").open("a") as changes:
            changes.write(f"{time.monotonic()} {self._number} {level}\n")


class Factory(MockFactory):  # type: ignore[misc]
    def __init__(self) -> None:
        _working_folder()
        super().__init__(pin_class=_Pin)
