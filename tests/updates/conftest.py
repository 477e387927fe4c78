import pytest

from tools.release import signing
from tools.standins.installed import Installed


@pytest.fixture
def keys(tmp_path):
    signing.create_keys(tmp_path / "keys")
    return tmp_path / "keys"


@pytest.fixture
def unbooted(tmp_path, keys, monkeypatch):
    unit = Installed(tmp_path / "unit", keys)
    for name, value in unit.services.environment.items():
        monkeypatch.setenv(name, value)
    return unit


@pytest.fixture
def unit(unbooted):
    with unbooted:
        unbooted.running()
        yield unbooted
