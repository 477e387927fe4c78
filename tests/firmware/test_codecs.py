"""Properties of every codec, and a fuzz run in which no parser may fail in any way but its own."""

import contextlib
import hmac
import random

from hypothesis import given, settings
from hypothesis import strategies as st

from fw_dash7 import alp, beacon, coding, frame, keys, modem, report
from fw_dash7.cursor import FrameError

quick = settings(derandomize=True, max_examples=60, deadline=None, database=None)

ROOT = bytes(range(16))
KEY = keys.derive(ROOT, keys.label(7, 2, 1))
addresses = st.sampled_from([0, 2, 8]).flatmap(lambda size: st.binary(min_size=size, max_size=size))
pseudonyms, stamps = st.binary(min_size=3, max_size=3), st.integers(0, report.STAMPS - 1)
A_REPORT = report.pack_report(KEY, report.Report(b"abc", 1 << 35, 5), 7)
A_BEACON = frame.Frame(beacon.Beacon(KEY, 120, 20, 99, [(1, 2)] * 24, {b"abc": 3}).pack(), origin_class=None).pack()


def flips(data):
    """Each frame that differs in one bit, with its CRC made good."""
    for bit in range(8 * (len(data) - 2)):
        changed = bytearray(data[:-2])
        changed[bit // 8] ^= 1 << bit % 8
        yield bit // 8, coding.with_crc(bytes(changed))


@quick
@given(st.binary(min_size=1, max_size=40), st.integers(0, 1000))
def test_fec_corrects_one_wrong_bit(data, where):
    air = bytearray(coding.encode(data, fec=True))
    bit = where % (8 * len(air))
    air[bit // 8] ^= 1 << bit % 8
    assert coding.decode(bytes(air), fec=True)[: len(data)] == data


@quick
@given(st.binary(max_size=200), addresses, addresses, st.integers(0, 2**30 - 1), st.integers(-32, 31))
def test_frames_round_trip(data, origin, target, offset, eirp):
    parsed = frame.parse(frame.Frame(alp.pack_file_data(0x40, data, offset), origin, target, eirp=eirp).pack())
    assert (parsed.origin, parsed.target, parsed.eirp) == (origin, target, eirp)
    assert alp.parse_file_data(parsed.payload) == [(0x40, offset, data)]


@quick
@given(st.binary(max_size=150), st.binary(max_size=150))
def test_hmac_agrees_with_the_standard_library(key, message):
    assert keys.hmac(key, message) == hmac.digest(key, message, "sha256")


@quick
@given(pseudonyms, stamps, st.integers(0, 31))
def test_reports_round_trip_as_plain_dash7(pseudonym, stamp, flags):
    packed = report.pack_report(KEY, report.Report(pseudonym, stamp, flags), 7)
    opened = report.Claim(packed).verify(KEY)
    assert (len(packed), opened.pseudonym, opened.stamp, opened.flags) == (report.SIZE, pseudonym, stamp, flags)
    assert len(alp.parse_file_data(frame.parse(packed).payload)) == 1


@quick
@given(
    st.integers(0, 279),
    stamps,
    st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=24, max_size=24),
    st.dictionaries(pseudonyms, st.integers(0, 23), max_size=beacon.MOST_GRANTS),
)
def test_beacons_round_trip_through_a_stock_modem(channel, stamp, slots, grants):
    packed = frame.Frame(beacon.Beacon(KEY, channel, 20, stamp, slots, grants).pack(), bytes(8)).pack()
    got = beacon.open_beacon(ROOT, packed)
    assert (got.channel, got.rest, got.stamp, got.slots, got.grants) == (channel, 20, stamp, slots, grants)
    assert len(packed) == 85


def test_the_help_wanted_does_not_show_on_the_air():
    sent = [report.pack_report(KEY, report.Report(b"abc", stamp, 1), 7) for stamp in range(600)]
    assert len({alp.parse_file_data(frame.parse(data).payload)[0][0] for data in sent}) == 64


def test_no_changed_bit_changes_what_a_report_says():
    for _, changed in flips(A_REPORT):
        try:
            opened = report.Claim(changed).verify(KEY)
        except FrameError:
            continue
        assert opened is None or (opened.pseudonym, opened.stamp, opened.flags) == (b"abc", 1 << 35, 5)


def test_no_changed_bit_in_a_beacons_data_passes():
    assert beacon.open_beacon(ROOT, A_BEACON)
    assert not any(beacon.open_beacon(ROOT, changed) for byte, changed in flips(A_BEACON) if byte >= 11)


def test_a_site_key_is_of_no_use_under_another_label():
    stolen = keys.SiteKey(keys.label(7, 2, 2), KEY.secret)
    payload = beacon.Beacon(stolen, 120, 0, 1, [(0, 0)] * 24, {}).pack()
    assert beacon.open_beacon(ROOT, frame.Frame(payload).pack()) is None


@quick
@given(st.lists(st.tuples(st.binary(max_size=12), st.binary(min_size=1, max_size=60)), max_size=6), st.integers(1, 40))
def test_the_wire_finds_messages_among_garbage(parts, chunk):
    stream = b"".join(b"\xc0\x00\x01\x01\xff" + junk + modem.pack_message(0, 1, payload) for junk, payload in parts)
    wire = modem.Wire()
    found = [message for at in range(0, len(stream), chunk) for message in wire.feed(stream[at : at + chunk])]
    assert [payload for _, payload in found + wire.pause()] == [payload for _, payload in parts]


def test_a_packets_status_may_come_first():
    status = b"\x62\xd7\x0e" + bytes([0x32, 0, 0, 70, 84, 0x50, 0, 1, 0, 0, 0x30, 0x21]) + b"id"
    assert modem.parse_heard(status + b"data") == modem.parse_heard(b"data" + status) == (b"id", b"data", -70)


def test_fuzz():
    rng, wire, opened = random.Random(4), modem.Wire(), 0
    parsers = (frame.parse, frame.parse_background, alp.parse_file_data, report.Claim, beacon.beacon_label)
    parsers += (modem.parse_send, modem.parse_heard, modem.parse_done, lambda data: beacon.open_beacon(ROOT, data))
    models = [A_REPORT, A_BEACON, modem.pack_send(1, b"x", bytes(8)), b"x\x62\xd7\x0c" + bytes(12), b"\x62\xd7\x0c"]
    for _ in range(10_000):
        data = bytearray(rng.choice(models))
        for _ in range(rng.randrange(1, 4)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.randrange(3)] = rng.randbytes(rng.randrange(3))
        if rng.random() < 0.6:  # past the CRC, to the fields
            data = coding.with_crc(bytes([len(data[1:-2]) + 2]) + data[1:-2])
        wire.feed(bytes(data))
        for parser in parsers:
            with contextlib.suppress(FrameError):
                opened += parser(bytes(data)) is not None and parser is frame.parse
    assert opened > 2000
    assert len(wire.pause()) < 3
