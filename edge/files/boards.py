"""Finds a board's profile: one that ships with Crosswalk by its name, any other by its path."""

import os
from pathlib import Path

import boards
from edge.errors import InputError
from edge.profiles.table import fold

SHIPPED = Path(boards.__file__).parent


def board_names() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.toml"))


def find_board(name_or_path: str | Path) -> Path:
    """A file wins over a shipped profile of the same name. Its reader says what is wrong with it."""
    path, name = Path(name_or_path), fold(str(name_or_path))
    if name in board_names() and not os.path.isfile(path):
        return SHIPPED / f"{name}.toml"
    if not os.path.lexists(path):
        raise InputError(f"{path}: no such file, and not one of the boards {', '.join(board_names())}")
    return path
