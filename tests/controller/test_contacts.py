"""The link by contacts: real gpiozero over the stand-in's pins."""

import os
import subprocess
import sys

import pytest

from edge.controller import open_link, probe
from edge.controller.pins import Pins, load_factory
from edge.errors import DeviceError
from edge.events import Request
from edge.profiles.controller import Contact
from tools.standins.server import until

pins = pytest.importorskip("tools.standins.pins", reason="needs the extra gpio")

WALK, DONT_WALK, CALL, EXTEND, HEARTBEAT = 5, 6, 17, 27, 22
NORTH = {
    "name": "north",
    "walk": {"pin": WALK},
    "dont_walk": {"pin": DONT_WALK, "active": "low"},
    "call": {"pin": CALL},
    "extend": {"pin": EXTEND, "active": "low"},
}
WIRING = {"heartbeat": HEARTBEAT, "crossing": [NORTH]}


@pytest.fixture
def header(tmp_path, monkeypatch):
    header = pins.Header(tmp_path / "pins")
    for name, value in header.environment.items():
        monkeypatch.setenv(name, value)
    monkeypatch.syspath_prepend(header.folder)
    header.drive(DONT_WALK, False)
    return header


def outputs(header):
    return header.level(CALL), header.level(EXTEND)


def test_requests_reach_their_pins_at_once_and_blindness_adds_the_failure_state(header, start, junction):
    unit = start(junction(contacts=WIRING))
    assert outputs(header) == (False, False)  # blind: no call, and someone may be on the road
    unit.blind(False)
    assert outputs(header) == (False, True)
    assert unit.do(lambda: unit.link.ask(Request(0.0, "North", "call", True)) or header.level(CALL))
    unit.ask("extend", crossing="south")
    assert outputs(header) == (True, True)
    unit.blind(True)
    assert outputs(header) == (True, False)  # another sensor may still see who waits
    unit.blind(False)
    unit.ask("extend")
    assert outputs(header) == (True, False)
    unit.ask("extend", False)
    unit.stop()
    assert [change.level for change in header.changes(CALL)][-3:] == [True, False, None]
    assert [change.level for change in header.changes(EXTEND)][-3:] == [True, False, None]


def test_the_failure_state_is_the_engineers_choice(header, start, junction):
    start(junction(contacts={"crossing": [NORTH | {"call_failure": "on", "extend_failure": "off"}]}))
    assert outputs(header) == (True, True)


def test_a_stalled_core_stops_the_heartbeat_and_fails_the_outputs(header, start, junction):
    unit = start(junction(contacts=WIRING, deadline=0.5))
    unit.blind(False)
    unit.ask("call")
    until(lambda: len(header.changes(HEARTBEAT)) > 4)
    unit.beating = False
    beats = unit.do(lambda: header.changes(HEARTBEAT))
    unit.reports(False, "stalled")
    until(lambda: outputs(header) == (False, False))
    assert header.changes(HEARTBEAT) == beats
    assert [change.level for change in beats[:4]] == [False, True, False, True]
    unit.beating = True
    unit.reports(True)
    until(lambda: outputs(header) == (True, True))


def test_closing_other_pins_leaves_the_contacts_driven(header, start, junction):
    unit = start(junction(contacts=WIRING))
    lamp = Pins(load_factory(None))
    lamp.write(Contact(pin=12), True)
    lamp.close()
    assert (header.level(12), *outputs(header)) == (None, False, False)
    unit.ask("call")
    assert header.level(CALL)


def test_lamps_become_signals(header, start, junction):
    unit = start(junction(contacts=WIRING))
    unit.shows("dont_walk")
    header.drive(WALK, True)
    unit.shows("unknown")
    assert unit.reports(False, "north: the lamps contradict")
    header.drive(DONT_WALK, True)
    unit.shows("walk")
    assert unit.reports(True)


def test_a_driver_that_fails_is_reported_and_opened_again(header, start, junction):
    unit = start(junction(contacts=WIRING))
    unit.blind(False)
    unit.shows("dont_walk")
    header.fail(True)
    unit.ask("call")
    unit.reports(False, "the GPIO chip is gone")
    unit.shows("unknown")
    assert (header.level(HEARTBEAT), *outputs(header)) == (None, None, None)
    header.fail(False)
    unit.reports(True)
    assert outputs(header) == (True, True)


def test_the_probe_reads_and_touches_no_output(header, junction):
    assert "north shows dont_walk" in probe(junction(contacts=WIRING))
    header.drive(DONT_WALK, True)
    with pytest.raises(DeviceError, match="north: the lamps are dark; check"):
        probe(junction(contacts=WIRING))
    with pytest.raises(DeviceError, match="pin 99: this board has no such GPIO"):
        probe(junction(contacts=WIRING | {"heartbeat": 99}))
    assert not header.changes(CALL) + header.changes(EXTEND) + header.changes(HEARTBEAT)


def test_another_process_finds_the_pins_by_its_environment(tmp_path, junction):
    header = pins.Header(tmp_path)
    header.drive(WALK, True)
    script = "import sys; from edge.controller import probe; from edge.profiles.site import Site\n"
    script += "print(probe(Site.model_validate_json(sys.argv[1])))"
    command = [sys.executable, "-c", script, junction(contacts=WIRING).model_dump_json(by_alias=True)]
    assert "north shows walk" in subprocess.check_output(command, env=os.environ | header.environment, text=True)


@pytest.mark.usefixtures("header")
def test_a_named_factory_has_no_fallback(junction, monkeypatch):
    with pytest.raises(DeviceError, match="no pin factory is named 'other'"):
        open_link(junction(contacts=WIRING | {"factory": "other"}))
    monkeypatch.setitem(sys.modules, "lgpio", None)
    with pytest.raises(DeviceError, match="needs the Python package lgpio"):
        open_link(junction(contacts=WIRING | {"factory": "lgpio"}))
    monkeypatch.setitem(sys.modules, "gpiozero", None)
    with pytest.raises(DeviceError, match=r"crosswalk-edge\[gpio\]"):
        open_link(junction(contacts=WIRING))
