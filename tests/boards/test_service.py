import json
import re
import socket
import subprocess

import pytest

from edge.devices import supervisor
from edge.devices.supervisor import Supervisor
from edge.files.boards import SHIPPED
from tools.standins.server import need


@pytest.fixture
def systemd(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # a socket's path must be short
    for name, value in {"NOTIFY_SOCKET": "notify", "RUNTIME_DIRECTORY": str(tmp_path), "CROSSWALK_SLOT": "b"}.items():
        monkeypatch.setenv(name, value)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind("notify")
        listener.settimeout(60)
        yield listener


def test_only_a_beat_feeds_the_watchdog(systemd, tmp_path):
    unit = Supervisor()
    unit.ready()
    unit.beat(["antenna a\nMAINPID=1"], False)
    unit.stopping()
    told = [systemd.recv(999).decode().split("\n") for _ in range(3)]
    assert told == [["READY=1"], ["READY=1", "WATCHDOG=1", "STATUS=failed: antenna a MAINPID=1"], ["STOPPING=1"]]
    assert not (tmp_path / "pulse.json").exists()


def test_a_deaf_systemd_and_a_lost_folder_stop_nothing(systemd, monkeypatch):
    monkeypatch.setenv("RUNTIME_DIRECTORY", "gone")
    unit = Supervisor()
    for _ in range(2000):
        unit.beat([], False)
    assert b"WATCHDOG=1" in systemd.recv(999)


def test_calm_starts_again_with_a_walker_a_fault_or_a_stall(systemd, tmp_path, monkeypatch):
    class Clock:
        now = 0

        def monotonic(self):
            return self.now

    monkeypatch.setattr(supervisor, "time", clock := Clock())
    unit, calm = Supervisor(), []
    for clock.now in (0, 1, 2, 3, 4, 5, 6, 7, 20):
        unit.beat(["array"] * (clock.now == 5), clock.now == 3)
        calm.append(json.loads((tmp_path / "pulse.json").read_text())["calm"])
    assert calm == [0, 1, 2, 0, 1, 0, 0, 1, 0]


def test_systemd_takes_the_units_and_finds_them_hardened(tmp_path):
    need("systemd-analyze")
    for unit in SHIPPED.glob("*/*.service"):
        (tmp_path / unit.name).write_text(re.sub(r"=/usr/local/\S+", "=/bin/true", unit.read_text()))
    for words in (
        ["verify", "--recursive-errors=no", *tmp_path.iterdir()],
        ["security", "--offline=true", "--threshold=25", tmp_path / "crosswalk.service"],
    ):
        done = subprocess.run(["systemd-analyze", *words], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
