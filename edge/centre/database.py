"""The history's SQLite file. It holds no tag, track or position."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from edge.centre.cycle import TALLIES
from edge.errors import InputError

VERSION = 1
_APPLICATION = 0x5857414C  # "XWAL", so that another program's database is never written to
_SCHEMA = f"""
BEGIN;
CREATE TABLE centre (session TEXT NOT NULL);
INSERT INTO centre VALUES (lower(hex(randomblob(7))));
CREATE TABLE sites (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, heard REAL NOT NULL, version TEXT NOT NULL DEFAULT '',
    plan TEXT, events INTEGER NOT NULL DEFAULT 0, missing INTEGER NOT NULL DEFAULT 0);
CREATE TABLE runs (site INTEGER, run TEXT, heard REAL, state TEXT, PRIMARY KEY (site, run)) WITHOUT ROWID;
CREATE TABLE hours (
    site INTEGER, time INTEGER, crossing TEXT, {", ".join(f"{name} NUMERIC" for name in TALLIES)},
    PRIMARY KEY (site, time, crossing)) WITHOUT ROWID;
CREATE TABLE passages (
    site INTEGER, time INTEGER, crossing TEXT, outcome TEXT, waited REAL, duration REAL, pace REAL, overrun REAL,
    left_on_road INTEGER, own_clock INTEGER);
CREATE INDEX passages_by_site ON passages (site, time);
CREATE TABLE faults (site INTEGER, time INTEGER, part TEXT, ok INTEGER, detail TEXT, own_clock INTEGER);
CREATE INDEX faults_by_site ON faults (site, time);
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {VERSION};
COMMIT;
"""


@contextmanager
def writing(path: Path) -> Iterator[sqlite3.Connection]:
    """Makes the file if there is none."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: {'a folder' if path.is_dir() else 'a device or pipe'}, not a file")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    with closing(_open(path)) as database, closing(_lock(path)):
        yield database


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """A reader never holds up the writer."""
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
        yield database


def _open(path: Path) -> sqlite3.Connection:
    database = None
    try:
        database = sqlite3.connect(path.resolve())
        application, version, tables = database.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if tables and application != _APPLICATION:
            raise sqlite3.DatabaseError("not a Crosswalk history; name a new file")
        if tables and version != VERSION:
            raise sqlite3.DatabaseError(f"this release reads version {VERSION} of the history, not {version}")
        # A message is acknowledged once it is committed, so a commit must survive a power cut.
        for setting in ("journal_mode = WAL", "synchronous = FULL", "secure_delete = ON", "journal_size_limit = 0"):
            database.execute(f"PRAGMA {setting}")
        if not tables:
            database.executescript(_SCHEMA)
    except sqlite3.Error as error:
        if database:
            database.close()
        raise InputError(f"{path}: {error}") from None
    return database


def _lock(path: Path) -> sqlite3.Connection:
    """Two centres on one history would take the broker's session from each other for ever."""
    lock = sqlite3.connect(f"{path.resolve()}-lock", timeout=0)
    try:
        lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
    except sqlite3.Error:
        lock.close()
        raise InputError(f"{path}: in use by another centre; give each its own history") from None
    return lock
