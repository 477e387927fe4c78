"""Reads a password from the file that a profile names."""

from pathlib import Path

from edge.errors import InputError
from edge.files.text import read_text


def read_secret(path: Path) -> str:
    secret = read_text(path, 1).strip("\n")
    if not secret or "\n" in secret or len(secret) > 8192:
        raise InputError(f"{path}: must hold the secret alone, on one line")
    return secret
