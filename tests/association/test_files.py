"""The files of signal strength, the antenna's profile, and calibration from a recording."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

from edge.association.likelihood import expect
from edge.commands.calibrate_rssi import rssi
from edge.errors import InputError
from edge.files.profile import read_profile
from edge.files.rssi_model import read_model
from edge.files.strengths import read_strengths, write_strengths
from edge.files.tracks import read_tracks
from edge.profiles.site import Site
from edge.readings import Figure, Seen, Strength
from edge.sim.people import Person
from edge.sim.strengths import Field

SITE = Site.model_validate({"antenna": [{"name": "-a", "position": [0, 0, 2]}]})
PANEL = '[[antenna]]\nname = "a"\nposition = [0, 0, 2]\nheading = 90\n'


def saved(folder, text, name="file.csv"):
    (folder / name).write_text(text)
    return folder / name


def test_strengths_come_back_as_written_and_in_order(tmp_path):
    wants = (None, frozenset(), frozenset({"time", "light"}))
    strengths = [Strength(3.0 - number, "=1+1", "-a", -70.5, each) for number, each in enumerate(wants)]
    with (tmp_path / "rssi.csv").open("w") as file:
        write_strengths(file, strengths[:1])
        write_strengths(file, strengths[1:])
    assert ",=" not in (tmp_path / "rssi.csv").read_text()
    assert read_strengths(tmp_path / "rssi.csv", SITE) == strengths[::-1]
    cut = saved(tmp_path, "RSSI;Antenna;Tag;Time\n-70,5;-A;t;1\n-70;-")
    assert read_strengths(cut, SITE) == [Strength(1, "t", "-a", -70.5)]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("1,t,b,-70,", "no antenna 'b'; it has -a"),
        ("1,t,-a,70,", "must be in dBm"),
        ("1e13,t,-a,-70,", "must be in seconds"),
        ("1,,-a,-70,", "tag is empty"),
        ("1,t,-a,-70,wings", "help is 'wings'"),
    ],
)
def test_a_bad_reading_is_named(tmp_path, row, words):
    with pytest.raises(InputError, match=f"line 2: .*{words}"):
        read_strengths(saved(tmp_path, f"time,tag,antenna,rssi,help\n{row}\n"), SITE)


def test_tracks_are_grouped_by_time(tmp_path):
    found = read_tracks(saved(tmp_path, "time,track,x,y,kind\n2,a,1,2,\n1,a,0,0,\n2,b,3,4,Vehicle\n"))
    assert found[1:] == [Seen(2, (Figure("a", "pedestrian", 1, 2), Figure("b", "vehicle", 3, 4)), camera=False)]
    with pytest.raises(InputError, match="no column 'y'"):
        read_tracks(saved(tmp_path, "time,track,x\n"))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('adapter = "hci0"', "Bluetooth address"),
        ('reader = "10.0.0.1"', "llrp://HOST"),
        ('reader = "llrp://r"\nmodem = true', "only one"),
        ('reference = "00:00:00:00:00:01"', "needs an adapter"),
        (
            'reader = "llrp://r"\n[[antenna]]\nname = "b"\nposition = [0,0,0]\nreader = "llrp://R:5084"',
            "both on port 1",
        ),
    ],
)
def test_a_bad_antenna_is_named(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        read_profile(saved(tmp_path, PANEL + keys, "site.toml"), Site)


@pytest.fixture
def walk(tmp_path):
    time = np.arange(0, 150, 0.25)
    x, y = 8 + 6 * np.sin(time / 7), 7 * np.sin(time / 9.7)
    site = read_profile(saved(tmp_path, PANEL, "site.toml"), Site)
    walker = Person(b"walker", "brisk", 1.0, time.tolist(), x.tolist(), y.tolist())
    with (tmp_path / "rssi.csv").open("w") as file:
        write_strengths(file, Field(site).strengths(walker, "ble", np.random.default_rng(0)))
    rows = [f"{t},{'first' if t < 70 else 'second'},{a},{b}\n" for t, a, b in zip(time, x, y, strict=True)]
    saved(tmp_path, "time,track,x,y\n" + "".join(rows), "tracks.csv")
    return tmp_path


def calibrate(folder):
    return CliRunner().invoke(rssi, [str(folder), "-o", str(folder / "model")], catch_exceptions=False)


def test_calibration_finds_the_path_loss_and_the_beam_and_overwrites_nothing(walk):
    assert json.loads(calibrate(walk).stdout)["exponent"] == pytest.approx(2, abs=0.7)
    row = read_model(walk / "model").patterns[0].row()
    assert expect(row, 7.0, 0.0)[0] - expect(row, 3.5, 6.0)[0] == pytest.approx(5.3, abs=3)
    with pytest.raises(InputError, match="already exists"):
        calibrate(walk)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("rssi.csv", "time,tag,antenna,rssi\n1,t,a,-60\n1,u,a,-60\n", "2 tags"),
        ("rssi.csv", "time,tag,antenna,rssi\n900,t,a,-60\n", "one clock"),
        ("tracks.csv", "time,track,x,y\n", "nobody is seen"),
        ("tracks.csv", "time,track,x,y\n1,a,0,0\n1,b,1,1\n2,a,0,0\n2,b,1,1\n", "alone in view"),
    ],
)
def test_calibration_says_what_a_recording_lacks(walk, name, text, words):
    saved(walk, text, name)
    with pytest.raises(InputError, match=words):
        calibrate(walk)
    assert not (walk / "model").exists()


def test_a_walk_along_one_line_gets_a_warning(walk, monkeypatch):
    warnings = []
    monkeypatch.setattr("edge.commands.calibrate_rssi.log.warning", lambda message, *_: warnings.append(message))
    saved(walk, "time,track,x,y\n" + "".join(f"{t},a,{8 + 6 * np.sin(t / 7)},1\n" for t in range(150)), "tracks.csv")
    calibrate(walk)
    assert any("one line" in warning for warning in warnings)
