import io
import random
import shutil
import zipfile

import pytest

from edge.errors import DeviceError, InputError
from edge.updates import staging
from edge.updates.bundle import open_bundle
from edge.updates.records import SiteFile
from tools.release import signing
from tools.standins.installed import digest, install, release, write_bundle


@pytest.fixture
def still(unbooted):
    """No service runs, so what is staged stays staged."""
    (unbooted.root / "usr/local/bin/systemctl").write_text("#!/bin/sh\n")
    (unbooted.home.folder / "lock").touch()
    return unbooted


def refused(unit, bundle, cause, error=InputError):
    before = digest(unit.root)
    with pytest.raises(error, match=cause):
        install(bundle)
    assert digest(unit.root) == before


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (release(2, board="pi5"), "for the board pi5"),
        (release(2, machine="riscv64"), "for the board pi4 .riscv64"),
        (release(2, python="3.99"), "needs Python 3.99"),
        (release(0), "older than release 1.0.0.1, which runs"),
        (release(9, number="0.10.0"), "older"),
        (SiteFile(name="elsewhere", built=5), "for the site 'elsewhere'"),
        (SiteFile(name="test", built=-1), "older"),
        (release(2).model_copy(update={"version": 2}), "later updater"),
    ],
)
def test_a_signed_bundle_that_does_not_fit_changes_nothing(still, keys, tmp_path, content, cause):
    refused(still, write_bundle(tmp_path / "b", keys, content), cause)


def test_another_operators_key_is_refused_even_with_a_chain_of_its_own(still, tmp_path):
    signing.create_keys(other := tmp_path / "other")
    refused(still, write_bundle(tmp_path / "b", other, release(2)), "not signed with a key")
    signing.replace_release_key(other)
    refused(still, write_bundle(tmp_path / "b", other, release(2)), "not signed with a key")


def test_a_replaced_key_is_no_longer_trusted(still, keys, tmp_path):
    shutil.copytree(keys, lost := tmp_path / "lost")
    signing.replace_release_key(keys)
    signing.replace_release_key(keys)
    assert install(write_bundle(tmp_path / "b", keys, release(1))) is None
    refused(still, write_bundle(tmp_path / "b", lost, release(3)), "not signed with a key")
    assert install(write_bundle(tmp_path / "b", keys, release(3)))


def test_another_payload_under_good_metadata_is_refused(still, keys, tmp_path):
    with (
        zipfile.ZipFile(write_bundle(tmp_path / "good", keys, SiteFile(name="test", built=1))) as good,
        zipfile.ZipFile(tmp_path / "b", "w") as changed,
    ):
        for name in good.namelist():
            changed.writestr(name, good.read(name).replace(b"6.0", b"7.0") if name == "payload" else good.read(name))
    refused(still, tmp_path / "b", "damaged")


def test_no_cut_or_flipped_bit_gives_other_content(keys, tmp_path):
    whole = write_bundle(tmp_path / "b", keys, release(2)).read_bytes()
    trusted, dice = (keys / "root.json").read_bytes(), random.Random(0)

    def read(data):
        try:
            with open_bundle(io.BytesIO(data), "b", trusted) as bundle:
                return bundle.content, bundle.payload.read()
        except InputError:
            return None

    assert (good := read(whole))
    for at in dice.sample(range(len(whole)), 150):
        assert read(whole[:at]) is None
        assert read(whole[:at] + bytes([whole[at] ^ 1 << dice.randrange(8)]) + whole[at + 1 :]) in (None, good)


def test_limits_of_size_and_room(still, keys, tmp_path, monkeypatch):
    bundle = write_bundle(tmp_path / "b", keys, release(2))
    monkeypatch.setattr(staging, "_SPARE", 1 << 60)
    refused(still, bundle, "the release needs", DeviceError)
    monkeypatch.setattr(staging, "MOST_BYTES", 100)
    refused(still, bundle, "larger than the limit")


def test_one_installer_at_a_time(still, keys, tmp_path):
    with still.home.alone():
        refused(still, write_bundle(tmp_path / "b", keys, release(2)), "another update", DeviceError)


def test_a_slot_on_trial_is_never_overwritten(still, keys, tmp_path):
    attempt = install(write_bundle(tmp_path / "b", keys, release(2)))
    still.home.note(attempt.model_copy(update={"state": "trying"}))
    refused(still, write_bundle(tmp_path / "b", keys, release(3)), "on trial", DeviceError)


def test_keys_are_private_and_never_overwritten(keys):
    assert {path.stat().st_mode & 0o777 for path in keys.glob("*.pem")} == {0o600}
    with pytest.raises(InputError, match="already exists"):
        signing.create_keys(keys)
