"""Where a broker is, and what we show it to be let in."""

import ssl
from pathlib import Path

from edge.errors import InputError
from edge.files.secret import read_secret
from edge.files.text import size_of
from edge.profiles.uplink import Uplink, split_url


class Broker:
    """Making one checks the URL and the files. They are read again for each connection, so they can be renewed."""

    def __init__(self, url: str, settings: Uplink, base: Path) -> None:
        try:
            self._url = split_url(url)
        except ValueError as error:
            raise InputError(f"the broker's URL: {error}") from None
        if settings.wants_tls and not self._url.tls:
            settings = Uplink()  # a login that was meant for TLS is never sent in the clear
        self._settings, self._base = settings, base
        self.host, self.port, self.tls = self._url.host, self._url.port, self._url.tls
        self.username = self._url.username or settings.username or (settings.url and split_url(settings.url).username)
        if self.password() is not None and not self.username:
            raise InputError(f"{self}: a password needs a username")
        self.context()

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"

    def password(self) -> str | None:
        if self._url.password or not self._settings.password_file:
            return self._url.password
        return read_secret(self._base / self._settings.password_file)

    def context(self) -> ssl.SSLContext | None:
        if not self.tls:
            return None
        ca, certificate, key = map(self._file, (self._settings.ca, self._settings.certificate, self._settings.key))
        try:
            context = ssl.create_default_context(cafile=ca)
        except OSError as error:
            raise InputError(f"{ca}: {_cause(error, 'not a certificate in PEM form')}") from None
        if certificate:
            try:
                context.load_cert_chain(certificate, key, password="")  # or OpenSSL would ask at the terminal
            except OSError as error:
                cause = _cause(error, "not a certificate and its key, in PEM form with no passphrase")
                raise InputError(f"{certificate}{f' and {key}' if key else ''}: {cause}") from None
        return context

    def _file(self, name: str | None) -> Path | None:
        if name is None:
            return None
        size_of(self._base / name)  # names a file that is missing, which OpenSSL does not
        return self._base / name


def _cause(error: OSError, unreadable: str) -> str:
    return unreadable if isinstance(error, ssl.SSLError) else str(error.strerror).lower()
