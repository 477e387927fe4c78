"""The site's `[help]` table: what is said, how loudly, and by which speakers and lights. See docs/help.md."""

import re
from collections import Counter
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, model_validator

from edge.profiles.controller import Contact, Pin
from edge.profiles.table import AnyCase, Name, Number, Table, Whole, distinct, fold
from edge.profiles.wording import NAME, Wording, only_reports


def _alsa_name(name: str) -> str:
    # ALSA's `file` and `tee` devices write files and start programs.
    if not re.fullmatch(r"\w[\w.:,=-]*", name, re.ASCII) or re.search(r"(^|[:=,])(file|tee)\b", name):
        raise ValueError(f"{name!r} is not the name of a sound card, such as 'plughw:CARD=Device'; see `aplay -L`")
    return name


def _voice(name: str) -> str:
    if not re.fullmatch(r"[a-z]{2,3}(-[a-z0-9]+)*(\+\w+)?", name, re.ASCII | re.IGNORECASE):
        raise ValueError(f"{name!r} is not like 'en', 'en-us' or 'en-us+f3'; see `espeak-ng --voices`")
    return name


def _language(name: str) -> str:
    if not re.fullmatch(r"[a-z]{2,3}(-[a-z0-9]+)*", name := fold(name).replace("_", "-")):
        raise ValueError(f"{name!r} is not the code of a language, such as 'en' or 'en-us'")
    return name


def _listed(needs: object) -> object:
    if isinstance(needs, str):
        raise ValueError('must be a list, such as ["time", "sound"]')
    return needs


Card = Annotated[Name, AfterValidator(_alsa_name)]
Level = Annotated[Number, Field(ge=30, le=100)]  # dBA where people wait
Need = Annotated[Literal["time", "sound", "light"], AnyCase]
Needs = Annotated[frozenset[Need], BeforeValidator(_listed), PlainSerializer(sorted)]


class Volume(Table):
    above: Annotated[Number, Field(ge=2, le=5)] = 4.0  # dB over the street
    beacon: Annotated[Number, Field(ge=0, le=20)] = 10.0  # dB more for what must carry into the road
    floor: Level = 50.0
    fixed: Level = 70.0  # with no working microphone; floor and cap hold for it too
    cap: Level = 89.0

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.floor > self.cap:
            raise ValueError(f"the floor, {self.floor:g} dBA, is above the cap, {self.cap:g} dBA")
        return self


class Kerb(Table):
    speaker: Card | None = None
    channel: Annotated[Whole, Field(ge=1, le=8)] | None = None  # without it, the whole card
    speaker_level: Annotated[Number, Field(ge=50, le=120)] = 89.0  # dBA from a 1 kHz sine of RMS 0.1
    microphone: Card | None = None
    microphone_level: Annotated[Number, Field(ge=60, le=140)] = 110.0  # dBA that would give an RMS of 1
    ticks: Annotated[bool, Field(strict=True)] | None = None  # without it, unless another crossing's kerb is near
    wait_sign: Contact | None = None
    walk_sign: Contact | None = None

    @model_validator(mode="after")
    def _has_speaker(self) -> Self:
        if (self.channel or self.microphone) and not self.speaker:
            raise ValueError("a channel or a microphone needs a speaker")
        return self


class HelpedCrossing(Table):
    name: Name
    street: Annotated[Name, AfterValidator(only_reports)] | None = None  # what it is called aloud
    first: Kerb = Kerb()
    second: Kerb = Kerb()
    drivers_sign: Contact | None = None
    lights: tuple[Contact, ...] = Field(default=(), max_length=64)  # evenly spaced, from the first kerb

    @property
    def contacts(self) -> list[Contact]:
        signs = [sign for kerb in (self.first, self.second) for sign in (kerb.wait_sign, kerb.walk_sign)]
        return [contact for contact in (*signs, self.drivers_sign, *self.lights) if contact]


class Help(Table):
    default: Needs = frozenset({"time", "sound", "light"})  # for a tag that does not say
    language: Annotated[Name, AfterValidator(_language)] = "en"
    voice: Annotated[Name, AfterValidator(_voice)] | None = None  # espeak-ng's; without it, the language's
    longest_walk: Annotated[Number, Field(ge=4, le=120)] = 30.0  # seconds of walk sound, where a signal rests in walk
    wording: Wording = Wording()
    volume: Volume = Volume()
    factory: Name | None = None  # of gpiozero's pins, as for the controller's contacts
    heartbeat: Pin | None = None
    crossings: tuple[HelpedCrossing, ...] = Field(default=(), alias="crossing", max_length=64)

    @property
    def pins(self) -> list[int]:
        heartbeat = [] if self.heartbeat is None else [self.heartbeat]
        return heartbeat + [contact.pin for crossing in self.crossings for contact in crossing.contacts]

    def at(self, crossing: str) -> HelpedCrossing:
        return next((one for one in self.crossings if fold(one.name) == fold(crossing)), HelpedCrossing(name=crossing))

    def words(self, crossing: str) -> dict[str, str]:
        """By cue."""
        street = self.at(crossing).street or crossing
        return {cue: phrase.replace(NAME, street) for cue, phrase in self.wording.over(self.language).items()}

    def check(self, crossings: list[str], taken: list[int]) -> None:
        """Raise ValueError if this table does not fit a site with these crossings and these pins in use."""
        for crossing in self.crossings:
            if fold(crossing.name) not in map(fold, crossings):
                raise ValueError(f"[help] names {crossing.name!r}, but the site has no such crossing")
        for pin, uses in Counter(self.pins + taken).items():
            if uses > 1:
                raise ValueError(f"pin {pin} of [help] is used more than once")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.wording.over(self.language)
        distinct("crossing", [crossing.name for crossing in self.crossings])
        outlets = [(kerb.speaker, kerb.channel) for one in self.crossings for kerb in (one.first, one.second)]
        for card, channel in outlets:
            if card and sum(other == card and (not channel or used in (channel, None)) for other, used in outlets) > 1:
                raise ValueError(f"two kerbs share the speaker {card!r}; give each a channel of its own")
        return self
