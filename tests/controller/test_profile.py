import re
import tomllib
from pathlib import Path

import pytest

from edge.controller import open_link, probe
from edge.errors import InputError
from edge.files.profile import profile_text, read_profile
from edge.profiles.site import Site

CROSSING = '[[crossing]]\nname = "north"\nkerbs = [[0, 0], [9, 0]]\n'
WIRED = '[[controller.contacts.crossing]]\nname = "north"\n'
PHASED = '[controller.ntcip]\nhost = "127.0.0.1"\n[[controller.ntcip.crossing]]\nname = "north"\n'


def test_a_controller_is_optional():
    assert open_link(Site()) is None
    assert "none" in probe(Site())


def test_the_examples_in_the_manual_load_and_survive_a_recording():
    page = (Path(__file__).parents[2] / "docs/controller.md").read_text(encoding="utf-8")
    examples = re.findall(r"```toml\n(.*?)```", page, re.DOTALL)
    sites = [Site.model_validate(tomllib.loads(CROSSING + example)) for example in examples]
    assert [bool(site.controller.ntcip) for site in sites] == [False, True]
    assert [Site.model_validate(tomllib.loads(profile_text(site))) for site in sites] == sites


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[controller]", "give either"),
        (f"{WIRED}call.pin = 1\n{PHASED}phase = 2", "give either"),
        (WIRED, "has no pins"),
        (f"{WIRED}walk.pin = 1", "needs both walk and dont_walk"),
        (f"[controller.contacts]\nheartbeat = 1\n{WIRED}call.pin = 1", "pin 1 is used more than once"),
        (f"{WIRED}call.pin = 1\n{WIRED}call.pin = 2", "more than one crossing is named 'north'"),
        (WIRED.replace("north", "west") + "call.pin = 1", "the site has no such crossing"),
        (f'{WIRED}call = {{pin = 1, active = "up"}}', "must be 'high' or 'low'"),
        (f"{PHASED}phase = 0", "phase: must be greater"),
        (f"{PHASED}phase = 2\ncall_detector = 1\nextend_detector = 1", "detector 1 is used more than once"),
        (PHASED.replace("127.0.0.1", "a..b") + "phase = 2", "the host must be"),
    ],
)
def test_a_bad_table(tmp_path, text, cause):
    (tmp_path / "site.toml").write_text(CROSSING + text)
    with pytest.raises(InputError, match=cause):
        read_profile(tmp_path / "site.toml", Site)
