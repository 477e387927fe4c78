"""Changes values in one table of a profile's text, and keeps its comments and layout."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from edge.files.profile import MOST_MEGABYTES
from edge.files.text import read_text
from edge.profiles.table import fold


def amended(path: Path | None, name: str, values: Mapping[str, Any]) -> str:
    """`path` holds a valid profile, if there is one, whose keys may be in any letter case."""
    document = tomlkit.parse(read_text(path, MOST_MEGABYTES).rstrip("\n") + "\n" if path else "")
    table = document.setdefault(_spelling(document, name), tomlkit.table())
    for key, value in values.items():
        table[_spelling(table, key)] = value
    return tomlkit.dumps(document)


def _spelling(table: Mapping[str, Any], key: str) -> str:
    return next((written for written in table if fold(written) == key), key)
