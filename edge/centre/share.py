"""The file that names one centre's share of the sites, one to a line."""

from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from edge.centre.fleet import MOST_SITES
from edge.errors import InputError
from edge.files.text import read_text
from edge.profiles.table import Name


def read_share(path: Path) -> list[str]:
    """Names are as in the site files, letter for letter, since topics are."""
    names, adapter = dict[str, None](), TypeAdapter[str](Name)
    for number, line in enumerate(read_text(path, 8).split("\n"), 1):
        try:
            if line.strip():
                names[adapter.validate_python(line.strip())] = None
        except ValidationError:
            raise InputError(f"{path}, line {number}: a site's name is up to 64 printable letters") from None
        if len(names) > MOST_SITES:
            raise InputError(f"{path}, line {number}: a centre takes at most {MOST_SITES:,} sites")
    if not names:
        raise InputError(f"{path}: names no site; put one on each line")
    return list(names)
