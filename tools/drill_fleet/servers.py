"""Mosquitto under the shipped configuration, and `crosswalk centre`, as children on loopback."""

import csv
import os
import re
import shutil
import signal
import sys
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from tools.drill_fleet.authority import Authority
from tools.standins.server import Server, free_port

_LOOPBACK = build_opener(ProxyHandler({}))


class Child(Server):
    def finish(self) -> int:
        """Stop it as systemd would, and return its exit status."""
        assert self._process
        self._process.send_signal(signal.SIGTERM)
        status = self._process.wait(60)
        self.stop()
        return status

    @property
    def log(self) -> str:
        return self._log.read_text()

    @property
    def megabytes(self) -> float:
        """The most memory that it has held."""
        return int(self._proc("status").split("VmHWM:")[1].split()[0]) / 1024

    @property
    def processor_seconds(self) -> float:
        return sum(map(int, self._proc("stat").rpartition(")")[2].split()[11:13])) / os.sysconf("SC_CLK_TCK")

    def _proc(self, name: str) -> str:
        assert self._process
        return Path(f"/proc/{self._process.pid}/{name}").read_text()


class ShippedBroker(Child):
    """Only paths and addresses differ from boards/broker. With a `city` it is a district's, bridged to that one."""

    def __init__(self, folder: Path, authority: Authority, city: "ShippedBroker | None" = None) -> None:
        folder.mkdir(parents=True)
        shipped, self.port = files("boards") / "broker", free_port()
        self.url = f"mqtts://127.0.0.1:{self.port}"
        shutil.copy(str(shipped / "access.acl"), authority.folder)
        text = "user root\n" * (os.getuid() == 0) + (shipped / "mosquitto.conf").read_text()
        if city:
            authority.login("crosswalk-district-1")
            text += (shipped / "bridge.conf").read_text().replace("broker.example.org:8883", f"127.0.0.1:{city.port}")
        text = text.replace("/etc/mosquitto/crosswalk", str(authority.folder)).replace(
            "/var/lib/mosquitto", str(folder)
        )
        (folder / "mosquitto.conf").write_text(text.replace("listener 8883", f"listener {self.port} 127.0.0.1"))
        super().__init__("mosquitto", ["-c", str(folder / "mosquitto.conf")], " running", folder)


class Centre(Child):
    def __init__(self, folder: Path, broker: str, options: Mapping[str, str], ready: str = ": subscribed") -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.history = folder / "history.sqlite"
        flags = [f"--{name}={value}" for name, value in {"history": self.history, "listen": 0, **options}.items()]
        super().__init__(sys.executable, ["-m", "edge", "centre", broker, *flags], ready, folder)
        self._log = folder / "centre.log"

    @property
    def url(self) -> str:
        return str(re.findall(r"the page is at (\S+)", self.log)[0])

    def get(self, path: str) -> str:
        with _LOOPBACK.open(self.url + path, timeout=60) as answer:
            return str(answer.read().decode("utf-8-sig"))

    def table(self, name: str) -> list[dict[str, str]]:
        return list(csv.DictReader(self.get(f"{name}.csv").splitlines(keepends=True)))

    def metrics(self) -> dict[str, float]:
        """By name and labels, without the prefix."""
        samples = (line.rpartition(" ") for line in self.get("metrics").splitlines() if not line.startswith("#"))
        return {name.removeprefix("crosswalk_"): float(value) for name, _, value in samples}
