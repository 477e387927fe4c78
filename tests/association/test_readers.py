"""The real drivers over a stand-in BlueZ and a stand-in RFID reader."""

import asyncio
import json
import os
import tempfile
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from uuid import UUID

import pytest
from click.testing import CliRunner

from edge.commands.tag_codes import beacon, card
from edge.devices import ble
from edge.devices.antennas import from_modem, open_antennas
from edge.devices.llrp import link, reader, wire, writer
from edge.devices.modem import Heard
from edge.errors import DeviceError
from edge.profiles.site import Site
from edge.readings import Condition, Strength
from edge.tags.codes import APPLE, EDDYSTONE, NAMESPACE, PREFIX, Code, from_advertisement
from fw_dash7.frame import parse
from fw_dash7.keys import SiteKey
from fw_dash7.report import Report, pack_report
from tools.standins.bluez import Bluez, bus_address, private_bus
from tools.standins.llrp import Card, Peer
from tools.standins.server import need

CODE = Code.new(["sound"], 0x1234567)
IBEACON = {APPLE: b"\x02\x15" + PREFIX.bytes + bytes.fromhex("21234567")}
UID = {EDDYSTONE: b"\x00\xee" + NAMESPACE + CODE.instance}
LEFT, RIGHT, TAG, FIXED = (f"00:1A:7D:DA:71:{number:02X}" for number in range(10, 14))
STRANGE = bytes.fromhex("3034257bf400b7800004cb2f")


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    for module in (ble, reader):
        for name in ("CHECK_EVERY", "RETRY_AFTER"):
            monkeypatch.setattr(module, name, 0.03)
        monkeypatch.setattr(module, "PROBE_FOR", 0.2)
    monkeypatch.setattr(writer, "LOOK_FOR", 0.5)


def site_of(*antennas, **more):
    return Site.model_validate({"antenna": [{"position": [0, 0, 2], **antenna} for antenna in antennas], **more})


class Log(list):
    @property
    def strengths(self):
        return [(each.antenna, each.tag, each.rssi) for each in self if isinstance(each, Strength)]

    def state(self, antenna):
        told = [each for each in self if isinstance(each, Condition) and each.part == f"antenna {antenna}"]
        return ("ok" if told[-1].ok else told[-1].detail) if told else ""

    async def until(self, found, meanwhile=lambda: None):
        async with asyncio.timeout(60):
            while not found():
                meanwhile()
                await asyncio.sleep(0.01)

    async def says(self, antenna, words, meanwhile=lambda: None):
        await self.until(
            lambda: self.state(antenna) == "ok" if words == "ok" else words in self.state(antenna), meanwhile
        )


@asynccontextmanager
async def running(*antennas):
    log = Log()
    tasks = [asyncio.create_task(each.run(log.append)) for each in open_antennas(site_of(*antennas), Path())]
    try:
        yield log
    finally:
        for task in tasks:
            task.cancel()
            with suppress(asyncio.CancelledError):
                await task


@pytest.fixture
def bus(monkeypatch):
    need("dbus-daemon")
    with tempfile.TemporaryDirectory() as name, private_bus(Path(name)) as server:
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", bus_address(Path(name)))
        yield server, Bluez(Path(name))


def test_adapters_are_chosen_by_address_and_pass_on_only_fresh_readings_of_our_beacons(bus):
    async def scene(bluez):
        await bluez.start(hci0=RIGHT, hci1=LEFT)
        async with running({"name": "l", "adapter": LEFT.lower()}, {"name": "r", "adapter": RIGHT}) as log:
            await log.until(lambda: log.state("l") == log.state("r") == "ok")
            bluez.advertise("hci1", FIXED, -40, {APPLE: b"\x02\x15" + bytes(21)})  # someone else's
            for rssi in (-60, -61, -61, None):
                bluez.advertise("hci1", TAG, rssi, IBEACON)
            bluez.advertise("hci0", TAG, -70, services=UID)
            bluez.advertise("hci0", TAG, -70, services={EDDYSTONE: b"\x20\x00" + bytes(12)})  # only its content is new
            bluez.advertise("hci0", FIXED, -50, services={EDDYSTONE: b"\x20\x00" + bytes(12)})
            bluez.advertise("hci0", TAG, -72, services={EDDYSTONE: b"\x20\x00" + bytes(11) + b"\x01"})
            await log.until(lambda: ("r", "ble-21234567", -72) in log.strengths)
        heard = [(antenna, rssi) for antenna, _, rssi in log.strengths]
        assert heard == [("l", -60), ("l", -61), ("l", -61), ("r", -70), ("r", -72)]
        assert log[-1].help == {"sound"}
        assert not any(dongle.scanning for dongle in bluez.dongles.values())

    asyncio.run(scene(bus[1]))


def test_the_scan_comes_back_after_every_fault_and_leaks_nothing(bus):
    async def scene(server, bluez):
        async def works(name, rssi):
            await log.says("a", "ok")
            await log.until(lambda: ("a", "ble-21234567", rssi) in log.strengths, lambda: sends(name, rssi))

        def sends(name, rssi):
            bluez.advertise(name, TAG, rssi, IBEACON)

        async with running({"name": "a", "adapter": LEFT}) as log:
            await log.says("a", "bluetoothd")
            await bluez.start(hci0=RIGHT)
            await log.says("a", f"BlueZ has {RIGHT}")
            bluez.plug("hci1", LEFT)
            await works("hci1", -60)
            descriptors = len(os.listdir("/proc/self/fd"))
            await bluez.crash()
            await bluez.start(hci0=LEFT)
            await works("hci0", -61)
            bluez.dongles["hci0"].powered = False
            await log.says("a", "switched off")
            bluez.unplug("hci0")
            await log.says("a", "no such adapter")
            await bluez.crash()
            server.stop()
            await log.says("a", "no system D-Bus")
            server.start()
            await bluez.start(hci2=LEFT)
            await works("hci2", -62)
            await log.until(lambda: len(os.listdir("/proc/self/fd")) <= descriptors)

    asyncio.run(scene(*bus))


def test_silence_restarts_a_scan_and_is_a_fault_only_with_a_reference(bus, monkeypatch):
    monkeypatch.setattr(ble, "SILENT_AFTER", 0.3)

    async def scene(bluez):
        await bluez.start(hci0=LEFT, hci1=RIGHT)
        async with running({"name": "l", "adapter": LEFT, "reference": FIXED}, {"name": "r", "adapter": RIGHT}) as log:
            await log.says("l", "does not hear the reference", lambda: bluez.advertise("hci0", RIGHT, -50))
            await log.until(lambda: bluez.dongles["hci1"].starts > 1)
            bluez.dongles["hci0"].stalled = True
            await log.says("l", "ok", lambda: bluez.advertise("hci0", FIXED, -50, IBEACON))
        assert [each.ok for each in log if each.part == "antenna r"] == [True]
        assert not log.strengths
        deaf, plain = open_antennas(
            site_of({"name": "l", "adapter": LEFT, "reference": FIXED}, {"name": "r", "adapter": RIGHT}), Path()
        )
        assert "no reference beacon" in await asyncio.to_thread(plain.probe)
        with pytest.raises(DeviceError, match="does not hear the reference"):
            await asyncio.to_thread(deaf.probe)

    asyncio.run(scene(bus[1]))


def test_a_reader_reports_our_cards_by_port_and_comes_back_after_every_fault(monkeypatch):
    async def scene(peer):
        async def fault(words, **trouble):
            before = {name: getattr(peer, name) for name in trouble}
            log.clear()
            vars(peer).update(trouble)
            await log.until(lambda: any(isinstance(each, Condition) and words in each.detail for each in log))
            vars(peer).update({name: before[name] for name in trouble.keys() & {"mute", "busy", "refuses", "ports"}})
            log.clear()
            await log.until(lambda: len(set(log.strengths)) == 2)
            await log.until(lambda: log.state("r") in ("ok", ""))
            assert set(log.strengths) == {("l", "rfid-21234567", -55), ("r", "rfid-21234567", -62)}

        peer.cards = [Card(CODE.epc, {1: -55, 2: -62}), Card(STRANGE, {1: -40})]
        async with running({"name": "l", "reader": peer.url}, {"name": "r", "reader": peer.url, "port": 2}) as log:
            await log.until(lambda: log.strengths and peer.acknowledged and log.state("r") == "ok")
            await fault("check the cable", ports={1: True, 2: False})
            await fault("another program", busy=True)
            await fault("refuses GET_ROSPECS", refuses=wire.Message.GET_ROSPECS)
            await fault("does not speak LLRP", noise=b"HTTP/1.1 400 Bad Request\r\n")
            await fault("does not speak LLRP", noise=wire.message(61, 0, b"\x00\xf0\x00\x00"))
            await fault("stopped reading", reading=False)
            monkeypatch.setattr(link, "PATIENCE", 0.5)
            await fault("does not answer", mute=True)
            monkeypatch.setattr(link, "PATIENCE", 30)
            await log.says("r", "ok")
        assert not peer.reading

    with Peer() as peer:
        asyncio.run(scene(peer))


def test_a_probe_names_what_is_wrong_with_a_reader():
    with Peer() as peer:
        good, bad = (open_antennas(site_of({"name": "a", "reader": peer.url, "port": p}), Path())[0] for p in (2, 3))
        assert "reads on port 2" in good.probe()
        with pytest.raises(DeviceError, match="no port 3, only 1, 2"):
            bad.probe()


@pytest.mark.parametrize("old", [STRANGE, STRANGE + bytes(4)], ids=["96 bits", "128 bits"])
def test_a_card_is_written_and_read_back(old):
    with Peer() as peer:
        peer.cards = [Card(old, {1: -35})]
        done = CliRunner().invoke(card, [peer.url, "--wants", "light"], catch_exceptions=False)
    assert json.loads(done.stdout)["epc"] == peer.cards[0].epc.hex()
    assert Code(int.from_bytes(peer.cards[0].epc[8:])).help == {"light"}


@pytest.mark.parametrize(
    ("cards", "words"),
    [
        ([Card(STRANGE, {1: -35}), Card(bytes(12), {1: -60})], "2 cards answer"),
        ([Card(STRANGE, {1: -65})], "faint"),
        ([Card(CODE.epc, {1: -35})], "--replace"),
        ([Card(STRANGE, {1: -35}, locked=True)], "locked"),
    ],
)
def test_no_card_is_written_in_doubt(cards, words):
    before = [each.epc for each in cards]
    with Peer() as peer:
        peer.cards = cards
        with pytest.raises(DeviceError, match=words):
            CliRunner().invoke(card, [peer.url], catch_exceptions=False)
    assert ([each.epc for each in cards], peer.access) == (before, None)


def test_a_beacon_with_the_printed_settings_is_understood():
    told = json.loads(CliRunner().invoke(beacon, ["--wants", "sound", "--wants", "time"]).stdout)
    apple, google = told["ibeacon"], told["eddystone"]
    first = b"\x02\x15" + UUID(apple["uuid"]).bytes + apple["major"].to_bytes(2) + apple["minor"].to_bytes(2) + b"\xc5"
    second = bytes.fromhex("00ee" + google["namespace"] + google["instance"] + "0000")
    for code in from_advertisement({APPLE: first}, {}), from_advertisement({}, {EDDYSTONE: second}):
        assert (code.tag("ble"), code.help) == (told["tag"], {"sound", "time"})
    assert from_advertisement({APPLE: first[:21]}, {EDDYSTONE: second[:17]}) is None


def test_the_modem_believes_only_whom_the_gate_would():
    antenna, key = {"name": "m", "modem": True}, SiteKey(b"\0\1\1\1", bytes(16))
    site, stock = site_of(antenna), Heard(5.0, b"12345678", b"", -70)
    assert from_modem(site, stock) is None
    assert from_modem(site_of(antenna, dash7={"accept": "any"}), stock) == Strength(5.0, b"12345678".hex(), "m", -70)
    ours = Heard(5.2, b"", parse(pack_report(key, Report(b"abc", 1005, 2), 0)).payload, -70)
    assert from_modem(site, ours, key, 1000.0, [b"xbc", b"abc"]) == Strength(5.2, "616263", "m", -70, {"sound"})
    assert from_modem(site, ours) is None
    assert from_modem(site, ours, key, 1256.0, [b"abc"]) is None  # replayed
    assert from_modem(site, ours, SiteKey(key.label, b"x" * 16), 1000.0, [b"abc"]) is None
