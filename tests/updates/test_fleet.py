import json
import shutil

import pytest
from click.testing import CliRunner

from edge.errors import DeviceError, InputError
from edge.updates.home import Home
from tools.release.__main__ import main
from tools.release.provision import provision
from tools.release.remote import Remote, UnreachableError
from tools.release.rollout import read_fleet, roll_out
from tools.standins.installed import SITE, release, write_bundle, write_release
from tools.standins.server import need
from tools.standins.sshd import Sshd


def test_update_over_ssh(unit, keys, tmp_path, monkeypatch):
    need("sshd", "ssh")
    write_bundle(bundle := tmp_path / "it's a.bundle", keys, release(2))
    with Sshd(tmp_path, {"pole": unit.root}) as server:
        monkeypatch.setenv("PATH", server.path)
        done = CliRunner().invoke(main, ["update", "--host=pole", f"--bundle={bundle}"], catch_exceptions=False)
        assert json.loads(done.stdout).items() >= {"built": 2, "slot": "b", "new_faults": []}.items()
        with pytest.raises(InputError, match=r"^pole: the bundle: release 1.0.0.1 is older"):
            Remote("pole").install(write_bundle(bundle, keys, release(1)))
        with pytest.raises(UnreachableError, match="refused"):
            Remote("off").status()


def test_roll_out_and_roll_back_over_ssh(unit, keys, tmp_path, monkeypatch):
    need("sshd", "ssh")
    write_bundle(bundle := tmp_path / "new.bundle", keys, release(2))
    (fleet := tmp_path / "hosts.txt").write_text("pole\n")
    with Sshd(tmp_path, {"pole": unit.root}) as server:
        monkeypatch.setenv("PATH", server.path)
        done = CliRunner().invoke(main, ["rollout", f"--fleet={fleet}", f"--bundle={bundle}", "--soak=0"])
        assert json.loads(done.stdout) == {"units": 1, "updated": ["pole"], "unreachable": [], "troubles": []}
        done = CliRunner().invoke(main, ["rollback", "--host=pole"], catch_exceptions=False)
        assert json.loads(done.stdout).items() >= {"built": 1, "slot": "a"}.items()


def test_provision_over_ssh(keys, tmp_path, monkeypatch):
    need("sshd", "ssh")
    (programs := tmp_path / "stock/usr/local/bin").mkdir(parents=True)
    for program in ("systemctl", "systemd-sysusers", "systemd-tmpfiles", "udevadm", "modprobe"):
        (programs / program).write_text(f'#!/bin/sh\necho {program} "$@" >>"$CROSSWALK_ROOT/calls"\n')
        (programs / program).chmod(0o755)
    (config := tmp_path / "config").mkdir()
    (config / "site.toml").write_text(SITE)
    shutil.copy(keys / "root.json", config)
    with Sshd(tmp_path, {"stock": (root := tmp_path / "stock")}) as server:
        monkeypatch.setenv("PATH", server.path)
        provision(Remote("stock"), release(1, board="orin-nano"), config, write_release)
    home = Home(root)
    assert (home.installed().release.board, (home.config / "site.toml").read_text()) == ("orin-nano", SITE)
    assert "nvarguscamerasrc" in (home.config / "board.toml").read_text()
    assert home.start.stat().st_mode & 0o555 == 0o555
    assert (root / "calls").read_text().endswith("systemctl restart --no-block crosswalk.service\n")
    assert not list(root.glob("crosswalk.*"))
    assert (config / "site.toml").read_text() == SITE


class Unit(Remote):
    """Answers as a unit would, without ssh. `later` is how it stands once it has been looked at after its update."""

    def __init__(self, ending="kept", **later):
        super().__init__("pole")
        self.sent, self._ending, self._later, self._looks = False, ending, later, 0

    def install(self, bundle, now=False):
        if self._ending == "off":
            raise UnreachableError("off")
        self.sent = True
        return "it"

    def status(self):
        self._looks += 1
        attempt = {"what": "it", "state": self._ending, "detail": "it stopped"}
        return {"attempt": attempt, "started": 5.0, "new_faults": []} | (self._later if self._looks > 1 else {})


@pytest.mark.parametrize(
    ("first", "trouble"),
    [
        (Unit("undone"), "it is undone, since it stopped"),
        (Unit(started=None), "does not run"),
        (Unit(started=9.0), "has restarted since its update"),
        (Unit(new_faults=["array"]), "has new faults: array"),
    ],
)
def test_a_roll_out_halts_at_its_first_unit(first, trouble):
    fleet = [Unit("off"), first, *(Unit() for _ in range(5))]
    progress = roll_out(fleet, None, 0, 60, print)
    assert (progress.troubles, sum(unit.sent for unit in fleet)) == ([f"pole: {trouble}"], 1)


def test_waves_double():
    said = []
    progress = roll_out([Unit() for _ in range(20)], None, 0, 60, said.append)
    assert [int(line.split()[0]) for line in said if "watching" in line] == [1, 3, 7, 15, 20]
    assert (len(progress.updated), progress.troubles) == (20, [])


def test_following_ends_though_the_crossing_never_empties():
    with pytest.raises(DeviceError, match="the unit carries on by itself"):
        Unit("waiting").follow("it", 0.05)


def test_fleet_files(tmp_path):
    (path := tmp_path / "fleet").write_text("# first\nroot@a  # north\n\nb\nroot@a\n", "utf-16", newline="\r\n")
    assert [unit.host for unit in read_fleet(path)] == ["root@a", "b"]
    path.write_text("a\n-v\n")
    with pytest.raises(InputError, match="line 2: '-v' is not a host"):
        read_fleet(path)
