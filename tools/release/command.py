"""Runs a maintainer's command as `crosswalk` runs its own: one line and a status for whatever goes wrong."""

import os
import subprocess
import sys

import click

from edge.commands.console import log_to_stderr, say
from edge.errors import DeviceError, InputError


def run(command: click.Command) -> None:
    os.umask(0o022)  # modes made here go to the unit
    log_to_stderr()
    try:
        command.main()
    except InputError as error:
        say(f"error: {error}")
        sys.exit(2)
    except (DeviceError, OSError, subprocess.CalledProcessError) as error:
        say(f"error: {error}")
        sys.exit(1)
