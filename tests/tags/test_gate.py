"""Which frames the gate believes, live and on a desk."""

import logging

import pytest

from edge.tags.gate import Caller, Gate
from fw_dash7.beacon import open_beacon
from fw_dash7.frame import Frame
from fw_dash7.report import Report, pack_report
from tests.tags.kerbside import CLOCK, ISSUER, site

KEY = ISSUER.site(1).key
STOCK = Frame(b"", b"12345678").pack()


def report(time, key=KEY, name=b"abc"):
    return pack_report(key, Report(name, int(CLOCK + time), 0b010), 7)


@pytest.fixture
def warnings(caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("edge"), "propagate", True)
    return lambda: [record.getMessage() for record in caplog.records]


def test_a_fresh_report_is_admitted_once():
    gate = Gate(site(), KEY, CLOCK)
    assert gate.admit(10.5, report(10)) == Caller(b"abc", frozenset({"sound"}))
    assert gate.admit(10.6, report(10)) is None
    assert gate.admit(10.7, report(9)) is None
    gate.advance(100)
    assert gate.admit(100.5, report(10)) is None


@pytest.mark.parametrize(("made", "admitted"), [(7, False), (8, True), (10, True), (12, False)])
def test_a_stamp_must_be_of_the_last_moments(made, admitted):
    assert bool(Gate(site(), KEY, CLOCK).admit(10.4, report(made))) == admitted


def test_stock_nodes_pass_only_where_any_is_accepted(warnings):
    gate = Gate(site(accept="any"), KEY, CLOCK)
    assert gate.admit(1, STOCK) == Gate(site(accept="any")).admit(1, STOCK) == Caller(b"12345678")
    assert gate.admit(1, report(1))
    assert gate.admit(1, Frame(gate.due(1)[0], b"modem123").pack()) is None
    assert gate.admit(1, b"\x03abc") is None
    assert not warnings()
    assert Gate(site(), KEY, CLOCK).admit(1, STOCK) is None


def test_each_reason_for_ignoring_frames_is_given_once(warnings):
    gate = Gate(site())
    assert not any(gate.admit(time, frame) for time in range(3) for frame in (report(time), STOCK))
    first, second = warnings()
    assert "for want of a key" in first
    assert 'accept = "any"' in second
    assert gate.due(5) == []


def test_a_run_of_forgeries_is_told_but_a_neighbours_tags_are_not():
    other = ISSUER.site(2).key
    for shift, told in ((0, [(60, False), (120, True)]), (10**7, [])):
        gate = Gate(site(), KEY, CLOCK)
        gate.advance(0)
        assert not any(gate.admit(time, report(time + shift, other)) for time in range(20))
        assert [(event.time, event.ok) for event in gate.advance(500)] == told


def test_a_desk_admits_what_the_unit_admitted():
    heard = [(5000.5, report(100, name=b"old")), (5001.5, report(5001)), (5001.9, report(5001)), (5002.5, report(5002))]
    live, exact, plain = Gate(site(), KEY, CLOCK), Gate(site(), KEY, CLOCK + 5000), Gate(site(), KEY)
    admitted = [live.admit(time, frame) for time, frame in heard]
    assert list(map(bool, admitted)) == [False, True, False, True]
    assert [exact.admit(time - 5000, frame) for time, frame in heard] == admitted
    assert [plain.admit(time - 5000, frame) for time, frame in heard][1:] == admitted[1:]
    assert plain.due(3) == []


@pytest.mark.parametrize("start", [0.0, 0.249, 0.999, 17.5])
def test_jitter_in_the_calls_never_moves_a_beacon(start):
    gate, root = Gate(site(), KEY, CLOCK), bytes.fromhex(ISSUER.secret)
    sent = [(beat, payload) for beat in range(80) for payload in gate.due(start + beat / 4 + (-1) ** (beat // 4) / 50)]
    assert [beat for beat, _ in sent] == list(range(0, 80, 4))
    stamps = [open_beacon(root, Frame(payload).pack()).stamp for _, payload in sent]
    assert stamps == list(range(stamps[0], stamps[0] + 20))
