"""The driver against the chip's model, the flash through power cuts, and the tools that put firmware on a board."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from edge.sim.ether import Burst, Ether
from edge.tags.issuer import Issuer
from fw_dash7 import coding, memory
from fw_dash7.frame import Frame
from fw_dash7.sx1276 import Radio, RadioError
from tools.drill_tags import chip
from tools.drill_tags.board import MICROPYTHON, FirmwareError
from tools.drill_tags.rig import Rig

REPOSITORY = Path(__file__).parents[2]
needs_micropython = pytest.mark.skipif(not MICROPYTHON.exists(), reason="no MicroPython for this platform")


class Bench:
    def __init__(self, boost=False):
        self.now, self.ether = 0.0, Ether(0)
        self.chip = chip.Chip("chip", self.ether, lambda time: (0.0, 0.0))
        self.radio = Radio(lambda sent: self.chip.exchange(self.now, sent), self.wait, 264, 14, boost)

    def wait(self, micros):
        self.now += micros / 1e6

    def arrive(self, frame, after=0.005):
        self.ether.bursts.append(Burst("other", self.now + after, 264, coding.burst(frame, False), 0, (3.0, 0.0)))

    def poll(self, times, every=2000):
        return [heard[0] for _ in range(times) if self.wait(every) or (heard := self.radio.poll())]


@pytest.mark.parametrize("boost", [False, True])
@pytest.mark.parametrize("size", [9, 63, 64, 65, 97, 255])
def test_frames_of_any_size_pass_through_the_fifo(size, boost):
    bench, frame = Bench(boost), Frame(bytes(range(size - 9)), origin_class=None).pack()
    assert bench.radio.send(0, frame) is False
    (burst,) = bench.ether.bursts
    assert (burst.data, burst.channel, round(burst.power)) == (coding.burst(frame, False), 0, 14)
    assert bench.chip.mode == chip.SLEEP
    bench.radio.listen(264)
    bench.arrive(frame)
    assert bench.poll(130) == [frame]


def test_the_radio_listens_on_after_its_fifo_overflows():
    bench, frame = Bench(), Frame(bytes(100)).pack()
    bench.radio.listen(264)
    bench.arrive(frame)
    assert bench.poll(1, every=200_000) == []
    bench.arrive(frame)
    assert bench.poll(80) == [frame]


def test_a_chip_that_is_absent_or_was_reset_is_a_fault():
    with pytest.raises(RadioError, match="check the wiring"):
        Radio(lambda sent: bytes(len(sent)), lambda micros: None, 264, 7, False)
    bench = Bench()
    bench.chip.reset(bench.now)
    with pytest.raises(RadioError, match="lost its settings"):
        bench.radio.sniff(264)


def test_a_write_torn_at_any_byte_leaves_the_memory_before():
    flash = memory.Flash()
    kept = memory.Memory(flash, b"seed")
    kept.credit, kept.oldest = 1234, 3
    kept.save()
    before, drawn = dict(flash.files), kept.dice.draw(16)
    kept.credit = 1
    kept.save()
    (name,) = (name for name in before if before[name] != flash.files[name])
    written = flash.files[name]
    for size in range(len(written)):
        flash.files = before | {name: written[:size]}
        again = memory.Memory(flash, b"seed")
        assert (again.credit, again.oldest) == (1234, 3)
        assert again.dice.draw(16) != drawn


def test_no_start_draws_what_another_drew():
    flash = memory.Flash()
    assert len({memory.Memory(flash, b"seed").dice.draw(8) for _ in range(300)}) == 300


def test_formats_of_another_version_are_refused(monkeypatch):
    flash = memory.Flash()
    with monkeypatch.context() as patch:
        patch.setattr(memory, "VERSION", 2)
        memory.Memory(flash, b"seed")
    with pytest.raises(ValueError, match="memory of version 1"):
        memory.Memory(flash, b"seed")
    with pytest.raises(ValueError, match="settings of version 1"):
        memory.Settings('{"version": 2}')


def make(tmp_path, target, settings):
    """With `echo` in place of mpremote."""
    (tmp_path / "settings.json").write_text(json.dumps(settings))
    variables = {"BIN": Path(sys.executable).parent, "MPREMOTE": "echo", "SETTINGS": tmp_path / "settings.json"}
    variables["FIRMWARE"] = tmp_path / "firmware"
    command = ["make", "-sf", "fw_dash7/firmware.mk", target, *(f"{name}={value}" for name, value in variables.items())]
    return subprocess.run(command, cwd=REPOSITORY, capture_output=True, text=True, check=False)


@needs_micropython
def test_the_compiled_firmware_wakes_and_is_located(tmp_path):
    loaded = make(tmp_path, "load-trigger", Issuer.new(bytes(16), 264).trigger())
    assert loaded.stdout.endswith("settings.json :settings.json + cp fw_dash7/main.py :main.py + reset\n")
    with Rig(tmp_path / "firmware", "high-street", 0, wrap=10) as rig:
        rig.add_trigger()
        tag = rig.add_tag("tag", lambda time: (0.0, -7.5))
        rig.run(22)
        assert len(tag.wraps) == 1
        assert len([event for event in rig.events if event.type == "position"]) >= 5


def test_settings_for_another_role_are_not_loaded(tmp_path):
    refused = make(tmp_path, "load-tag", Issuer.new(bytes(16), 264).trigger())
    assert refused.returncode
    assert "must name the settings of a tag" in refused.stderr
    assert "connect" not in refused.stdout


@needs_micropython
def test_a_board_with_bad_settings_says_so():
    with Rig(REPOSITORY, "high-street", 0) as rig, pytest.raises(FirmwareError, match="settings of version 1"):
        rig.board("tag", {"version": 9, "role": "tag"}, rig.middle)
