"""The modem driver, through real pyserial and a pty."""

import asyncio
import json
import os
from contextlib import asynccontextmanager

import pytest
import serial

from edge.devices import modem
from edge.errors import DeviceError
from edge.profiles.devices import Modem as Settings
from edge.readings import Condition
from tests.firmware.test_vectors import VECTORS
from tools.standins.modem import ModemStandin


@pytest.fixture
def standin(tmp_path, monkeypatch):
    for name, seconds in (("PING_EVERY", 0.3), ("MUTE_AFTER", 1.5), ("RETRY_AFTER", 0.05)):
        monkeypatch.setattr(modem, name, seconds)
    with ModemStandin(tmp_path) as plugged:
        yield plugged


class Watch:
    def __init__(self, standin):
        self.modem, self.told = modem.Modem(Settings(port=str(standin.port))), []

    def heard(self):
        return [(item.origin, item.payload, item.rssi) for item in self.told if isinstance(item, modem.Heard)]

    async def until(self, holds):
        async with asyncio.timeout(20):
            while not holds():  # noqa: ASYNC110
                await asyncio.sleep(0.01)

    async def condition(self, ok, words=""):
        def last():
            return [(item.ok, words in item.detail) for item in self.told if isinstance(item, Condition)][-1:]

        await self.until(lambda: last() == [(ok, True)])


@asynccontextmanager
async def running(standin):
    watch = Watch(standin)
    task = asyncio.create_task(watch.modem.run(watch.told.append))
    try:
        await watch.condition(True)
        yield watch
    finally:
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task


def test_it_sends_and_hears_through_garbage(standin):
    async def scene():
        async with running(standin) as watch:
            watch.modem.send(b"beacon")
            standin.write(bytes(range(256)) + b"\xc0\x00\x01\x01\xf0")
            standin.hear(b"12345678", b"\xc0\x00data", -71)
            await watch.until(lambda: watch.heard() and standin.sent)
            assert watch.heard() == [(b"12345678", b"\xc0\x00data", -71)]
            assert (standin.sent, watch.modem.dropped, len(watch.told)) == ([b"beacon"], 0, 2)

    asyncio.run(scene())


@pytest.mark.skipif(not VECTORS.exists(), reason="no DASH7 vectors beside this checkout")
def test_it_reads_what_a_stock_modem_writes(standin):
    written = [vector for vector in json.loads(VECTORS.read_text())["serial"] if vector["direction"] == "modem_to_host"]
    known = [vector["parsed"]["status"] for vector in written if "status" in vector["parsed"]]

    async def scene():
        async with running(standin) as watch:
            standin.write(b"".join(bytes.fromhex(vector["bytes"]) for vector in written))
            await watch.until(lambda: len(watch.heard()) == len(known))
            return [(origin.hex(), rssi) for origin, _, rssi in watch.heard()]

    assert asyncio.run(scene()) == [(status["origin_uid"], status["rssi_dbm"]) for status in known]


def test_it_comes_back_after_being_unplugged_in_mid_frame_and_sends_nothing_stale(standin):
    async def scene():
        async with running(standin) as watch:
            descriptors = len(os.listdir("/proc/self/fd"))
            for _ in range(3):
                await asyncio.to_thread(standin.unplug, mid_frame=True)
                await watch.condition(False, "no such port")
                watch.modem.send(b"stale")
                standin.plug()
                await watch.condition(True)
            watch.modem.send(b"fresh")
            await watch.until(lambda: standin.sent)
            assert (standin.sent, watch.modem.dropped, watch.heard()) == ([b"fresh"], 3, [])
            assert len(os.listdir("/proc/self/fd")) == descriptors

    asyncio.run(scene())


def test_a_mute_modem_is_found_and_sends_do_not_pile_up(standin):
    async def scene():
        async with running(standin) as watch:
            standin.mute = True
            for _ in range(1000):
                watch.modem.send(bytes(200))
            assert watch.modem.dropped == 997
            await watch.condition(False, "no answer to a ping")
            assert watch.modem.dropped == 1000
            standin.mute = False
            await watch.condition(True)

    asyncio.run(scene())


def test_a_modem_that_cannot_send_is_a_fault_until_it_can(standin):
    async def scene():
        async with running(standin) as watch:
            standin.failing = True
            for count in range(1, 6):
                watch.modem.send(b"beacon")
                await watch.until(lambda count=count: watch.modem.dropped == count)
            await watch.condition(False, "does not send")
            standin.failing = False
            watch.modem.send(bytes(300))
            watch.modem.send(b"beacon")
            await watch.condition(True)
            assert (standin.sent, watch.modem.dropped) == ([b"beacon"], 6)

    asyncio.run(scene())


def test_the_probe_says_what_to_fix(standin, tmp_path):
    settings = Settings(port=str(standin.port))
    assert "answers" in modem.probe(settings)
    with serial.Serial(settings.port, exclusive=True), pytest.raises(DeviceError, match="another program"):
        modem.probe(settings)
    standin.mute = True
    with pytest.raises(DeviceError, match="115200 baud"):
        modem.probe(settings)
    (tmp_path / "file").touch()
    for name, advice in (("absent", "plug the modem in"), ("file", "as a serial port")):
        with pytest.raises(DeviceError, match=advice):
            modem.probe(Settings(port=str(tmp_path / name)))
    assert not standin.sent
