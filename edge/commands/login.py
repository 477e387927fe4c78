"""The options with which a subscriber logs in to a broker."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import click

from edge.errors import InputError

if TYPE_CHECKING:
    from edge.profiles.uplink import Uplink

_FILE = click.Path(exists=True, dir_okay=False)


def names(_context: click.Context, _option: click.Parameter, given: str | tuple[str, ...] | None) -> object:
    for name in [given] if isinstance(given, str) else given or ():
        if not name.strip() or len(name) > 256 or any("\ud800" <= letter <= "\udfff" for letter in name):
            raise click.BadParameter("must be a name of 1 to 256 letters")
    return given


LOGIN_OPTIONS = [
    click.Option(["--ca"], type=_FILE, help="The authority that signed the broker's certificate, if not a public one."),
    click.Option(["--certificate"], type=_FILE, help="A client certificate."),
    click.Option(["--key"], type=_FILE, help="The client certificate's key."),
    click.Option(["--username"], metavar="NAME", callback=names, help="Log in under this name."),
    click.Option(["--password-file"], type=_FILE, help="A file that holds the password."),
]


def read_login(url: str, login: Mapping[str, str | None]) -> "Uplink":
    from edge.profiles.uplink import Uplink

    if login["key"] and not login["certificate"]:
        raise InputError("--key needs --certificate")
    settings = Uplink.model_validate(login)
    if settings.wants_tls and not url.strip().lower().startswith("mqtts:"):
        raise InputError("--ca and --certificate are for TLS, so the URL must start with mqtts://")
    return settings
