"""The real espeak-ng, aplay, arecord and gpiozero, over a stand-in card and stand-in pins."""

import asyncio
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from edge.controller.pins import Pins, load_factory
from edge.devices.aids import aids as aids_module
from edge.devices.aids import open_aids
from edge.devices.aids.sounds import RATE
from edge.devices.aids.speech import synthesise
from edge.errors import DeviceError
from edge.events import Help
from edge.profiles.controller import Contact
from edge.profiles.site import Site
from tools.standins.pins import Header
from tools.standins.server import need, until
from tools.standins.sound import Street
from tools.standins.sound_meter import level, likeness, pitch, rate

SPEAKERS = {
    "first": {"speaker": "speaker", "channel": 1, "microphone": "microphone"},
    "second": {"speaker": "speaker", "channel": 2},
}
LIGHTS = {
    "first": {"wait_sign": {"pin": 5}, "walk_sign": {"pin": 6}},
    "drivers_sign": {"pin": 7, "active": "low"},
    "lights": [{"pin": 8}, {"pin": 9}],
}
WALK = Help(0, "north", "first", "sound", "walk")


def site(wiring, **table):
    helped = {"crossing": [{"name": "North"} | wiring], "wording": {"walk": "{crossing} green"}}
    return Site(crossing=[{"name": "north", "kerbs": [[0, 0], [10, 0]]}], help=helped | table)


class Unit:
    def __init__(self, aids):
        self.aids, self.told, self.beating, self.stopping = aids, [], True, False

    async def run(self):
        task = asyncio.create_task(self.aids.run(self.told.append))
        while not self.stopping:
            if self.beating:
                self.aids.beat()
            await asyncio.sleep(0.1)
        task.cancel()
        await asyncio.wait([task])
        self.cancelled = task.cancelled()

    def reports(self, part, ok, words=""):
        def latest():
            return [told for told in self.told if told.part == part][-1:]

        until(lambda: any(told.ok == ok and words in told.detail for told in latest()))


@contextmanager
def running(site):
    unit = Unit(open_aids(site, Path()))
    thread = threading.Thread(target=lambda: asyncio.run(unit.run()))
    thread.start()
    try:
        yield unit
    finally:
        unit.stopping = True
        thread.join()
    assert unit.cancelled


@pytest.fixture(autouse=True)
def _eager(monkeypatch):
    monkeypatch.setattr(aids_module, "RETRY", 0.1)


@pytest.fixture
def street(tmp_path, monkeypatch):
    need("espeak-ng", "aplay", "arecord")
    with Street(tmp_path) as street:
        monkeypatch.setenv("ALSA_CONFIG_PATH", street.environment["ALSA_CONFIG_PATH"])
        yield street


@pytest.fixture
def header(tmp_path, monkeypatch):
    header = Header(tmp_path / "pins")
    monkeypatch.syspath_prepend(header.folder)
    for name, value in header.environment.items():
        monkeypatch.setenv(name, value)
    return header


def next_sound(street, seconds):
    start = street.place
    until(lambda: street.place > start + seconds * RATE)
    return street.played(start)


def ticks(street):
    sound = next_sound(street, 0.45)[:, 0]
    return sound if sound.any() and abs(pitch(sound) - 880) < 10 and abs(rate(sound) - 9) < 0.1 else None


def test_a_site_with_nothing_wired_has_no_aids():
    assert open_aids(Site(), Path()) is None
    assert open_aids(site({"street": "Broadway"}), Path()) is None


def test_a_kerb_speaks_ticks_follows_the_street_and_falls_silent_with_the_core(street):
    def ticks_at(dba):
        until(lambda: (sound := ticks(street)) is not None and abs(level(sound) + 109 - dba) < 1)

    street.echo = 3.0
    with running(site(SPEAKERS)) as unit:
        for part in ("speech", "speaker speaker", "microphone microphone"):
            unit.reports(part, True)
        assert not street.played().any()
        unit.aids.give(WALK)
        ticks_at(64)
        assert likeness(street.played()[:, 0], asyncio.run(synthesise("north green", "en"))) > 0.95
        street.noise = -35
        ticks_at(79)
        street.noise, street.echo = None, 0
        unit.reports("microphone microphone", False, "hears nothing")
        ticks_at(70)
        unit.beating = False
        until(lambda: not next_sound(street, 0.3).any())
    assert not street.played()[:, 1].any()


def test_a_card_that_was_unplugged_comes_back_and_leaks_nothing(street):
    before = len(os.listdir("/proc/self/fd"))
    with running(site(SPEAKERS)) as unit:
        unit.reports("speaker speaker", True)
        street.plugged = False
        unit.reports("speaker speaker", False, "check its cable")
        unit.aids.give(Help(0, "north", "second", "sound", "beacon"))
        street.plugged = True
        unit.reports("speaker speaker", True)
        until(lambda: street.played()[:, 1].any())
    assert not street.played()[:, 0].any()
    assert len(os.listdir("/proc/self/fd")) <= before


UNIT = """
import asyncio, pathlib, sys
from edge.devices.aids import open_aids
from edge.events import Help
from edge.profiles.site import Site

async def main(aids):
    task = asyncio.create_task(aids.run(print))
    aids.give(Help(0, "north", "first", "sound", "walk"))
    for _ in range(1000):
        aids.beat()
        await asyncio.sleep(0.25)

asyncio.run(main(open_aids(Site.model_validate_json(sys.argv[1]), pathlib.Path())))
"""


@pytest.mark.parametrize("fate", [signal.SIGSTOP, signal.SIGKILL])
def test_a_frozen_or_killed_unit_leaves_no_sound_playing(street, fate):
    profile = site(SPEAKERS).model_dump_json(by_alias=True, exclude_unset=True)
    with subprocess.Popen([sys.executable, "-c", UNIT, profile], cwd=Path(__file__).parents[2]) as unit:
        try:
            until(lambda: street.played().any())
            unit.send_signal(fate)
            os.waitid(os.P_PID, unit.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
            start = street.place
            until(lambda: (place := street.place, time.sleep(0.4), street.place == place)[2])
            assert street.place - start < 0.4 * RATE  # counted in sound, not in time
        finally:
            unit.kill()


def test_signs_and_lights_follow_the_help_and_go_dark_with_the_core(header):
    def shine(*pins):
        until(
            lambda: [header.level(pin) for pin in range(5, 10)] == [(pin in pins) != (pin == 7) for pin in range(5, 10)]
        )

    with running(site(LIGHTS, heartbeat=4)) as unit:
        shine()
        unit.aids.give(Help(0, "north", "first", "sign", "wait"))
        shine(5)
        unit.aids.give(Help(0, "north", "first", "sign", "walk"))
        unit.aids.give(Help(0, "north", None, "drivers", "on"))
        unit.aids.give(Help(0, "north", None, "lights", "on", "", (7.5,)))
        shine(6, 7, 9)
        until(lambda: len(header.changes(4)) > 3)
        unit.beating = False
        shine()
        unit.beating = True
        shine(6, 7, 9)
        header.fail(True)
        unit.reports("lights", False, "chip")
        header.fail(False)
        unit.reports("lights", True)
        shine(6, 7, 9)
    assert [change.level for change in header.changes(6)[-2:]] == [False, None]


def test_closing_the_lights_leaves_the_controllers_pins_alone(header, monkeypatch):
    from tools.standins.pins import Factory

    shared, start = {}, Factory.__init__  # as gpiozero's LocalPiFactory does
    monkeypatch.setattr(Factory, "__init__", lambda self: start(self) or setattr(self, "pins", shared))
    pins = Pins(load_factory(None))
    pins.write(Contact(pin=17), True)
    with running(site(LIGHTS)) as unit:
        unit.reports("lights", True)
    assert header.level(17) is True
    pins.close()


def test_a_probe_tries_every_part_in_silence(street, header):
    found = open_aids(site(SPEAKERS | {"lights": [{"pin": 8}]}), Path()).probe()
    assert all(words in found for words in ("voice en", "speaker: plays", " dBA", "no heartbeat pin"))
    assert not street.played().any()
    assert not header.changes(8)


def test_a_probe_names_every_fault(street, header, monkeypatch):
    aids = open_aids(site({"first": {"speaker": "absent"}, "lights": [{"pin": 99}]}, voice="qqq"), Path())
    with pytest.raises(DeviceError, match=r"voice 'qqq'.*speaker: absent: .*pin 99"):
        aids.probe()
    monkeypatch.setenv("PATH", "")
    with pytest.raises(DeviceError, match=r"install the package espeak-ng.*install the package alsa-utils"):
        aids.probe()
