import re
import tomllib
from pathlib import Path

import pytest

from edge.errors import InputError
from edge.files.profile import profile_text, read_profile
from edge.profiles.site import Site
from edge.profiles.wording import SHIPPED, Wording

NORTH = '[[crossing]]\nname = "north"\nkerbs = [[0, 0], [10, 0]]\n'
HELPED = '[[help.crossing]]\nname = "north"\n'


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "site.toml").write_text(NORTH + text, encoding="utf-8")
        return read_profile(tmp_path / "site.toml", Site)

    return read


def test_the_manuals_examples_are_read_and_written_back(read):
    manual = (Path(__file__).parents[2] / "docs/help.md").read_text(encoding="utf-8")
    site = read("\n".join(re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)))
    assert site.help.default == frozenset({"time", "sound"})
    assert site.help.words("north")["wait"] == "Wait. Red figure at Market Street."
    assert Site.model_validate(tomllib.loads(profile_text(site))) == site


@pytest.mark.parametrize("language", SHIPPED)
def test_shipped_wording_meets_its_own_rules(language):
    assert Wording(**SHIPPED[language]).over("xx") == SHIPPED[language]


def test_a_name_is_only_text(read):
    site = read('[help]\nlanguage = "DE_at"\n' + HELPED + 'street = "Safeway {0} {crossing}"')
    assert site.help.words("north")["wait"] == "Warten. Safeway {0} {crossing}. Warten."


@pytest.mark.parametrize(
    "words",
    [
        "It is SAFE to cross {crossing}",
        "{crossing}. Cross now",
        "Cross {crossing}",
        "{crossing}: go!",
        "You may  cross {crossing}",
        "{crossing} is sa\u200bfe",
        "{crossing}. Gehen Sie",
        "{crossing} en toute sécurité",
        "{crossing}. Puede cruzar",
        "{crossing}. Steek nu over",
    ],
)
def test_wording_neither_promises_nor_orders(read, words):
    with pytest.raises(InputError, match=r"help\.wording\.walk: help only reports the signal"):
        read(f'[help.wording]\nwalk = "{words}"')


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[help.wording]\nwalk = "Walk sign is on"', "walk must hold {crossing}"),
        ('[help.wording]\nwait = "Wait {street}"', "only {crossing}"),
        ('[help.wording]\nwait = "\\u0001 50S"', "control characters"),
        ('[help.wording]\nwait = "..."', "cannot be empty"),
        ('[help.wording]\nleft = "Turn"\nright = "turn"', "are the same"),
        ('[help]\nlanguage = "fi"', "needs wait, walk"),
        ('[help]\nvoice = "--version"', "is not like"),
        ('[help]\ndefault = "sound"', "must be a list"),
        ('[help]\ndefault = ["music"]', "'time', 'sound' or 'light'"),
        ("[help.volume]\nfloor = 80\ncap = 70", "above the cap"),
        ("[help.volume]\nabove = 9", "help.volume.above"),
        ('[[help.crossing]]\nname = "south"', "no such crossing"),
        (HELPED + 'street = "Safe to cross"', "only reports"),
        (HELPED + 'first.speaker = "file:out.raw"', "not the name of a sound card"),
        (HELPED + "first.channel = 1", "needs a speaker"),
        (HELPED + 'first.speaker = "a"\nsecond = { speaker = "a", channel = 2 }', "share the speaker"),
        (HELPED + "lights = [{ pin = 4 }, { pin = 4 }]", "pin 4"),
        (HELPED + 'lights = [{ pin = 4 }]\n[[controller.contacts.crossing]]\nname = "north"\ncall.pin = 4', "pin 4"),
    ],
)
def test_a_mistake_is_named(read, text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(text)
