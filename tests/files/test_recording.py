"""Recordings as people save them, as power cuts leave them, and broken, through the readers and the commands."""

import json
import logging
import sys

import numpy as np
import pytest

from edge.commands import main
from edge.errors import InputError
from edge.files.recorder import Recorder
from edge.files.recording import open_recording
from edge.files.signals import read_signals
from edge.profiles.board import Board
from edge.profiles.site import Site
from edge.readings import Signal
from tests.radio.ether import Ether

BOARD = Board.model_validate({"array": {"elements": [[0.17 * k, 0] for k in range(6)]}})
SITE = Site.model_validate(
    {"array": {"position": [0, 0, 6]}, "crossing": [{"name": "süd", "kerbs": [[-5, 20], [5, 20]]}]}
)
SIGNALS = [Signal(0.05, "süd", "walk"), Signal(0.1, "süd", "dont_walk")]


def record(folder, ether, datatype="cu8"):
    with Recorder(folder, BOARD, SITE) as recorder:
        for reading in (*ether.blocks(datatype), *SIGNALS):
            recorder.write(reading)
    return folder


@pytest.fixture
def folder(tmp_path):
    return record(tmp_path, Ether(0.2).fill())


@pytest.fixture
def run(monkeypatch, capsys):
    def run(*args):
        monkeypatch.setattr(sys, "argv", ["crosswalk", *map(str, args)])
        for name in ("handlers", "propagate"):  # so that what `main` sets is undone
            monkeypatch.setattr(logging.getLogger("edge"), name, getattr(logging.getLogger("edge"), name))
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        return stop.value.code or 0, [json.loads(line) for line in out.splitlines()], err

    return run


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_files_as_people_save_them(folder, encoding):
    text = "Signals\r\n\r\nState;Time;Crossing\r\nWalk;0,05;SÜD\r\n;;\r\nDon't walk;0,1;süd\r\n"
    (folder / "signals.csv").write_bytes(text.encode(encoding))
    (folder / "site.toml").write_bytes((folder / "site.toml").read_text("utf-8").encode(encoding))
    recording = open_recording(folder)
    assert (recording.board, recording.site, recording.signals) == (BOARD, SITE, SIGNALS)


@pytest.mark.parametrize("tail", [b"", bytes(64)])
def test_signals_cut_at_any_byte(folder, tail):
    path = folder / "signals.csv"
    data = path.read_bytes()
    for size in range(len(data)):
        path.write_bytes(data[:size] + tail)
        assert read_signals(path, SITE) == SIGNALS[: data[:size].count(b"walk")]


def test_an_open_quote_does_not_swallow_rows(folder):
    (folder / "signals.csv").write_text('time,crossing,state,note\n1,süd,walk,"so\n2,süd,clear,\n', "utf-8")
    with pytest.raises(InputError, match="line 2: a quote is never closed"):
        open_recording(folder)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("site.toml", "position", "positon", "did you mean 'position'"),
        ("site.toml", "6.0", "nan", "not a finite number"),
        ("site.toml", "-5.0", "5.0", "0 m apart"),
        ("site.toml", "[array]", "[array", "line 1"),
        ("board.toml", "[0.0, 0.0], ", "", "5 antennas"),
        ("signals.csv", "0.05,süd", "0.05,west", "line 2: the site has no crossing"),
        ("signals.csv", "0.05", "inf", "line 2: time"),
        ("signals.csv", "0.05", "#DIV/0!", "line 2: time"),
        ("array.sigmf-meta", "862962500", "433000000", "does not cover"),
        ("array.sigmf-meta", "250000.0", "NaN", "core:sample_rate"),
        ("array.sigmf-meta", "cu8", "ru8", "core:datatype"),
        ("array.sigmf-meta", '"1.0.0"', '"2.0.0"', "version 1"),
        ("array.sigmf-meta", "[]}", "", "not valid JSON"),
    ],
)
def test_bad_input_gives_one_line(folder, run, name, old, new, cause):
    (folder / name).write_text((folder / name).read_text("utf-8").replace(old, new), "utf-8")
    status, lines, err = run("replay", folder)
    assert (status, lines, err.count("\n")) == (2, [], 1)
    assert name in err
    assert cause in err


@pytest.mark.parametrize(("size", "frames"), [(0, 0), (5, 0), (360_000, 2), (360_001, 2)])
def test_samples_cut_short(folder, run, size, frames):
    data = folder / "array.sigmf-data"
    data.write_bytes(data.read_bytes()[:size])
    status, lines, err = run("decode", folder / "array.sigmf-meta")
    assert (status, len(lines)) == (0, frames)
    assert "cut short" in err
    status, lines, err = run("bearing", folder / "array.sigmf-meta", "--board", folder / "board.toml")
    assert (status, [line["capture"] for line in lines]) == (0, [0] * bool(frames))


def test_samples_that_the_metadata_does_not_describe_are_left_out(folder):
    data = folder / "array.sigmf-data"
    data.write_bytes(data.read_bytes() * 2)
    assert open_recording(folder).array.instants == 50_000


@pytest.mark.parametrize("scale", [1e-30, 1, 1e36])
def test_floats_at_any_scale(tmp_path, run, scale):
    ether = Ether(0.2).fill()
    ether.iq *= np.float32(scale)
    ether.iq[100, 1], ether.iq[200, 2] = np.nan, np.inf
    lines = run("decode", record(tmp_path, ether, "cf32") / "array.sigmf-meta")[1]
    assert [line["frame"] for line in lines] == [frame.hex() for _, frame in ether.sent]
