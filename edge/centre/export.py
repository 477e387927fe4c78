"""The history as CSV in which a spreadsheet finds nothing to execute."""

import csv
import io
import re
import sqlite3
from collections.abc import Iterable, Iterator, Sequence

from edge.centre.cycle import TALLIES

TABLES = {
    "hours": ("crossing", *TALLIES),
    "passages": ("crossing", "outcome", "waited", "duration", "pace", "overrun", "left_on_road", "own_clock"),
    "faults": ("part", "ok", "detail", "own_clock"),
}
# Where the list separator is a semicolon or a tab, a spreadsheet starts a new cell in the middle of ours.
_FORMULA = re.compile(r"""(^|[;,\t\r\n])(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])""")


def export(database: sqlite3.Connection, table: str, sites: Iterable[str], since: int) -> Iterator[bytes]:
    """Site by site, so that a slow download holds neither much memory nor an old view of the database."""
    columns = TABLES[table]
    yield "\ufeff".encode() + _lines([("site", "time", *columns)])  # without the mark, Excel does not read UTF-8
    query = f"""
        SELECT name, strftime('%Y-%m-%dT%H:%M:%SZ', time, 'unixepoch'), {", ".join(columns)}
        FROM sites JOIN {table} ON site = id WHERE name = ? AND time >= ? ORDER BY time"""
    for site in sites:
        rows = database.execute(query, [site, since])
        while some := rows.fetchmany(1000):
            yield _lines(some)


def _lines(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue().encode()


def _cell(value: object) -> object:
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", value.replace("\0", ""))
    return round(value, 2) if isinstance(value, float) else value
