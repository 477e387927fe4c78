"""The commands as a user runs them."""

import json
import subprocess
import sys

import pytest


def crosswalk(*arguments, status=0):
    done = subprocess.run([sys.executable, "-m", "edge", *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scene") / "new"
    crosswalk("simulate", folder, "--junction", "square", "--walks", 1, "--habit", "slow", "--fault", "dead:4@20")
    return folder


def test_a_simulated_recording_replays_with_its_fault_and_a_report(recording, tmp_path):
    done = crosswalk("replay", recording, "--report", tmp_path / "report.html")
    events = [json.loads(line) for line in done.stdout.splitlines()]
    assert [event["outcome"] for event in events if event["type"] == "passage"] == ["across"] * 3
    assert [(e["part"], 20 < e["time"] < 25) for e in events if e["type"] == "health"] == [("channel 4", True)]
    assert "warning: channel 4: dead" in done.stderr
    assert "<title>" in (tmp_path / "report.html").read_text()


def test_a_reader_who_leaves_early_causes_no_traceback(recording):
    command = [sys.executable, "-m", "edge", "replay", recording]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as replay:
        replay.stdout.readline()
        replay.stdout.close()
        assert "Traceback" not in replay.stderr.read()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["simulate", "{}"], "not empty"),
        (["simulate", "{}/new", "--fault", "slip:9"], "the channels are 0 to 5"),
        (["simulate", "{}/new", "--fault", "fire"], "the form is"),
        (["replay", "{}", "--report", "{}/site.toml"], "is not a page"),
        (["replay", "{}/nothing"], "not a recording"),
        (["replay"], "Missing argument"),
        (["run", "--site", "{}/site.toml", "--board", "pi9"], "no such file"),
    ],
)
def test_bad_input_is_one_line_and_changes_nothing(recording, arguments, cause):
    before = {path: path.stat().st_mtime_ns for path in recording.iterdir()}
    done = crosswalk(*(argument.format(recording) for argument in arguments), status=2)
    assert (done.stdout, len(done.stderr.splitlines())) == ("", 1)
    assert cause in done.stderr
    assert {path: path.stat().st_mtime_ns for path in recording.iterdir()} == before


def test_help_loads_nothing_heavy():
    script = "import sys, edge.commands; print(sorted({'numpy', 'numba', 'pydantic'} & sys.modules.keys()))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_simulate_offers_every_junction_and_habit():
    from edge.commands.simulate import command
    from edge.sim.junctions import JUNCTIONS
    from edge.sim.people import HABITS

    choices = {option.name: tuple(getattr(option.type, "choices", ())) for option in command.params}
    assert (choices["junction"], choices["habits"]) == (tuple(JUNCTIONS), HABITS)
