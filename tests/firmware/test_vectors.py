"""The codecs against what the Sub-IoT stack and pyd7a produce, and the MAC against RFC 4231."""

import json
from pathlib import Path

import pytest

from fw_dash7 import alp, coding, frame, keys, modem

VECTORS = Path(__file__).parents[3] / "shared" / "data" / "dash7-vectors.json"


@pytest.fixture(scope="module")
def vectors():
    if not VECTORS.exists():
        pytest.skip("no DASH7 vectors beside this checkout")
    return json.loads(VECTORS.read_text())


def check_coding(vector, background):
    plain = bytes.fromhex(vector["frame"])
    for name, fec in (("pn9", False), ("fec", True)):
        air = bytes.fromhex(vector[f"air_{name}"])
        assert coding.burst(plain, fec, background) == coding.PREAMBLE + bytes.fromhex(vector[f"sync_{name}"]) + air
        assert coding.decode(air[: coding.needed_size(len(plain), fec)], fec)[: len(plain)] == plain


def test_preamble_and_key_stream(vectors):
    assert coding.PREAMBLE.hex() == vectors["preamble"]
    assert coding.whiten(bytes(32)).hex() == vectors["pn9_first_32"]


def test_foreground_frames(vectors):
    assert vectors["frames"]
    for vector in vectors["frames"]:
        check_coding(vector, background=False)
        assert frame.intact(bytes.fromhex(vector["frame"]))
        if vector["parsed"] is None:  # an older header, given for its coding only
            continue
        parsed, known = frame.parse(bytes.fromhex(vector["frame"])), vector["parsed"]
        assert parsed.pack().hex() == vector["frame"]
        assert (parsed.origin.hex(), parsed.target.hex()) == (known["origin_uid"], known["target"])
        assert (parsed.subnet, parsed.eirp, parsed.dialog) == (known["subnet"], known["eirp_dbm"], known["dialog_id"])
        if known["alp_op"] == "ReturnFileData":
            file = known["file_id"], known["offset"], bytes.fromhex(known["file_data"])
            assert alp.parse_file_data(parsed.payload) == [file]


def test_background_frames(vectors):
    assert vectors["background"]
    for vector in vectors["background"]:
        check_coding(vector, background=True)
        known = vector["parsed"]
        packed = frame.pack_background(known["subnet"], known["eta_ticks"], bytes.fromhex(known["target_uid"] or ""))
        assert packed.hex() == vector["frame"]
        assert frame.parse_background(packed)[2:] == (known["tag"], known["eta_ticks"])


def test_serial_messages(vectors):
    kinds = set()
    for vector in vectors["serial"]:
        data, known = bytes.fromhex(vector["bytes"]), vector["parsed"]
        ((kind, payload),) = modem.Wire().feed(data)
        assert kind == known["type"]
        assert modem.Wire(known["counter"]).pack(kind, payload) == data
        radio = frame.parse(bytes.fromhex(vector["radio_frame"])) if "radio_frame" in vector else None
        if "status" in known:
            kinds.add("heard")
            assert modem.parse_heard(payload) == (radio.origin, radio.payload, known["status"]["rssi_dbm"])
        elif vector["direction"] == "host_to_modem":
            kinds.add("send")
            assert modem.pack_send(known["tag_id"], radio.payload, radio.target) == payload
            assert modem.parse_send(payload) == (known["tag_id"], radio.payload, radio.target)
        elif "completed" in known:
            kinds.add("done")
            assert modem.pack_done(known["tag_id"], not known["error"]) == payload
            assert modem.parse_done(payload) == (known["tag_id"], not known["error"])
    assert kinds == {"heard", "send", "done"}


@pytest.mark.parametrize(
    ("key", "message", "mac"),
    [
        (b"\x0b" * 20, b"Hi There", "b0344c61d8db38535ca8afceaf0bf12b881dc200c9833da726e9376c2e32cff7"),
        (b"Jefe", b"what do ya want for nothing?", "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843"),
        (b"\xaa" * 20, b"\xdd" * 50, "773ea91e36800e46854db8ebd09181a72959098b3ef8c122d9635514ced565fe"),
        (bytes(range(1, 26)), b"\xcd" * 50, "82558a389a443c0ea4cc819899f2083a85f0faa3e578f8077a2e3ff46729665b"),
        (b"\x0c" * 20, b"Test With Truncation", "a3b6167473100ee06e0c796c2955552b"),
        (
            b"\xaa" * 131,
            b"Test Using Larger Than Block-Size Key - Hash Key First",
            "60e431591ee0b67f0d8a26aacbf5b77f8e0bc6213728c5140546040f0ee37f54",
        ),
    ],
)
def test_hmac_matches_rfc_4231(key, message, mac):
    assert keys.hmac(key, message).hex()[: len(mac)] == mac
