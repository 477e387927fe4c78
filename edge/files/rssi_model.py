"""The file that `crosswalk calibrate rssi` writes and `--rssi-model` reads: TOML, a table for each antenna."""

from pathlib import Path

from edge.association.model import RssiModel
from edge.files.output import create_text
from edge.files.profile import profile_text, read_profile


def read_model(path: Path) -> RssiModel:
    return read_profile(path, RssiModel)


def write_model(path: Path, model: RssiModel) -> None:
    """Never over another file."""
    create_text(path, "# From `crosswalk calibrate rssi`, for --rssi-model.\n" + profile_text(model))
