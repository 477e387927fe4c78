import json
import logging
import sys
from typing import NamedTuple

import pytest

from edge.commands import main


class Outcome(NamedTuple):
    status: int
    lines: list[dict]
    messages: list[str]

    @property
    def warnings(self):
        return [message for message in self.messages if message.startswith("warning:")]

    @property
    def refusal(self):
        assert (self.status, self.lines) == (2, [])
        assert [message for message in self.messages if message.startswith("error:")] == self.messages[-1:]
        return self.messages[-1]


@pytest.fixture
def crosswalk(monkeypatch, capsys, tmp_path):
    """Runs the real command, in this process and in `tmp_path`."""
    monkeypatch.chdir(tmp_path)
    log = logging.getLogger("edge")
    for name in ("handlers", "propagate"):  # the command changes them
        monkeypatch.setattr(log, name, getattr(log, name))

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["crosswalk", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        out, err = capsys.readouterr()
        return Outcome(ending.value.code or 0, list(map(json.loads, out.splitlines())), err.splitlines())

    return run
