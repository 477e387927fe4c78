"""Options that several commands share."""

from pathlib import Path

import click

PATH = click.Path(path_type=Path, readable=False)  # the readers say what is wrong with a file

site = click.option("--site", "site_path", type=PATH, required=True, metavar="FILE", help="The site's profile.")
board = click.option("--board", "board_path", type=PATH, required=True, metavar="FILE", help="The board's profile.")
mqtt = click.option("--mqtt", metavar="URL", help="Also publish the events, to mqtt://HOST:PORT or mqtts://HOST:PORT.")
raw_ids = click.option("--raw-ids", is_flag=True, help="For commissioning: show the id that a tag was heard with.")
