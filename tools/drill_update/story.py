"""The real `crosswalk run` and `crosswalk update` through good and bad updates, with the broker down throughout."""

import os
import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from edge.files.boards import find_board
from edge.files.profile import read_profile
from edge.files.recorder import Recorder
from edge.profiles.board import Board
from edge.profiles.site import Site
from edge.readings import Samples
from edge.updates.records import Attempt, SiteFile
from fw_dash7.coding import carrier
from tools.release import signing
from tools.standins.installed import SITE, Installed, digest, release, write_bundle
from tools.standins.server import free_port, until

_PATIENCE = 900.0  # seconds; the first start may compile


def _furnish(unit: Installed) -> str:
    """An empty street to listen to, a calibration, a key and a broker that is not there. Returns the site file."""
    home, laptop = unit.home, find_board("laptop")
    site = SITE + f'uplink = {{ url = "mqtt://127.0.0.1:{free_port()}", password_file = "password", username = "u" }}\n'
    (file := home.path("a") / "site.toml").write_text(site)
    (home.config / "password").write_text("drill\n")
    with Recorder(unit.root / "quiet", read_profile(laptop, Board), read_profile(file, Site)) as recorder:
        noise = np.random.default_rng(0).normal(127.5, 4, (50_000, 6, 2)).astype(np.uint8)
        recorder.write(Samples(0.0, noise, 250_000, carrier(0) - 50e3, False))
    board = laptop.read_text().replace('"simulator"', f'"recording:{unit.root}/quiet"')
    (home.config / "board.toml").write_text(f"{board}offsets = {[[0.1, 2.0]] * 6}\n")
    unit.set_patience(empty=1, healthy=3)
    unit.services.updater = partial(os.execlp, "crosswalk", "crosswalk", "update", "settle")
    return site


def tell(folder: Path, keys: Path, say: Callable[[str], None]) -> dict[str, float]:
    unit = Installed(folder / "unit", keys, "real")
    site, home, bundle = _furnish(unit), unit.home, folder / "sent.bundle"
    figures = {"refused": 0.0, "kept": 0.0, "undone": 0.0, "longest gap": 0.0}

    def update(*words: object) -> subprocess.CompletedProcess[str]:
        command = ["crosswalk", "update", *map(str, words)]
        return subprocess.run(command, env=os.environ | unit.services.environment, capture_output=True, text=True)

    def expect(state: str, built: int, *words: object) -> Attempt:
        done, last = update(*words), time.monotonic()
        assert done.returncode == 0, done.stderr
        while unit.services.updating and not unit.services.failures:
            if (pulse := home.pulse()) and pulse.time > last:
                figures["longest gap"] = max(figures["longest gap"], (pulse.time - last) * (state == "kept"))
                last = pulse.time
            time.sleep(0.05)
        assert not unit.services.failures, "the updater failed"
        attempt = unit.settled(_PATIENCE)
        assert attempt
        say(f"{attempt.state}: {attempt.what} {attempt.detail}")
        assert (attempt.state, home.installed().release.built) == (state, built)
        figures[state] += 1
        return attempt

    def spooled() -> bytes:
        return b"".join(path.read_bytes() for path in sorted(unit.root.glob("var/lib/crosswalk/*/*.spool*")))

    with unit:
        until(lambda: unit.services.starts > 1 or ((pulse := home.pulse()) and "broker" in pulse.faults), _PATIENCE)
        assert unit.services.starts == 1, (unit.root / "journal").read_text()
        own, spool = digest(home.config), until(spooled)
        expect("kept", 2, "install", write_bundle(bundle, keys, release(2), "real"))
        expect("kept", 1, "rollback")

        signing.create_keys(folder / "other keys")
        whole = write_bundle(bundle, keys, release(3), "real").read_bytes()
        middle = whole.index(b"bin/crosswalk") + 40
        before = digest(home.folder), unit.services.starts
        for refused in (
            write_bundle(bundle, folder / "other keys", release(3)).read_bytes(),
            write_bundle(bundle, keys, release(3, board="pi5")).read_bytes(),
            write_bundle(bundle, keys, release(3, number="0.9.0")).read_bytes(),
            whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :],
            whole[: len(whole) // 2],
        ):
            bundle.write_bytes(refused)
            say(f"refused: {(done := update('install', bundle)).stderr.strip().rpartition(': ')[2]}")
            assert (done.returncode, digest(home.folder), unit.services.starts) == (2, *before)
            figures["refused"] += 1

        expect("undone", 1, "install", write_bundle(bundle, keys, release(3), "crashes"))
        expect("undone", 1, "install", write_bundle(bundle, keys, release(4), "blind"))
        keyless = site + 'tags = { keys = "missing.key" }\n'
        expect("undone", 1, "install", write_bundle(bundle, keys, SiteFile(name="test", built=1), site=keyless))
        assert (home.config / "site.toml").read_text() == site
        site += "policy = { cap = 20 }\n"
        expect("kept", 1, "install", write_bundle(bundle, keys, SiteFile(name="test", built=2), site=site))
        assert (home.config / "site.toml").read_text().endswith(site)
        assert digest(home.config) == own, "a key or the calibration changed"
        assert spooled().startswith(spool), "the spool lost events"
    return figures
