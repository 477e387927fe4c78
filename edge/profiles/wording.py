"""What speakers say and signs show, in each language that ships, and what they may never say."""

import re
import unicodedata
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from edge.profiles.table import Table

NAME = "{crossing}"

# The unit knows the signal and nothing of the traffic, so it neither promises nor orders.
_PROMISE = (
    r"safe(ly|ty|r|st)?|all clear|no (traffic|cars|danger)|(road|street|way) is (clear|free)"
    r"|sicher(e[mnrs]?|heit)?|gefahrlos|segur[oa]s?|seguridad|sin peligro|securite|sans danger|veilig"
)
_ORDER = (
    r"(cross|walk|go) now|now (cross|walk|go)|(may|can|please|ok to|okay to|free to|clear to) (cross|walk|go)"
    r"|(start|begin) (to )?(cross|walk)(ing)?|go ahead|proceed"
    r"|(gehen|uberqueren|queren) sie|(jetzt|bitte) (gehen|uberqueren|queren)"
    r"|traversez|(pouvez|veuillez) traverser|allez-y|cruce (ahora|ya)|puede (cruzar|pasar)|steek (nu )?over"
)
_OPENING_ORDER = r"(^|[.!?:;,] ?)(cross|go|walk|cruce|cruza|pase)( ?([.!,]|$)| (the|la|\{crossing))"
_FORBIDDEN = re.compile(rf"\b({_PROMISE}|{_ORDER})\b|{_OPENING_ORDER}")


def _plain(words: str) -> str:
    """Without case, accents, invisible characters or doubled spaces."""
    letters = unicodedata.normalize("NFKD", words.casefold())
    return " ".join("".join(one for one in letters if unicodedata.category(one) not in ("Mn", "Cf")).split())


def only_reports(words: str) -> str:
    if found := _FORBIDDEN.search(_plain(words)):
        said = found[0].strip(" .!?:;,{")
        raise ValueError(f"help only reports the signal: it cannot promise safety or tell anyone to cross ({said!r})")
    return words


def _phrase(words: str) -> str:
    words = " ".join(words.split())
    if not any(letter.isalnum() for letter in words):
        raise ValueError("a phrase cannot be empty")
    if any(unicodedata.category(letter) in ("Cc", "Cs", "Cn") for letter in words):
        raise ValueError("a phrase cannot hold control characters")
    if set("{}") & set(words.replace(NAME, "")):
        raise ValueError(f"only {NAME} may stand in braces")
    return only_reports(words)


Phrase = Annotated[str, Field(max_length=160), AfterValidator(_phrase)] | None


class Wording(Table):
    """Each key is a cue."""

    wait: Phrase = None
    walk: Phrase = None
    unknown: Phrase = None
    left: Phrase = None
    right: Phrase = None
    astray: Phrase = None
    drivers: Phrase = None

    @model_validator(mode="after")
    def _names_the_crossing(self) -> Self:
        if self.walk and NAME not in self.walk:
            raise ValueError(f"walk must hold {NAME}, or it could be taken for the next crossing's")
        return self

    def over(self, language: str) -> dict[str, str]:
        """Every phrase: these, and the language's own for the rest."""
        phrases = SHIPPED.get(language.partition("-")[0], {}) | self.model_dump(exclude_none=True)
        if missing := [cue for cue in Wording.model_fields if cue not in phrases]:
            raise ValueError(
                f"wording ships for {', '.join(SHIPPED)}; for {language!r}, [help.wording] needs {', '.join(missing)}"
            )
        if len({_plain(phrase) for phrase in phrases.values()}) < len(phrases):
            raise ValueError("two phrases of the wording are the same")
        return phrases


SHIPPED = {
    "en": {
        "wait": "Wait to cross {crossing}. Wait.",
        "walk": "{crossing}. Walk sign is on to cross {crossing}.",
        "unknown": "{crossing}. No signal information.",
        "left": "Bear left. You are leaving the crossing.",
        "right": "Bear right. You are leaving the crossing.",
        "astray": "Follow the tone. You are leaving the crossing.",
        "drivers": "Pedestrian on crossing",
    },
    "de": {
        "wait": "Warten. {crossing}. Warten.",
        "walk": "{crossing}. Die Fußgängerampel zeigt Grün für {crossing}.",
        "unknown": "{crossing}. Keine Information zur Ampel.",
        "left": "Links halten. Sie verlassen den Übergang.",
        "right": "Rechts halten. Sie verlassen den Übergang.",
        "astray": "Dem Ton folgen. Sie verlassen den Übergang.",
        "drivers": "Fußgänger auf der Fahrbahn",
    },
    "es": {
        "wait": "Espere. {crossing}. Espere.",
        "walk": "{crossing}. Semáforo peatonal en verde para {crossing}.",
        "unknown": "{crossing}. Sin información del semáforo.",
        "left": "Hacia su izquierda. Se sale del paso.",
        "right": "Hacia su derecha. Se sale del paso.",
        "astray": "Siga el sonido. Se sale del paso.",
        "drivers": "Peatón en la calzada",
    },
    "fr": {
        "wait": "Attendez. Rouge piéton, {crossing}.",
        "walk": "{crossing}. Le feu piéton est vert pour {crossing}.",
        "unknown": "{crossing}. Aucune information sur le feu.",
        "left": "Serrez à gauche. Vous quittez le passage.",
        "right": "Serrez à droite. Vous quittez le passage.",
        "astray": "Suivez le son. Vous quittez le passage.",
        "drivers": "Piéton sur la chaussée",
    },
    "nl": {
        "wait": "Wacht. {crossing}. Wacht.",
        "walk": "{crossing}. Het voetgangerslicht is groen voor {crossing}.",
        "unknown": "{crossing}. Geen informatie over het licht.",
        "left": "Houd links aan. U verlaat de oversteekplaats.",
        "right": "Houd rechts aan. U verlaat de oversteekplaats.",
        "astray": "Volg de toon. U verlaat de oversteekplaats.",
        "drivers": "Voetganger op de rijbaan",
    },
}
