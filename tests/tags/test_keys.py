"""`crosswalk tag`, key files, and replaying a recording of authenticated tags."""

import json

import pytest
from click.testing import CliRunner

from edge.commands import crosswalk
from edge.errors import InputError
from edge.files.keys import KEYS_VARIABLE, as_recorded, open_gate, read_issuer, write_key
from edge.files.recorder import Recorder
from edge.sim.lifecycle import Lifecycle
from fw_dash7.beacon import open_beacon
from fw_dash7.frame import Frame
from fw_dash7.memory import Settings
from tests.tags.kerbside import site


def run(line):
    return CliRunner().invoke(crosswalk, line.split(), catch_exceptions=False)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv(KEYS_VARIABLE, raising=False)
    run("tag keys -o city.key")
    run("tag site city.key -o unit.key")
    return tmp_path


def test_an_issued_tag_trusts_a_site_of_the_same_issuer(folder):
    run("tag issue city.key -o tag.json --wants Light --wants sound")
    settings = Settings((folder / "tag.json").read_text())
    (payload,) = open_gate(site(keys="unit.key"), folder, live=True).due(0)
    assert open_beacon(settings.secret, Frame(payload).pack()).channel == 120
    assert settings.help == 0b110
    assert {path.stat().st_mode & 0o777 for path in folder.iterdir()} == {0o600}


def test_only_tags_hold_the_issuers_secret(folder):
    run("tag trigger city.key -o trigger.json")
    run("tag pole city.key -o pole.json")
    root = read_issuer(folder / "city.key").secret
    assert not any(root in (folder / name).read_text() for name in ("unit.key", "trigger.json", "pole.json"))
    assert Settings((folder / "trigger.json").read_text()).secret == b""


def test_each_start_has_a_new_clock_whatever_the_site_says(folder):
    assert len({open_gate(site(keys="unit.key", clock=5.0), folder, live=True).clock for _ in range(5)}) == 5


def test_rotating_and_retiring(folder):
    with pytest.raises(InputError, match="run `rotate` first"):
        run("tag retire city.key -o early.key")
    run("tag rotate city.key -o second.key")
    run("tag retire second.key -o third.key")
    keys = [read_issuer(folder / f"{name}.key") for name in ("city", "second", "third")]
    assert [(key.generation, key.oldest) for key in keys] == [(1, 1), (2, 1), (2, 2)]
    assert len({key.secret for key in keys}) == 1


def test_no_file_is_overwritten(folder):
    before = (folder / "city.key").read_bytes()
    with pytest.raises(InputError, match=r"city\.key: already exists"):
        run("tag rotate city.key -o city.key")
    assert (folder / "city.key").read_bytes() == before


def test_the_wrong_kind_of_key_is_named(folder):
    with pytest.raises(InputError, match=r"an issuer's key .* this needs a site's key"):
        open_gate(site(keys="city.key"), folder, live=True)
    with pytest.raises(InputError, match=r"a site's key .* this needs an issuer's key"):
        run("tag issue unit.key -o tag.json")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version = 1", "version = 2", "reads version 1"),
        ('secret = "', 'secret = "x', "32 hex digits"),
        ("oldest = 1", "oldest = 2", "after generation 1"),
        ("kind", "sort", "not a key file"),
    ],
)
def test_a_damaged_key_is_refused_without_showing_it(folder, old, new, cause):
    path = folder / "city.key"
    secret = read_issuer(path).secret
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=cause) as refusal:
        read_issuer(path)
    assert secret[:8] not in str(refusal.value)


def test_a_missing_key_stops_a_live_unit_but_not_a_replay(folder):
    with pytest.raises(InputError, match="no such file"):
        open_gate(site(keys="lost.key"), folder, live=True)
    assert open_gate(site(keys="lost.key"), folder, live=False).due(0) == []


@pytest.mark.parametrize("with_clock", [True, False])
def test_a_recording_replays_with_the_same_positions_and_holds_no_secret(folder, monkeypatch, with_clock):
    life = Lifecycle(paces=[1.4])
    street, place = life.street, life.street.junction.site
    stored = as_recorded(place, street.core.gate, 0) if with_clock else place
    with Recorder(folder / "recording", street.junction.board, stored) as recorder:
        street.tap = recorder.write
        live = [item.as_dict() for item in life.run() if getattr(item, "type", "") == "position"]
    write_key(folder / "street.key", street.site_key)
    assert '"position"' not in run("replay recording").stdout
    monkeypatch.setenv(KEYS_VARIABLE, "street.key")
    replayed = [json.loads(line) for line in run("replay recording").stdout.splitlines() if '"position"' in line]
    assert len(live) > 15
    assert [event["time"] for event in replayed] == [event["time"] for event in live]
    assert [event["along"] for event in replayed] == pytest.approx([event["along"] for event in live], abs=0.02)
    assert not any(street.site_key.secret.encode() in path.read_bytes() for path in (folder / "recording").iterdir())
