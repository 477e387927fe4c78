"""The trigger's two roles, and the roster that the roadside keeps."""

import json

import pytest

from edge.tags.issuer import Issuer
from fw_dash7 import airtime, beacon, modem
from fw_dash7.frame import Frame, parse
from fw_dash7.keys import Dice
from fw_dash7.memory import Settings
from fw_dash7.pole import Lamp, Pole
from fw_dash7.report import SEATED, Report, pack_report
from fw_dash7.roster import Roster
from fw_dash7.trigger import Trigger

ROOT = bytes(16)
ISSUER = Issuer.new(ROOT, 264)


def trigger():
    return Trigger(Settings(json.dumps(ISSUER.trigger())), 0)


def request(actions, tag=9):
    return modem.pack_message(0, modem.ALP, modem.pack_send(tag, actions))


def test_the_trigger_answers_as_a_stock_modem_does():
    (_, pong), (frame, done) = trigger().feed(5000, modem.pack_message(0, modem.PING, b"\x01") + request(b"data"))
    assert parse(frame).payload == b"data"
    assert modem.Wire().feed(pong + done) == [(modem.PONG, b"\x02"), (modem.ALP, modem.pack_done(9, True))]


@pytest.mark.parametrize(("now", "size"), [(0, 60), (60_000, 247)])
def test_it_refuses_what_it_has_no_time_or_room_for(now, size):
    ((frame, done),) = trigger().feed(now, request(bytes(size)))
    assert not frame
    assert modem.Wire().feed(done) == [(modem.ALP, modem.pack_done(9, False))]


def test_a_unit_that_floods_it_cannot_break_the_duty_cycle():
    flooded, asked = trigger(), request(bytes(67))
    frames = [frame for now in range(100_000, 3_700_000, 400) for frame, _ in flooded.feed(now, asked) if frame]
    assert 330_000 < sum(airtime.air_time(len(frame)) for frame in frames) <= 360_000


@pytest.mark.parametrize(
    ("lit", "walks"),
    [
        (lambda now: 5000 <= now < 12_000, True),
        (lambda now: now >= 5000 and now % 20 < 10, True),  # half-wave mains
        (lambda now: True, False),  # already lit, or stuck
        (lambda now: now >= 5000 and now % 1000 < 500, False),  # flashing
        (lambda now: 5000 <= now < 5100, False),  # a spike
        (lambda now: not 5000 <= now < 6000, False),  # a flicker in the middle of a walk
    ],
)
def test_what_counts_as_the_start_of_a_walk(lit, walks):
    lamp = Lamp(0)
    begun = [now for now in range(0, 20_000, 2) if lamp.see(now, lit(now)) or lamp.walk_begins(now)]
    assert bool(begun) == walks
    assert all(5000 < now < 8000 for now in begun)


@pytest.mark.parametrize(("level", "rival", "cued"), [(-50, False, True), (-70, False, False), (-50, True, False)])
def test_a_pole_cues_only_a_loud_tag_and_only_while_it_is_alone(level, rival, cued):
    pole, orders = Pole(Settings(json.dumps(ISSUER.pole(5, b"seed"))), Dice(b"seed"), 0), set()
    if rival:
        pole.hear(0, Frame(Roster(ISSUER.site(6).key, 120, 0).beacon(1)).pack(), -95)
    for now in range(0, 15_000, 50):
        pole.lamp.see(now, now >= 8000)
        if heard := beacon.open_beacon(ROOT, pole.due(now)):
            orders |= {order for _, order in heard.slots}
            pole.hear(now + 200, pack_report(heard.key, Report(b"abc", heard.stamp, SEATED * (now > 1000)), 7), level)
    assert beacon.WAIT in orders
    assert (beacon.WALK in orders) == cued


def test_a_lease_number_does_not_come_round_while_its_holder_may_still_listen():
    roster, lettings = Roster(ISSUER.site(1).key, 120, 0), {}
    for now in range(0, 120_000, 100):
        name = now.to_bytes(3, "big")
        roster.hear(now, Report(name, 0, 0))
        if seat := roster.seats.get(name):
            lettings.setdefault(seat.slot, []).append(now)
            roster.dismiss(name)
    assert len(lettings) == beacon.SLOTS
    for times in lettings.values():
        assert min(b - a for a, b in zip(times[1:], times[beacon.LEASES :], strict=False)) > beacon.PATIENCE + 2000
