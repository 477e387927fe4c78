"""An installer's recordings at known places, and the profiles that they are to correct."""

from collections.abc import Collection, Sequence
from pathlib import Path

from edge.commissioning.amend import amended
from edge.commissioning.calibration import check_places
from edge.commissioning.sight import Sight
from edge.commissioning.spots import Spot, find_place, installers_tags, listen, make_spot
from edge.errors import InputError
from edge.files.keys import open_gate
from edge.files.output import create_text
from edge.files.profile import read_profile
from edge.files.recording import BOARD, SITE, check_board, check_site, open_recording
from edge.files.sigmf import Progress
from edge.files.text import failure
from edge.profiles.board import Board
from edge.profiles.site import Dash7, Site


class Survey:
    """Checks all that it can before a sample is read. `visits` are each a place's name and its recording."""

    def __init__(self, site_path: Path, board_path: Path, visits: Sequence[tuple[str, Path]]) -> None:
        self._site_path, self._board_path, self._visits = site_path, board_path, visits
        site, board = read_profile(site_path, Site), read_profile(board_path, Board)
        check_site(site, site_path)
        self._places = [find_place(site, name) for name, _ in visits]
        check_places([(name, place) for (name, _), place in zip(visits, self._places, strict=True)])
        self._recordings = [open_recording(folder) for _, folder in visits]
        for (_, folder), recording in zip(visits, self._recordings, strict=True):
            if recording.array is None:
                raise InputError(f"{folder}: holds no samples from the array")
            if (channel := recording.site.dash7.channel) != site.dash7.channel:
                raise InputError(f"{folder}: recorded on channel {channel}, but {site_path} has {site.dash7.channel}")
            self.array = check_board(recording.array, board, board_path)
        self.sight = Sight(self.array, site)

    def spots(self, tags: Collection[bytes], progress: Progress) -> list[Spot]:
        heard = []
        for (_, folder), recording in zip(self._visits, self._recordings, strict=True):
            # Nothing is asked of the signal here, so a stock node may serve at any site.
            site = recording.site.model_copy(
                update={"dash7": Dash7(channel=recording.site.dash7.channel, accept="any")}
            )
            gate = open_gate(site, self._site_path.parent, live=False)
            heard.append(listen(folder, recording, self.array, gate, progress))
        tags = installers_tags(heard, tags)
        return [
            make_spot(name, place, folder, senders, tags)
            for (name, folder), place, senders in zip(self._visits, self._places, heard, strict=True)
        ]

    def write_profiles(self, folder: Path, heading: float | None, offsets: list[list[float]] | None) -> None:
        """Copies of the user's two files, with the values that are given."""
        texts = {
            SITE: amended(self._site_path, "array", {} if heading is None else {"heading": heading}),
            BOARD: amended(self._board_path, "array", {} if offsets is None else {"offsets": offsets}),
        }
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise failure(folder, error) from None
        for name, text in texts.items():
            create_text(folder / name, text)
